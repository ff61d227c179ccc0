/** Which classes a schema was given, and where a key leads in it. */
import type { Schema, SchemaType } from 'mongoose';
import { cached, DefinitionError, getKey, processWide, type Class } from '../../../core/internal.js';
import { bindingOf } from '../../binding/binding.js';
import {
  childSchemaOf,
  familyOf,
  inside,
  mapItemOf,
  valueTypesOf,
  withDiscriminators,
} from '../../internals/schemas.js';

/** A position in a schema: the keys under a prefix, or the value of a path. */
export type Position = { readonly schema: Schema; readonly prefix: string } | SchemaType;

/** The prefix of the schema methods that give its classes. Methods survive when Mongoose clones or merges schemas. */
const METHOD = '$hiddenBy';
const counter = processWide('hidden-by.1', () => ({ last: 0 }));
const classes = new WeakMap<Schema, readonly Class[]>();

/** Notes that the class hides keys of the schema's documents. */
export function addClass(schema: Schema, type: Class): void {
  schema.methods[`${METHOD}${String(++counter.last)}`] = () => type;
  classes.delete(schema);
}

/** A mapped schema is written by its model alone. */
export function requireUnmapped(schema: Schema, type: Class): void {
  const mapped = bindingOf(schema)?.type;
  if (mapped)
    throw new DefinitionError(
      `hiddenBy(${type.name}) is on a schema that mappedBy or mongooseSchema maps by ${mapped.name}, which hides already. Remove one of the two.`,
    );
}

/** The classes that `hiddenBy` has given the schema. A class is left out where its subclass is there. */
export function classesOf(schema: Schema): readonly Class[] {
  return cached(classes, schema, () => {
    const all = Object.entries(schema.methods as Record<string, () => Class>)
      .filter(([name]) => name.startsWith(METHOD))
      .map(([, method]) => method());
    if (all[0]) requireUnmapped(schema, all[0]);
    return [...new Set(all)].filter((type) => !all.some((other) => other.prototype instanceof type));
  });
}

const embedding = new WeakMap<Schema, boolean>();

/** Whether the plugin is on a model's schema, on one of its discriminators or on a schema that those embed. */
export function hidesAnything(schema: Schema): boolean {
  // A model may get more discriminators at any time.
  return withDiscriminators(schema).some((each) =>
    cached(embedding, each, () => familyOf(each).some((member) => classesOf(member).length > 0)),
  );
}

/** The schema of a document's discriminator. Where the document does not name one for want of the key, it may be any. */
export function casesOf(
  schema: Schema,
  read: (key: string) => unknown,
  fetches: (key: string) => boolean,
): Schema[] {
  const [{ discriminators }, { discriminatorMapping }] = [schema, inside(schema)];
  if (!discriminators || !discriminatorMapping) return [schema];
  const [cases, name] = [Object.values(discriminators), read(discriminatorMapping.key)];
  if (name === undefined) return fetches(discriminatorMapping.key) ? [schema] : [schema, ...cases];
  const text = (value: unknown): string => String(value);
  return [cases.find((each) => text(inside(each).discriminatorMapping?.value) === text(name)) ?? schema];
}

/** The position itself, or for a path those of its subdocuments and Maps. */
export function opened(position: Position): Position[] {
  if ('prefix' in position) return [position];
  return valueTypesOf(position).flatMap((type): Position[] => {
    const schema = childSchemaOf(type);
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
