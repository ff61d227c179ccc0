import {
  allPaths,
  FAIL,
  isList,
  isObject,
  modelOf,
  notAllowed,
  type Encoder,
  type TypeNode,
} from '../../core/internal.js';
import { underEveryName } from '../paths/old-keys.js';
import { dotted, mapTargets, storedPath } from '../paths/property-paths.js';
import { inOrder } from '../paths/stored-values.js';

const DIRECTIONS = new Map<unknown, 1 | -1>([
  [1, 1],
  [-1, -1],
  ['asc', 1],
  ['desc', -1],
]);

/** Translates a sort to stored paths with 1 or -1, in the given order. Faults are reported to the encoder. */
export function buildSort(node: TypeNode, sort: unknown, encoder: Encoder): unknown {
  if (!isObject(sort)) return encoder.wrongType('object', sort);
  const directionOf = (given: unknown): unknown =>
    DIRECTIONS.get(given) ?? notAllowed(given, [1, -1, 'asc', 'desc'], encoder);
  return inOrder(mapTargets(node, sort, encoder, ({ path }, given) => [path, directionOf(given)]));
}

/**
 * Translates property paths to a projection that includes their stored keys, old keys too.
 * An empty list is reported as a fault, since MongoDB would take it for everything.
 */
export function buildProjection(node: TypeNode, paths: unknown, encoder: Encoder): unknown {
  if (!isList(paths)) return encoder.wrongType('list', paths);
  // To MongoDB, an empty projection means everything.
  if (paths.length === 0) return encoder.report('too_small', { minimum: 1, unit: 'items', length: 0 });
  const stored = new Set<string>();
  const encode = (path: unknown): unknown => {
    if (typeof path !== 'string') return encoder.wrongType('string', path);
    // A field that may be stored under an alias, or in several keys, needs them all.
    const field = modelOf(node)?.fields.find(({ property }) => property === path);
    if (field) return allPaths(field).map((keys) => stored.add(dotted(keys)));
    const target = storedPath(node, path, encoder);
    if (target === FAIL) return FAIL;
    if (target.steps.some(({ isItem }) => isItem))
      return encoder.report(
        'custom',
        {},
        'names an item of a list, which MongoDB cannot project; name the list',
      );
    return underEveryName(node, target.path).map((each) => stored.add(each));
  };
  encoder.items(paths, paths, () => ({ encode }));
  // MongoDB refuses a path beside one that contains it.
  const outermost = [...stored].filter((path) => ![...stored].some((other) => path.startsWith(`${other}.`)));
  return Object.fromEntries(outermost.map((path) => [path, 1]));
}
