import { js } from '../../compile/code.js';
import { readObjectId } from '../../json/read/read-fixed.js';
import type { Bson } from '../../values/bson.js';
import { bsonTypeOf } from '../../values/shapes.js';
import { FAIL, type Fail } from '../../walk/fail.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';
import { defineType, type Type } from '../type.js';
import { withTextCode } from './string.js';

const HEX = /^[0-9a-fA-F]{24}$/;
const LOWER_HEX = /^[0-9a-f]{24}$/;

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

const ifLowerHex = (value: unknown): string | undefined =>
  typeof value === 'string' && LOWER_HEX.test(value) ? value : undefined;

const storedHex = (value: unknown): string | undefined =>
  bsonTypeOf(value) === 'ObjectId' ? (value as { toString(): string }).toString() : undefined;

/** The driver checks the digits itself, so the usual id is not looked through twice. */
function toStored(bson: Bson, value: unknown): unknown {
  try {
    return typeof value === 'string' && value.length === 24 ? bson.objectId(value) : undefined;
  } catch {
    return undefined;
  }
}

/** `t.objectId`. */
export const objectId: Type<string> = defineType(({ bson }) => {
  const node: TypeNode = {
    name: 'ObjectId',
    builtIn: 'objectId',
    kind: 'string',
    // A stored string is refused: no filter would find it, and writing it back would change its type.
    decode: (value, decoder) =>
      bson && !isObjectId(value) ? decoder.wrongType('ObjectId', value) : hexOf(value, decoder),
    encode(value, encoder) {
      const hex = hexOf(value, encoder);
      return bson && hex !== FAIL ? bson.objectId(hex) : hex;
    },
    schema: () => (bson ? { bsonType: 'objectId' } : { type: 'string', pattern: HEX.source }),
  };
  if (!bson) return withTextCode(node, { scan: readObjectId, read: ifLowerHex, write: ifLowerHex });
  return Object.assign(node, {
    emitDecode(emitter, input) {
      const hex = js`${emitter.constant(bson)}.hexOf(${input}) ?? ${emitter.constant(storedHex)}(${input})`;
      return emitter.attempt('decode', node, input, hex);
    },
    emitEncode(emitter, input) {
      const stored = js`${emitter.constant(toStored)}(${emitter.constant(bson)}, ${input})`;
      return emitter.attempt('encode', node, input, stored);
    },
  } satisfies Partial<TypeNode>);
});
