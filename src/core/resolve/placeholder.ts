import type { TypeNode } from '../types/node.js';
import { processWide } from '../values/cache.js';
import { FAIL } from '../walk/fail.js';

/** Takes the place of a type that is at fault, so that the search for faults can go on. It is never run. */
export const PLACEHOLDER: TypeNode = processWide('placeholder.1', () => ({
  name: 'Unknown',
  kind: 'unknown',
  decode: () => FAIL,
  encode: () => FAIL,
  schema: () => ({}),
  asCase: () => PLACEHOLDER,
}));

/** Whether the type's fault is already recorded, so that any more about it would be noise. */
export function isPlaceholder(node: TypeNode): boolean {
  return node === PLACEHOLDER;
}
