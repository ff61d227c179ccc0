import type { Schema } from 'mongoose';
import { Encoder, FAIL, type TypeNode } from '../../core/internal.js';
import { hasOldKeys, waysOf } from '../../mongo/paths/old-keys.js';
import {
  isAddressable,
  storedPath,
  UnaddressableKeyError,
  under,
  type Target,
} from '../../mongo/paths/property-paths.js';
import { remembered } from '../../mongo/paths/remembered.js';
import { resolveStored, stepsTo, type PathStep } from '../../mongo/paths/walk.js';
import { typeAt } from '../internals/schemas.js';
import { bindingOf, keysOf } from './binding.js';
import { takesNamesake } from './namesakes.js';
import { storageFor } from './storage.js';

/** What paths are looked up in: the model, and the schema for those that a plugin has added. */
export interface PathScope {
  readonly node: TypeNode;
  readonly schema: Schema | undefined;
  /** The call has said `strict: false`, so a path need not be known. */
  readonly isLoose?: boolean;
}

/** The scope of the paths of a command on a mapped schema. */
export type SchemaScope = PathScope & { readonly schema: Schema };

/** Where a path of property names leads, if it is one. */
export const targetOf: (node: TypeNode, path: string) => Target | undefined = remembered((node, path) => {
  const encoder = new Encoder(storageFor().settings);
  encoder.isQuiet = true;
  try {
    const target = storedPath(node, path, encoder, true);
    return target === FAIL ? undefined : target;
  } catch (error) {
    // A key that MongoDB cannot address is reported where the path is used.
    if (error instanceof UnaddressableKeyError) return undefined;
    throw error;
  }
});

function isStoredKey({ keys, keyNode, isItem, isSpread, crossesList }: PathStep): boolean {
  const key = keys.at(-1) ?? '';
  if (isItem === true || isSpread === true || crossesList === true) return true;
  return isAddressable(key) && (!keyNode || storageFor().tryDecode(keyNode, key) !== FAIL);
}

/** Where a path of stored keys leads, if the model describes it. A namesake is the property, and no stored key. */
export const findStored: (node: TypeNode, path: string) => PathStep | undefined = remembered((node, path) =>
  resolveStored(node, path).find((end) =>
    stepsTo(end).every((step) => isStoredKey(step) && !takesNamesake(step)),
  ),
);

/** The steps at which a path takes a namesake, if it is read as stored keys. None if some case has it as a path of its own. */
export function namesakesIn(node: TypeNode, path: string): PathStep[] {
  const ways = hasOldKeys(node) ? waysOf(node, path).map((steps) => steps.filter(takesNamesake)) : [];
  return ways.every((steps) => steps.length > 0) ? (ways[0] ?? []) : [];
}

/** The stored path for one that has stored keys, property names or both. A stored key comes first, and what is neither stays. */
export const toStored: (node: TypeNode, path: string) => string = remembered((node, path) => {
  const steps = path.split('.');
  for (let length = steps.length; length > 0; length--) {
    const [head, tail] = [steps.slice(0, length).join('.'), steps.slice(length).join('.')];
    const end = findStored(node, head);
    const found = end ? { path: head, node: end.node } : targetOf(node, head);
    if (found?.path) return tail === '' ? found.path : under(found.path, toStored(found.node, tail));
  }
  return path;
});

/** The path with an index for each positional operator, as a schema looks it up. */
export const withIndexes = (path: string): string => path.replace(/\.\$(?:\[\w*\])?(?=\.|$)/g, '.0');

/** Whether the path is one of stored names, as Mongoose itself and its plugins write them. */
export function isStoredPath({ node, schema }: PathScope, given: string): boolean {
  if (given === '_id' || findStored(node, given)) return true;
  if (schema === undefined) return false;
  const path = withIndexes(given);
  const [first = '', ...below] = path.split('.');
  const binding = bindingOf(schema);
  const isDeclared = binding !== undefined && keysOf(binding.model).has(first);
  if (binding && !isDeclared && schema.get('strict') === false) return true;
  const type = typeAt(schema, path);
  // Mongoose takes any path below a Mixed one, but the model knows what is there.
  const isBelowMixed = type?.instance === 'Mixed' && below.length > 0 && isDeclared;
  return (type !== undefined && !isBelowMixed) || schema.pathType(path) === 'nested';
}

/**
 * The stored path for a path of property names, or for one that ends in stored keys, as `lines._id` may. An unknown one
 * is reported, with the property that may have been meant.
 */
export function storedPathOf(scope: PathScope, path: string, encoder: Encoder): string {
  const target = targetOf(scope.node, path);
  if (target) return target.path;
  const stored = toStored(scope.node, path);
  // The value that goes with a property would be taken for a stored one.
  const endsInKey = stored.split('.').at(-1) === path.split('.').at(-1);
  if (!endsInKey || !(scope.isLoose === true || isStoredPath(scope, stored)))
    encoder.at(path, { encode: () => storedPath(scope.node, path, encoder, true) }, path);
  return stored;
}
