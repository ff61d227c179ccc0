import { js, type Code } from '../../compile/code.js';
import type { Emitter } from '../../compile/emitter.js';
import { readObjectId } from '../../json/read/read-fixed.js';
import type { Bson } from '../../values/bson.js';
import { bsonTypeOf } from '../../values/shapes.js';
import { FAIL, type Fail } from '../../walk/fail.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';
import { defineType, type Type } from '../type.js';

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
  const isWritten = (emitter: Emitter, input: Code): Code =>
    js`typeof ${input} === 'string' && ${emitter.constant(LOWER_HEX)}.test(${input})`;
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
    emitDecode: (emitter, input) =>
      bson
        ? emitter.attempt(
            'decode',
            node,
            input,
            js`${emitter.constant(bson)}.hexOf(${input}) ?? ${emitter.constant(storedHex)}(${input})`,
          )
        : emitter.passIf('decode', node, input, isWritten(emitter, input)),
    emitRead: (emitter) =>
      emitter.attempt(
        'read',
        node,
        undefined,
        bson ? js`undefined` : js`${emitter.constant(readObjectId)}(s, p)`,
      ),
    emitEncode: (emitter, input) =>
      bson
        ? emitter.attempt(
            'encode',
            node,
            input,
            js`${emitter.constant(toStored)}(${emitter.constant(bson)}, ${input})`,
          )
        : emitter.passIf('encode', node, input, isWritten(emitter, input)),
    emitText: (emitter, input) => ['"', emitter.encode(node, input), '"'],
  };
  return node;
});
