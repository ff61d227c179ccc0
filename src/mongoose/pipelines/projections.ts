/** The stages that keep, remove and set fields. */
import {
  bsonTypeOf,
  DefinitionError,
  isContainer,
  isPlainObject,
  objectsIn,
  type Dictionary,
} from '../../core/internal.js';
import { under } from '../../mongo/paths/property-paths.js';
import { inOrder } from '../../mongo/paths/stored-values.js';
import { translated, type Translated, type Variables } from './expressions.js';
import { allPathsOf, pathToSet } from './paths.js';
import { shapeAt, withOnly, without, withSet, type Shape } from './shapes.js';

/** An object with no operator stands for the paths inside it. */
function leavesOf(fields: Dictionary, prefix: string = ''): [string, unknown][] {
  return Object.entries(fields).flatMap(([key, value]): [string, unknown][] => {
    const keys = isPlainObject(value) ? Object.keys(value) : [];
    const isNested = keys.length > 0 && !keys.some((each) => each.startsWith('$'));
    return isNested ? leavesOf(value as Dictionary, under(prefix, key)) : [[under(prefix, key), value]];
  });
}

/** Whether a projection's value keeps its field or removes it. Undefined if it is an expression. */
function keeps(value: unknown): boolean | undefined {
  const isFlag =
    ['number', 'boolean', 'bigint'].includes(typeof value) ||
    ['Int32', 'Long', 'Double', 'Decimal128'].includes(bsonTypeOf(value) ?? '');
  return isFlag ? value !== false && Number(String(value)) !== 0 : undefined;
}

/** The stored paths to remove. A pipeline that sets a field's key and removes its property may be moving an undeclared key there. */
function pathsToRemove(shape: Shape, given: string): string[] {
  const paths = allPathsOf(shape, given);
  const [main = given] = paths;
  if (main === given || !main.split('.').reduce(shapeAt, shape).isSet) return paths;

  throw new DefinitionError(
    `A pipeline sets ${main} and then removes ${given}, which is its property. Remove ${main}, or use Model.collection if ${given} is a stored key.`,
  );
}

/** `$unset`. */
export function storedRemoval(shape: Shape, given: readonly string[]): Translated<string[]> {
  const paths = [...new Set(given.flatMap((path) => pathsToRemove(shape, path)))];
  return [paths, without(shape, paths)];
}

/** `$set`, and the `output` of a window. */
export function storedAdditions(shape: Shape, fields: Dictionary, variables: Variables): Translated {
  const texts = objectsIn(fields, isContainer).flatMap((each): unknown[] => Object.values(each));
  const parts = leavesOf(fields).map(
    ([path, value]) => [pathToSet(shape, path, texts), ...translated(value, variables)] as const,
  );
  return [
    inOrder(parts.map(([path, stored]) => [path, stored])),
    parts.reduce((all, [path, , value]) => withSet(all, path, value), shape),
  ];
}

/** `$project`. What it works out keeps the name that it is given. */
export function storedProjection(shape: Shape, fields: Dictionary, variables: Variables): Translated {
  const stored = new Map<string, unknown>();
  const [kept, removed, set]: [string[], string[], [string, Shape][]] = [[], [], []];
  const leaves = leavesOf(fields);
  for (const [given, value] of leaves) {
    const isKept = keeps(value);
    if (isKept === undefined) {
      const [expression, result] = translated(value, variables);
      stored.set(given, expression);
      set.push([given, result]);
      continue;
    }
    for (const path of isKept ? allPathsOf(shape, given) : pathsToRemove(shape, given)) {
      // What the stage says of a key by its own name stands, except that `{ _id: 0, id: 1 }` asks for the id.
      if (path !== given && path !== '_id' && leaves.some(([other]) => other === path)) continue;
      if (!isKept && kept.includes(path)) continue;
      stored.set(path, value);
      (isKept ? kept : removed).push(path);
    }
  }
  const id = stored.has('_id') ? [] : ['_id'];
  const includes = kept.length + set.length > 0 && removed.every((path) => path === '_id');
  const left = includes ? withOnly(shape, [...kept, ...id]) : without(shape, removed);
  return [inOrder([...stored]), set.reduce((all, [path, value]) => withSet(all, path, value), left)];
}
