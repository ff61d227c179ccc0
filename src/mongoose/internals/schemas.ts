/** What is read from Mongoose's schemas and their paths, with the members that are not in its documentation. */
import type { Schema, SchemaType } from 'mongoose';
import { cached, closure, type Dictionary } from '../../core/internal.js';

interface SchemaInternals {
  readonly aliases: Readonly<Record<string, string>>;
  readonly nested: Readonly<Dictionary>;
  readonly discriminatorMapping?: { readonly key: string; readonly value: unknown };
}

/** The class of a path's subdocuments. */
export interface SubdocumentClass {
  readonly prototype: object;
  readonly discriminators?: Readonly<Record<string, SubdocumentClass>>;
}

interface TypeInternals {
  readonly schema?: Schema;
  readonly Constructor?: SubdocumentClass;
  readonly caster?: SchemaType | SubdocumentClass;
  readonly embeddedSchemaType?: SchemaType;
  readonly schemaTypes?: readonly SchemaType[];
  readonly $__schemaType?: SchemaType;
}

/** A schema, with its private members. */
export const inside = (schema: Schema): SchemaInternals => schema as unknown as SchemaInternals;
const traitsOf = (type: SchemaType): TypeInternals => type;

/** The type of a path, if the schema has it. */
export const typeAt = (schema: Schema, path: string): SchemaType | undefined => schema.path(path);

/** The schema of a path's subdocuments. */
export const childSchemaOf = (type: SchemaType | undefined): Schema | undefined =>
  type && traitsOf(type).schema;

/** The type of a list's items, or else the type itself. Mongoose 8 and 9 name it differently. */
export function itemTypeOf(type: SchemaType): SchemaType {
  const { schema, embeddedSchemaType, caster } = traitsOf(type);
  const item = !schema && type.instance === 'Array' ? (embeddedSchemaType ?? caster) : undefined;
  return item && 'instance' in item ? item : type;
}

/** A schema, and those of its discriminators. */
export const withDiscriminators = (schema: Schema): Schema[] => [
  schema,
  ...Object.values(schema.discriminators ?? {}),
];

/** A schema, its discriminators, and all the schemas that those embed. */
export function familyOf(schema: Schema): Schema[] {
  const embeddedIn = ({ paths }: Schema): Schema[] =>
    Object.values(paths)
      .flatMap(valueTypesOf)
      .flatMap((type) => childSchemaOf(type) ?? []);
  return closure([schema], (each) => [...embeddedIn(each), ...withDiscriminators(each)]);
}

/** The keys that Mongoose itself gives a schema's documents. */
export const mongooseKeysOf = (schema: Schema): string[] =>
  ['_id', schema.get('versionKey'), schema.get('discriminatorKey')].map(String);

/** The first keys of a schema's paths, from a prefix on. */
export function keysUnder(schema: Schema, prefix: string = ''): string[] {
  const paths = Object.keys(schema.paths).filter((path) => path.startsWith(prefix));
  return [...new Set(paths.map((path) => path.slice(prefix.length).split('.')[0] ?? ''))];
}

/** The types of a path's values, past its lists and unions. */
export function valueTypesOf(type: SchemaType): SchemaType[] {
  const item = itemTypeOf(type);
  return traitsOf(type).schemaTypes?.flatMap(valueTypesOf) ?? (item === type ? [type] : valueTypesOf(item));
}

/** The type of a Map's values. */
export function mapItemOf(type: SchemaType): SchemaType | undefined {
  return traitsOf(type).$__schemaType;
}

/** The classes of a path's subdocuments, those of its discriminators too. */
export function subdocumentClassesOf(type: SchemaType): SubdocumentClass[] {
  const { schema, Constructor, caster } = traitsOf(type);
  const base = schema && (Constructor ?? (caster as SubdocumentClass | undefined));
  return base ? [base, ...Object.values(base.discriminators ?? {})] : [];
}

/** The options of a virtual that is populated, if the path is one. */
export function joinOf(schema: Schema, path: string): Dictionary | undefined {
  const options = (schema.virtualpath(path) as { options?: Dictionary } | null)?.options;
  return options?.foreignField === undefined ? undefined : options;
}

/** Whether a schema has a hook before or after any of these operations. */
export function hasHooks(schema: Schema, ...names: readonly string[]): boolean {
  const { hooks } = Reflect.get(schema, 's') as { hooks: Record<'_pres' | '_posts', Map<string, unknown>> };
  return names.some((name) => hooks._pres.has(name) || hooks._posts.has(name));
}

/** Whether the schema has a hook that is given the result of this operation. */
export function hasPostHooks(schema: Schema, name: string): boolean {
  const { hooks } = Reflect.get(schema, 's') as { hooks: { _posts: Map<string, unknown> } };
  return hooks._posts.has(name);
}

/** Sets the option `optimisticConcurrency`, and has Mongoose index its paths anew. */
export function setCheckedPaths(schema: Schema, paths: object): void {
  const indexes = { _optimisticConcurrencyTrie: undefined, _optimisticConcurrencyExcludeTrie: undefined };
  Object.assign(Reflect.get(schema, 'options') as object, { optimisticConcurrency: paths, ...indexes });
}

/** Whether the schema itself has other paths under this one, with no subdocument to hold them. */
export const isNestedPath = (schema: Schema, path: string): boolean =>
  Object.hasOwn(inside(schema).nested, path);

/** Whether a dotted name is a path, a nested object, a virtual or an alias. */
export function hasPath(schema: Schema, path: string): boolean {
  return [schema.paths, inside(schema).nested, schema.virtuals].some((each) => Object.hasOwn(each, path));
}

const synonyms = new WeakMap<Schema, readonly (readonly string[])[]>();

/** Each path that has other names, and then those names. Mongoose's `id` is one for `_id`. */
export function synonymsOf(schema: Schema): readonly (readonly string[])[] {
  return cached(synonyms, schema, () => {
    const groups = new Map<string, string[]>();
    for (const [alias, path] of Object.entries(inside(schema).aliases))
      cached(groups, path, () => [path]).push(alias);
    if (!('id' in schema.paths) && !('id' in inside(schema).aliases))
      cached(groups, '_id', () => ['_id']).push('id');
    return [...groups.values()];
  });
}
