import { isUuid } from '../../formats/uuid.js';
import { bsonTypeOf } from '../../values/shapes.js';
import { FAIL, type Fail } from '../../walk/fail.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';
import type { Scope } from '../scope.js';
import { defineType, type Type } from '../type.js';
import { storedBytes } from './bytes.js';
import { withTextCode } from './string.js';

/** Subtype 3 is left out on purpose: old drivers disagree on its byte order. */
const UUID_SUBTYPE = 4;

/** The text of a BSON UUID, or of 16 plain bytes. */
export function storedUuid(value: unknown): string | undefined {
  if (bsonTypeOf(value) === 'Binary' && (value as { sub_type: number }).sub_type !== UUID_SUBTYPE)
    return undefined;
  const bytes = storedBytes(value);
  if (bytes?.length !== 16) return undefined;
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function textOf(value: unknown, walk: Walk): string | Fail {
  if (typeof value !== 'string') return storedUuid(value) ?? walk.wrongType('string', value);
  return ifUuid(value) ?? walk.report('invalid_format', walk.echo(value, { format: 'uuid' }));
}

const ifUuid = (value: unknown): string | undefined =>
  typeof value === 'string' && isUuid(value) ? value.toLowerCase() : undefined;

const uuidNode = ({ bson }: Scope): TypeNode => ({
  name: 'Uuid',
  builtIn: 'uuid',
  kind: 'string',
  decode: (value, decoder) =>
    bson ? (storedUuid(value) ?? decoder.wrongType('UUID', value)) : textOf(value, decoder),
  encode(value, encoder) {
    const text = textOf(value, encoder);
    return bson && text !== FAIL ? bson.uuid(text) : text;
  },
  schema: () => (bson ? { bsonType: 'binData' } : { type: 'string', format: 'uuid' }),
});

/** `t.uuid`. */
export const uuid: Type<string> = defineType((scope) =>
  scope.bson ? uuidNode(scope) : withTextCode(uuidNode(scope), { read: ifUuid, write: ifUuid }),
);
