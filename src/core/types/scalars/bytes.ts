import { BASE64_PATTERN, fromBase64, toBase64 } from '../../values/base64.js';
import { binarySubtypes, withSubtype } from '../../values/bson.js';
import { bsonTypeOf, isBytes } from '../../values/shapes.js';
import type { TypeNode } from '../node.js';
import type { Scope } from '../scope.js';
import { defineType, type Type } from '../type.js';
import { plusFault } from './string.js';

/** A copy of the bytes of a BSON Binary, or of a Buffer that the driver made of one. */
export function storedBytes(value: unknown): Uint8Array | undefined {
  if (isBytes(value)) return withSubtype(new Uint8Array(value), binarySubtypes.get(value));
  if (bsonTypeOf(value) !== 'Binary') return undefined;
  const {
    buffer,
    position,
    sub_type: subtype,
  } = value as { buffer: Uint8Array; position: number; sub_type: number };
  return withSubtype(new Uint8Array(buffer.subarray(0, position)), subtype);
}

/** @param wrap - Makes the instance value, which may take over the bytes. */
function bytesNode({ bson }: Scope, wrap: (bytes: Uint8Array) => unknown = (same) => same): TypeNode {
  return {
    name: 'Bytes',
    builtIn: 'bytes',
    kind: 'bytes',
    decode(value, decoder) {
      const isText = !bson && typeof value === 'string';
      const read = isText ? fromBase64(value) : storedBytes(value);
      if (read) return wrap(read);
      if (!isText) return decoder.wrongType(bson ? 'Binary' : 'base64 string', value);
      const reason = plusFault(value, (text) => fromBase64(text) !== undefined, decoder);
      return decoder.report('invalid_format', decoder.echo(value, { format: 'base64', ...reason }));
    },
    encode(value, encoder) {
      const copy = storedBytes(value);
      if (copy === undefined) return encoder.wrongType('Uint8Array', value);
      return bson ? bson.binary(copy, binarySubtypes.get(copy)) : toBase64(copy);
    },
    schema: () =>
      bson ? { bsonType: 'binData' } : { type: 'string', contentEncoding: 'base64', pattern: BASE64_PATTERN },
  };
}

/** `t.bytes`. */
export const bytes: Type<Uint8Array> = defineType(bytesNode);

interface BufferClass {
  from(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array;
}

/** Node's Buffer, or a browser's copy of it, known by its methods. */
export function isBufferClass(type: unknown): type is BufferClass {
  return typeof type === 'function' && 'isBuffer' in type && 'from' in type && 'alloc' in type;
}

/** The node of `Buffer`, which is that of `t.bytes` but gives a Buffer. */
export function bufferNode(type: BufferClass, scope: Scope): TypeNode {
  return bytesNode(scope, (read) =>
    withSubtype(type.from(read.buffer, read.byteOffset, read.length), binarySubtypes.get(read)),
  );
}
