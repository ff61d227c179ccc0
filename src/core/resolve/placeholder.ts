import type { TypeNode } from '../types/node.js';
import { processWide } from '../values/cache.js';
import { FAIL } from '../walk/fail.js';

/** Takes the place of a type that is at fault, so that the search for faults can go on. It is never run. */
export const STAND_IN: TypeNode = processWide('stand-in.1', () => ({
  name: 'Unknown',
  kind: 'unknown',
  decode: () => FAIL,
  encode: () => FAIL,
  schema: () => ({}),
  asCase: () => STAND_IN,
}));

/** Whether the type's fault is already recorded, so that any more about it would be noise. */
export function isStandIn(node: TypeNode): boolean {
  return node === STAND_IN;
}
