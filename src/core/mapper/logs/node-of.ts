import { DEFAULTS } from '../../options/defaults.js';
import type { TypeNode } from '../../types/node.js';
import { Call } from '../call.js';
import { sealedCall } from '../seal-hooks.js';

let unsealed: Call | undefined;

/** A model with faults has no node, and its decorators still say what it hides. */
export function nodeOf(type: unknown): TypeNode | undefined {
  try {
    return (sealedCall() ?? (unsealed ??= new Call(DEFAULTS))).entry(type).node;
  } catch {
    return undefined;
  }
}
