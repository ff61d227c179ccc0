import type { Settings } from '../../options/settings.js';
import { SchemaBuilder, type JsonSchema } from '../../schema/schema-builder.js';
import { getKey } from '../../values/keys.js';
import { isRawNumber } from '../../values/raw-number.js';
import { isList, isObject, isPlainObject } from '../../values/shapes.js';
import type { TypeNode } from '../node.js';

// An outline is a rough description of what a type reads, taken from its schema. Generated code uses it to rule out the
// branches of a union.

/** The kinds of JSON value, as bits. */
export const SORTS = { string: 1, number: 2, boolean: 4, null: 8, array: 16, object: 32 } as const;
/** All the bits of {@link SORTS}. */
export const ANY_SORT = 63;

/** Zero for what is no JSON value, such as a Date or an instance. */
export function sortOfValue(value: unknown): number {
  if (typeof value === 'string') return SORTS.string;
  if (typeof value === 'number') return SORTS.number;
  if (typeof value === 'boolean') return SORTS.boolean;
  if (value === null) return SORTS.null;
  if (isList(value)) return SORTS.array;
  if (isPlainObject(value)) return SORTS.object;
  return isRawNumber(value) ? SORTS.number : 0;
}

/** The sort of the value that starts with this byte, if the text is sound. */
export function sortOfByte(byte: number): number {
  if (byte === 0x22) return SORTS.string;
  if (byte === 0x7b) return SORTS.object;
  if (byte === 0x5b) return SORTS.array;
  return byte === 0x6e ? SORTS.null : byte > 0x60 ? SORTS.boolean : SORTS.number;
}

/** What a value must be like to fit a type. One that agrees with it may still not fit. */
export interface Outline {
  readonly sorts: number;
  /** If it takes only some strings: those, in lower case, since it may take them in any case. */
  readonly texts: ReadonlySet<string> | undefined;
  /** For a model: what it needs under each required key. */
  readonly required: ReadonlyMap<string, Outline>;
  /** For a model that refuses unknown keys: the known ones. */
  readonly keys: readonly string[] | undefined;
}

/** Writes one model in place, and those inside it only as objects. */
class ShallowBuilder extends SchemaBuilder {
  override takesKeywords: boolean = false;
  private isInside: boolean = false;

  override define(owner: object, _: string, build: () => JsonSchema): JsonSchema {
    if ((owner as TypeNode).kind !== 'object') return {};
    if (this.isInside) return { type: 'object' };
    this.isInside = true;
    const schema = build();
    this.isInside = false;
    return schema;
  }

  override share(_: string, schema: JsonSchema): JsonSchema {
    return schema;
  }
}

function sortsIn({ type, anyOf, oneOf }: JsonSchema): number {
  const options = anyOf ?? oneOf;
  if (type === undefined)
    return isList(options)
      ? options.filter(isObject).reduce((all, each) => all | sortsIn(each), 0)
      : ANY_SORT;
  return ([type].flat() as (keyof typeof SORTS | 'integer')[]).reduce(
    (all, name) => all | SORTS[name === 'integer' ? 'number' : name],
    0,
  );
}

function outlineFrom(schema: JsonSchema, storage: boolean, isTop: boolean): Outline {
  const { properties, required, additionalProperties } = schema;
  const values = 'const' in schema ? [schema.const] : schema.enum;
  const known = isTop && isObject(properties) ? properties : undefined;
  const needed = known && isList(required) ? (required as string[]) : [];
  return {
    sorts: sortsIn(schema),
    texts: isList(values) ? new Set(values.map((value) => String(value).toLowerCase())) : undefined,
    required: new Map(
      needed.map((key) => [key, outlineFrom(getKey(known ?? {}, key) as JsonSchema, storage, false)]),
    ),
    // A stored document may have an `_id` that its model does not.
    keys: known && additionalProperties === false && !storage ? Object.keys(known) : undefined,
  };
}

/** The outline of what the type reads under these settings. */
export function outlineOf(node: TypeNode, settings: Settings): Outline {
  return outlineFrom(node.schema(new ShallowBuilder('input', settings)), settings.storage, true);
}
