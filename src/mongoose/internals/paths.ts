import type { Schema, SchemaType } from 'mongoose';
import type { TypeNode } from '../../core/types/node.js';
import type { Encoder } from '../../core/walk/encoder.js';
import { propertyPath } from '../../mongo/paths/api-names.js';
import { storedPath } from '../../mongo/paths/stored-path.js';
import { bindingOf, keysOf } from './binding.js';
import { targetOf } from './values.js';

/** What paths are looked up in: the model, and the schema for those that a plugin has added. */
export interface PathScope {
  readonly node: TypeNode;
  readonly schema: Schema | undefined;
}

const withIndexes = (path: string): string => path.replace(/\.\$(?:\[\w*\])?(?=\.|$)/g, '.0');

/** Whether the path is one of stored names, as Mongoose itself and its plugins write them. */
export function isStoredPath({ node, schema }: PathScope, given: string): boolean {
  const path = withIndexes(given);
  const steps = path.split('.');
  if (path === '_id' || targetOf(node, propertyPath(node, steps).join('.'))?.path === path) return true;
  if (schema === undefined) return false;
  const binding = bindingOf(schema);
  if (binding && !keysOf(binding.model).has(steps[0] ?? '') && schema.get('strict') === false) return true;
  const type = schema.path(path) as SchemaType | undefined;
  // Mongoose takes any path below a Mixed one, but the model knows what is there.
  const isBelowMixed =
    type?.instance === 'Mixed' &&
    steps.length > 1 &&
    binding !== undefined &&
    keysOf(binding.model).has(steps[0] ?? '');
  return (type !== undefined && !isBelowMixed) || schema.pathType(path) === 'nested';
}

/** The stored path for a path of either kind. An unknown one is reported, with the property that may have been meant. */
export function storedPathOf(scope: PathScope, path: string, encoder: Encoder): string {
  const target = targetOf(scope.node, path);
  if (target === undefined && !isStoredPath(scope, path))
    encoder.at(path, { encode: () => storedPath(scope.node, path, encoder, true) }, path);
  return target?.path ?? path;
}
