import { BASE64_PATTERN, fromBase64, toBase64 } from '../values/base64.js';
import { bsonTypeOf, isBytes } from '../values/shapes.js';
import { defineType, type Type } from './type.js';

/** A copy of the bytes of a BSON Binary, or of a Buffer that the driver made of one. */
export function storedBytes(value: unknown): Uint8Array | undefined {
  if (isBytes(value)) return new Uint8Array(value);
  if (bsonTypeOf(value) !== 'Binary') return undefined;
  const { buffer, position } = value as { buffer: Uint8Array; position: number };
  return new Uint8Array(buffer.subarray(0, position));
}

export const bytes: Type<Uint8Array> = defineType(({ bson }) => ({
  name: 'Bytes',
  kind: 'bytes',
  decode(value, decoder) {
    if (bson || typeof value !== 'string')
      return storedBytes(value) ?? decoder.wrongType(bson ? 'Binary' : 'base64 string', value);
    return fromBase64(value) ?? decoder.report('invalid_format', decoder.echo(value, { format: 'base64' }));
  },
  encode(value, encoder) {
    const copy = storedBytes(value);
    if (copy === undefined) return encoder.wrongType('Uint8Array', value);
    return bson ? bson.binary(copy) : toBase64(copy);
  },
  schema: () =>
    bson ? { bsonType: 'binData' } : { type: 'string', contentEncoding: 'base64', pattern: BASE64_PATTERN },
}));
