import { SCOPE_OPTION, scoped, type CatchallRecord, type ScopeOption } from '../metadata/records.js';
import { FUNCTION, optionFaults, TEXT } from '../options/option-faults.js';
import { json, jsonNode } from '../types/collections/json.js';
import { recordNode } from '../types/collections/record.js';
import { defineType, isOptions, type Infer, type TypeLike } from '../types/type.js';
import { isList } from '../values/shapes.js';
import type { FieldDecorator } from './decorator-types.js';
import { addTo, bare } from './record-with.js';

/** One literal key, or a path of keys. */
export type OutsideName = string | readonly string[];

/** The values of the parts of a combined field. */
export type Parts<Types> = { -readonly [K in keyof Types]: Infer<Types[K]> };

const pathOf = (name: unknown): readonly string[] => (isList(name) ? [...name] : [name]) as string[];
const isScopeOption = (value: unknown): value is ScopeOption => isOptions(value);

/**
 * The field's key outside. A string is one literal key, dots and all; an array is a path.
 *
 * @example
 * class User { @Field(t.objectId) @Rename('_id', { in: 'mongo' }) id!: string; }
 */
export function Rename(name: OutsideName, options?: ScopeOption): FieldDecorator {
  return addTo('renames', scoped(pathOf(name), options), optionFaults('@Rename', options, SCOPE_OPTION));
}

/** More keys or paths that are accepted on input. The main name wins, then the first listed. */
export function Alias(
  ...names: readonly [OutsideName, ...OutsideName[]] | readonly [OutsideName, ...OutsideName[], ScopeOption]
): FieldDecorator {
  const paths = names.filter((name) => !isScopeOption(name)).map(pathOf);
  const options = (names as readonly unknown[]).find(isScopeOption);
  return addTo('aliases', scoped(paths, options), optionFaults('@Alias', options, SCOPE_OPTION));
}

/**
 * The keys of this nested model sit in its parent, each behind `prefix`.
 *
 * The parent decides about unknown keys. An optional one is absent when none of its keys is sent.
 */
export const Flatten: FieldDecorator<object> &
  ((options?: ScopeOption & { readonly prefix?: string }) => FieldDecorator<object>) = bare(
  (options?: ScopeOption & { readonly prefix?: string }) => {
    const faults = optionFaults('@Flatten', options, { ...SCOPE_OPTION, prefix: TEXT });
    return addTo('flatten', scoped({ prefix: options?.prefix ?? '' }, options), faults);
  },
);

/**
 * One property from several keys. With `split` it is written back as those keys, and without it under its own name.
 *
 * @example
 * class Person {
 *   @Combine({ first: String, last: String }, ({ first, last }) => `${first} ${last}`) name!: string;
 * }
 */
export function Combine<const Types extends Readonly<Record<string, TypeLike>>, T>(
  parts: Types,
  join: (parts: Parts<Types>) => T,
  options?: ScopeOption & { readonly split?: (value: T) => Parts<Types> },
): FieldDecorator<T> {
  const combination = {
    parts,
    untyped: json,
    join: join as (parts: unknown) => unknown,
    split: options?.split as ((value: unknown) => unknown) | undefined,
  };
  const faults = optionFaults('@Combine', options, { ...SCOPE_OPTION, split: FUNCTION });
  return addTo('combine', scoped(combination, options), faults);
}

function catchall(item?: unknown): CatchallRecord {
  return {
    type: defineType((scope) =>
      recordNode(item === undefined ? jsonNode(true, scope.bson !== undefined) : scope.resolve(item)),
    ),
  };
}

/**
 * Collects the unknown keys, each of `type` or else any JSON, and writes them back. It never supplies a declared
 * field's key.
 *
 * That holds for an ignored field, for a field's name in any representation, and for one that `omitOf` or `pickOf`
 * left out. It is not stored, unless its `in` names the storage representation or it also has a `@Field` with a
 * type.
 */
export const Rest: FieldDecorator<object> & {
  (options?: ScopeOption): FieldDecorator<object>;
  <const S extends TypeLike>(type: S, options?: ScopeOption): FieldDecorator<Record<string, Infer<S>>>;
} = bare((first?: unknown, second?: ScopeOption) => {
  const [item, options] = isScopeOption(first) ? [undefined, first] : [first, second];
  return addTo('rest', scoped(catchall(item), options), optionFaults('@Rest', options, SCOPE_OPTION));
});

/**
 * Keeps the whole input object. On output it is the base that the fields overwrite, less the keys of hidden fields.
 *
 * It allows unknown keys, unless the class is `@StrictUnknown`. The property itself is never a key of the API's
 * output. It withholds the same keys as {@link Rest}, and is stored on the same terms. The sources of nested models
 * may share objects, so a change to one can show in the other.
 */
export const Source: FieldDecorator<object> & ((options?: ScopeOption) => FieldDecorator<object>) = bare(
  (options?: ScopeOption) =>
    addTo('source', scoped(catchall(), options), optionFaults('@Source', options, SCOPE_OPTION)),
);
