import { doc, isDoc, type Doc, type Value } from './bson.js';
import { fail, refuse } from './errors.js';
import { isNumeric, isTruthy } from './numbers.js';
import { plainSteps } from './paths.js';

/** The projected paths, step by step. `true` ends a path. */
type Tree = Map<string, Tree | true>;

function addPath(tree: Tree, [step = '', ...rest]: string[], path: string): void {
  const known = tree.get(step);
  if (known && !rest.length) fail(31250, `Path collision at ${path}`);
  if (known === true) fail(31249, `Path collision at ${path} remaining portion ${rest.join('.')}`);
  const branch: Tree = known ?? new Map<string, Tree | true>();
  tree.set(step, rest.length ? branch : true);
  if (rest.length) addPath(branch, rest, path);
}

function project(document: Doc, tree: Tree, includes: boolean): Doc {
  const inside = (value: Value, branch: Tree): Value[] => {
    if (Array.isArray(value)) return [value.flatMap((each) => inside(each, branch))];
    return isDoc(value) ? [project(value, branch, includes)] : includes ? [] : [value];
  };
  const result = doc();
  for (const [key, value] of document) {
    const branch = tree.get(key);
    const [kept] =
      branch instanceof Map ? inside(value, branch) : Boolean(branch) === includes ? [value] : [];
    if (kept !== undefined) result.set(key, kept);
  }
  return result;
}

export function compileProjection(projection: Doc): (document: Doc) => Doc {
  const fields = [...projection].map(([path, value]) => {
    if (typeof value !== 'boolean' && !isNumeric(value)) refuse(`any projection of ${path} but 1 and 0`);
    return { path, isKept: isTruthy(value) };
  });
  // Only `_id` may go against the others.
  const includes = (fields.find(({ path }) => path !== '_id') ?? fields[0])?.isKept ?? false;
  const tree: Tree = new Map();
  for (const { path, isKept } of fields) {
    if (isKept === includes) addPath(tree, plainSteps(path), path);
    else if (path !== '_id') fail(includes ? 31254 : 31253, `Cannot mix inclusion and exclusion at ${path}`);
  }
  if (includes && !projection.has('_id') && !tree.has('_id')) tree.set('_id', true);
  return (document) => project(document, tree, includes);
}
