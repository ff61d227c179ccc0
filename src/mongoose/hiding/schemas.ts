/** What this folder reads from schemas, with the members that are not in Mongoose's documentation. */
import type { Schema, SchemaType } from 'mongoose';
import {
  cached,
  DefinitionError,
  getKey,
  processWide,
  type Class,
  type Dictionary,
} from '../../core/internal.js';
import { bindingOf } from '../internals/binding.js';

/** A place in a schema: the keys under a prefix, or the value of a path. */
export type Position = { readonly schema: Schema; readonly prefix: string } | SchemaType;

interface SchemaInternals {
  readonly aliases: Readonly<Record<string, string>>;
  readonly nested: Readonly<Dictionary>;
  readonly discriminators?: Readonly<Record<string, Schema>>;
  readonly discriminatorMapping?: { readonly key: string; readonly value: unknown };
}

/** The class of a path's subdocuments. */
export interface SubdocumentClass {
  readonly prototype: object;
  readonly schema?: Schema;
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

const inside = (schema: Schema): SchemaInternals => schema as unknown as SchemaInternals;
const traitsOf = (type: SchemaType): TypeInternals => type;

/** Each class is kept as a method of its own, since those survive when Mongoose clones or merges schemas. */
const METHOD = '$hiddenBy';
const counter = processWide('hidden-by.1', () => ({ last: 0 }));
const classes = new WeakMap<Schema, readonly Class[]>();

/** Notes that the class hides keys of the schema's documents. */
export function addClass(schema: Schema, type: Class): void {
  schema.methods[`${METHOD}${String(++counter.last)}`] = () => type;
  classes.delete(schema);
}

/** A tied schema is written by its model alone. */
export function requireUntied(schema: Schema, type: Class): void {
  const tied = bindingOf(schema)?.type;
  if (tied)
    throw new DefinitionError(
      `hiddenBy(${type.name}) is on a schema that mappedBy or mongooseSchema ties to ${tied.name}, which hides already. Remove one of the two.`,
    );
}

/** The classes that `hiddenBy` has given the schema. A subclass speaks for its ancestors. */
export function classesOf(schema: Schema): readonly Class[] {
  return cached(classes, schema, () => {
    const all = Object.entries(schema.methods as Record<string, () => Class>)
      .filter(([name]) => name.startsWith(METHOD))
      .map(([, method]) => method());
    if (all[0]) requireUntied(schema, all[0]);
    return [...new Set(all)].filter((type) => !all.some((other) => other.prototype instanceof type));
  });
}

const embedding = new WeakMap<Schema, boolean>();

function embedsHiding(schema: Schema): boolean {
  const family = new Set([schema]);
  for (const each of family) {
    const types = Object.values(each.paths).flatMap(valueTypesOf);
    for (const child of types.flatMap((type) => traitsOf(type).schema ?? [])) family.add(child);
    for (const other of Object.values(inside(each).discriminators ?? {})) family.add(other);
  }
  return [...family].some((each) => classesOf(each).length > 0);
}

/** Whether the plugin is on a model's schema, on one of its discriminators or on a schema that those embed. */
export function hidesAnything(schema: Schema): boolean {
  // A model may get more discriminators at any time.
  return [schema, ...Object.values(inside(schema).discriminators ?? {})].some((each) =>
    cached(embedding, each, () => embedsHiding(each)),
  );
}

/** The schema of a document's discriminator. Where the document does not name one for want of the key, it may be any. */
export function casesOf(
  schema: Schema,
  read: (key: string) => unknown,
  fetches: (key: string) => boolean,
): Schema[] {
  const { discriminators, discriminatorMapping } = inside(schema);
  if (!discriminators || !discriminatorMapping) return [schema];
  const [cases, name] = [Object.values(discriminators), read(discriminatorMapping.key)];
  if (name === undefined) return fetches(discriminatorMapping.key) ? [schema] : [schema, ...cases];
  const text = (value: unknown): string => String(value);
  return [cases.find((each) => text(inside(each).discriminatorMapping?.value) === text(name)) ?? schema];
}

/** The types of a path's values, past its lists and unions. */
export function valueTypesOf(type: SchemaType): SchemaType[] {
  const { schema, embeddedSchemaType, caster, schemaTypes } = traitsOf(type);
  if (schemaTypes) return schemaTypes.flatMap(valueTypesOf);
  const item = !schema && type.instance === 'Array' ? (embeddedSchemaType ?? caster) : undefined;
  return item && 'instance' in item ? valueTypesOf(item) : [type];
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

/** The position itself, or for a path those of its subdocuments and Maps. */
export function opened(position: Position): Position[] {
  if ('prefix' in position) return [position];
  return valueTypesOf(position).flatMap((type): Position[] => {
    const { schema } = traitsOf(type);
    return schema ? [{ schema, prefix: '' }] : mapItemOf(type) ? [type] : [];
  });
}

/** Where a key leads from a position that is {@link opened}. */
export function positionAt(position: Position, key: string): Position | undefined {
  if (!('prefix' in position)) return mapItemOf(position);
  const { schema, prefix } = position;
  const path = prefix + key;
  if (getKey(inside(schema).nested, path)) return { schema, prefix: `${path}.` };
  return getKey(schema.paths, path) as SchemaType | undefined;
}

/** The keys that lead on from a position that is {@link opened}. */
export function keysAt(position: Position): string[] {
  if (!('prefix' in position)) return [];
  const { schema, prefix } = position;
  const paths = Object.keys(schema.paths).filter((path) => path.startsWith(prefix));
  return [...new Set(paths.map((path) => path.slice(prefix.length).split('.')[0] ?? ''))];
}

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
