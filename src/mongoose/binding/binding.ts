import type { Schema, SchemaType } from 'mongoose';
import {
  allPaths,
  cached,
  coreOf,
  defineType,
  DefinitionError,
  isModel,
  modelOf,
  shapeOf,
  type Catchall,
  type Class,
  type Field,
  type Finding,
  type MappingError,
  type Model,
  type ObjectNode,
  type Path,
  type TypeNode,
  type Walk,
} from '../../core/internal.js';
import { storageError } from '../../mongo/errors/storage-error.js';
import { givenPath } from '../../mongo/paths/issue-paths.js';
import { isStored } from '../../mongo/paths/layout.js';
import { QueryEncoder } from '../../mongo/paths/query-encoder.js';
import { schemaOf, type Doc } from '../internals/documents.js';
import { childSchemaOf } from '../internals/schemas.js';
import type { Storage } from './storage.js';

/** The model of a mapped schema: one that `mongooseSchema` made or that has `mappedBy`. */
export interface Binding extends Resolved {
  /** The fields that are one path of Mongoose's own kind, whose changes Mongoose follows itself. */
  readonly native: ReadonlySet<Field>;
}

/** A class as it is stored. */
export interface Resolved {
  readonly storage: Storage;
  readonly type: Class;
  /** The type of its documents, with their subtypes. */
  readonly node: TypeNode;
  /** The class's own fields. */
  readonly model: Model;
}

/** The key of a field that has just one. */
export function keyOf({ paths: [path] }: Field): string | undefined {
  return path?.length === 1 ? path[0] : undefined;
}

/** The top-level keys that a model takes up. */
export function keysOf({ fields }: Model): Set<string> {
  const paths = fields.filter(isStored).flatMap(allPaths);
  return new Set(paths.flatMap(([key]) => key ?? []));
}

/** The field of a property. Undefined for one that is not stored, even if the class declares it. */
export function fieldOf({ fields }: Model, property: string): Field | undefined {
  return fields.find((field) => field.property === property && isStored(field));
}

/** The fields that are stored and have a property, and the rest. */
export function membersOf({ fields, rest }: Model): (Field | Catchall)[] {
  return [...fields.filter((field) => isStored(field) && !field.isSynthetic), ...(rest ? [rest] : [])];
}

const unstored = new WeakMap<Model, readonly string[]>();

/** The properties that the class declares and does not store: getters, and those that only the API has. */
export function unstoredOf({ type, model }: Pick<Binding, 'type' | 'model'>): readonly string[] {
  return cached(unstored, model, () => {
    const { stored = [], computed = [] } = shapeOf(type) ?? {};
    return [...stored, ...computed].filter(
      (property) => !fieldOf(model, property) && property !== model.rest?.property,
    );
  });
}

/** Throws if the argument of `caller` is no model. */
export function requireModel(caller: string, type: unknown): asserts type is Class {
  if (!isModel(type))
    throw new DefinitionError(
      `${caller} needs a class with strict-mapper fields. If it is imported, look for a circular import.`,
    );
}

/** A class's node and model as they are stored. */
export function resolve(caller: string, type: unknown, storage: Storage): Resolved {
  requireModel(caller, type);
  const { node } = storage.call.entry(type);
  const own = modelOf(node) ? node : storage.call.entry(defineType((scope) => scope.fieldsOf(type))).node;
  return { storage, type, node, model: (coreOf(own) as ObjectNode).model() };
}

/** The name of the schema method that gives the binding. Methods are what survives when Mongoose clones or merges a schema. */
export const BINDING = '$mappedBy';

/** A schema's binding, or undefined if it is not mapped. */
export function bindingOf(schema: Schema): Binding | undefined {
  return (schema.methods as Partial<Record<string, () => Binding>>)[BINDING]?.();
}

/** Whether a path's subdocuments take and give property names themselves. */
export function holdsMappedSubdocuments(type: SchemaType | undefined): boolean {
  const child = childSchemaOf(type);
  return child !== undefined && bindingOf(child) !== undefined;
}

/** The binding of a schema that is known to be mapped, as it is inside any method that this library has added. */
export function knownBinding(schema: Schema): Binding {
  return bindingOf(schema) as Binding;
}

/** The binding of a document whose schema is known to be mapped. */
export function bindingFor(document: Doc): Binding {
  return knownBinding(schemaOf(document));
}

/**
 * The error for a walk's findings.
 *
 * @param prefix - The path in the document at which the walk's own paths start.
 * @param isClients - As for `storageError`.
 */
export function errorOf(
  { type, node }: Resolved,
  walk: Walk,
  prefix: Path = [],
  isClients?: (finding: Finding) => boolean,
): MappingError {
  return storageError(walk, type, ({ path }) => givenPath(node, [...prefix, ...path]), isClients);
}

/** Runs a translation of values that are to be stored, and throws what it has found. */
export function translating<T>(
  resolved: Resolved,
  step: (encoder: QueryEncoder) => T,
  encoder: QueryEncoder = resolved.storage.encoder(),
): T {
  const result = encoder.run(() => step(encoder));
  if (encoder.findings.length > 0) throw errorOf(resolved, encoder);
  return result as T;
}

/** As {@link translating}, for what a query only compares with. */
export function translatingQuery<T>(resolved: Resolved, step: (encoder: QueryEncoder) => T): T {
  return translating(resolved, step, resolved.storage.queryEncoder());
}
