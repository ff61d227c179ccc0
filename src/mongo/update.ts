import { DefinitionError } from '../core/issues/errors.js';
import { allPaths, type Field, type Model } from '../core/models/model.js';
import { modelOf } from '../core/models/object-node.js';
import { coreOf, ownersOf, type TypeNode } from '../core/types/node.js';
import { getPath } from '../core/values/keys.js';
import { isObject, type Dictionary } from '../core/values/shapes.js';
import type { Encoder } from '../core/walk/encoder.js';
import type { Changes } from './changes.js';
import { allowsStep } from './stored-path.js';

/** The model that writes the top level of this instance's document. */
export function documentModel(node: TypeNode, instance: unknown): Model {
  const cases = coreOf(node).asCase ? (coreOf(node).children?.() ?? []) : [];
  const [owner] = modelOf(node) ? [] : ownersOf(instance, cases);
  const model = owner ? documentModel(owner, instance) : modelOf(node);
  if (model) return model;
  throw new DefinitionError(
    `${node.name} has no one set of fields to update. Name the class of a case, or use replaceOne with serialize.`,
  );
}

function writeField(
  field: Field,
  document: Dictionary,
  prefix: readonly string[],
  changes: Changes,
  encoder: Encoder,
): void {
  const [path] = field.paths;
  if (path === undefined) {
    for (const part of field.spread?.fields ?? [])
      if (part.isWritten) writeField(part, document, prefix, changes, encoder);
    return;
  }
  const value = getPath(document, path);
  if (value === undefined) {
    for (const keys of allPaths(field)) changes.unset([...prefix, ...keys]);
    return;
  }
  // A dotted path cannot be set through a stored null, nor make an empty object.
  const nested = field.node.takesNull ? undefined : modelOf(field.node);
  if (nested && isObject(value) && Object.keys(value).length > 0)
    writeModel(nested, value, [...prefix, ...path], changes, encoder);
  else changes.set([...prefix, ...path], value);
}

/** Sets each declared field of an encoded document by its own path, so that undeclared stored keys stay. */
export function writeModel(
  model: Model,
  document: Dictionary,
  prefix: readonly string[],
  changes: Changes,
  encoder: Encoder,
): void {
  for (const field of model.fields) {
    const isId = prefix.length === 0 && field.paths[0]?.[0] === '_id';
    if (field.isWritten && !isId) writeField(field, document, prefix, changes, encoder);
  }
  for (const [key, value] of Object.entries(document)) {
    const isCollected = !model.keys.has(key) && (prefix.length > 0 || key !== '_id');
    if (isCollected && allowsStep(key, encoder, [...prefix, key])) changes.set([...prefix, key], value);
  }
}
