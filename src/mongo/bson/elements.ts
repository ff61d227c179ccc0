/**
 * The layout of BSON. A document is its length, its elements and a NUL. An element is a type byte, a key that ends in NUL,
 * and a value. A list is a document whose keys are ignored.
 */

/** The type bytes that are read without the driver. */
export const TYPES = {
  double: 1,
  string: 2,
  document: 3,
  list: 4,
  objectId: 7,
  boolean: 8,
  date: 9,
  null: 10,
  int: 16,
  long: 18,
} as const;

const PATTERN = 11;

/** By type: the size of the values that have but one. */
const FIXED_SIZES: Readonly<Record<number, number>> = {
  1: 8,
  6: 0,
  7: 12,
  8: 1,
  9: 8,
  10: 0,
  16: 4,
  17: 8,
  18: 8,
  19: 16,
  127: 0,
  255: 0,
};

/** By type: how much longer a value is than the length that it starts with. */
const BEYOND_LENGTH: Readonly<Record<number, number>> = {
  2: 4,
  3: 0,
  4: 0,
  5: 5,
  12: 16,
  13: 4,
  14: 4,
  15: 0,
};

/** The position after the NUL that ends the key, or other text, at `at`. Throws if there is none. */
export function afterText(view: DataView, at: number): number {
  let next = at;
  while (view.getUint8(next++) !== 0);
  return next;
}

/**
 * The position after the value at `at`, by what the bytes claim. It is never before `at`, but may be beyond the last byte.
 * Throws for a type that BSON lacks.
 */
export function afterValue(view: DataView, type: number, at: number): number {
  const size = FIXED_SIZES[type];
  if (size !== undefined) return at + size;
  const beyond = BEYOND_LENGTH[type];
  if (beyond !== undefined) return at + view.getUint32(at, true) + beyond;
  if (type === PATTERN) return afterText(view, afterText(view, at));
  throw new RangeError(`BSON has no type ${String(type)}.`);
}
