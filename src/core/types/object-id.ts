import { bsonTypeOf } from '../values/shapes.js';
import { FAIL, type Fail } from '../walk/fail.js';
import type { Walk } from '../walk/walk.js';
import { defineType, type Type } from './type.js';

const HEX = /^[0-9a-fA-F]{24}$/;

/** Before version 5, `bson` spelt it with a capital D. */
function isObjectId(value: unknown): boolean {
  return bsonTypeOf(value)?.toLowerCase() === 'objectid';
}

function hexOf(value: unknown, walk: Walk): string | Fail {
  if (isObjectId(value)) return String(value);
  if (typeof value !== 'string') return walk.wrongType('string', value);
  return HEX.test(value)
    ? value.toLowerCase()
    : walk.report('invalid_format', walk.echo(value, { format: 'objectId' }));
}

export const objectId: Type<string> = defineType(({ bson }) => ({
  name: 'ObjectId',
  kind: 'string',
  // A stored string is refused: no filter would find it, and writing it back would change its type.
  decode: (value, decoder) =>
    bson && !isObjectId(value) ? decoder.wrongType('ObjectId', value) : hexOf(value, decoder),
  encode(value, encoder) {
    const hex = hexOf(value, encoder);
    return bson && hex !== FAIL ? bson.objectId(hex) : hex;
  },
  schema: () => (bson ? { bsonType: 'objectId' } : { type: 'string', pattern: HEX.source }),
}));
