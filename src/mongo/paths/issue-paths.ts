import {
  ambient,
  Call,
  DEFAULTS,
  mainPath,
  settingsAround,
  settle,
  type MapperOptions,
  type Path,
  type TypeNode,
} from '../../core/internal.js';
import { isListNode, takesAnyKey } from './layout.js';
import { afterProperty, byStoredKeys, ownKeysOf, POSITIONAL, stepsTo, walk, type PathStep } from './walk.js';

/** Cases that have come to one type have the same names from there on. Following each would take exponential time. */
const distinct = (ends: readonly PathStep[]): PathStep[] =>
  ends.filter((end) => end === ends.find(({ node, depth }) => node === end.node && depth === end.depth));

/** The last step of an issue's path in a stored document that the type knows. */
export const lastKnownStep = (node: TypeNode, path: Path): PathStep =>
  walk(node, path.map(String), (ends, segments) => distinct(byStoredKeys(ends, segments)))[0];

/** The property names for stored keys. It ends where a key is not known, so that no stored name is passed on. */
export function propertyPath(node: TypeNode, path: Path): Path {
  const end = lastKnownStep(node, path);
  const names: (string | number)[] = [];
  for (const { field, depth, isItem, crossesList, hasNoProperty } of stepsTo(end)) {
    const key = path[depth - 1] ?? '';
    if (isItem && POSITIONAL.test(String(key))) break;
    if (!hasNoProperty && !crossesList) names.push(field?.property ?? (isItem ? Number(key) : key));
  }
  return names;
}

/** The operators that are followed by the index of a filter or a value, which is no part of a path in a document. */
const LISTING = ['$and', '$or', '$nor', '$in', '$nin', '$all', '$each'];

/** The property names for the path of an issue in a filter or an update, which has operators, dotted properties and then stored keys. */
export function givenPath(node: TypeNode, path: Path): Path {
  const [step, ...rest] = path;
  if (typeof step !== 'string') return propertyPath(node, path);
  const isOpen = takesAnyKey(node);
  if (step.startsWith('$') && (!isOpen || rest.length > 0))
    return givenPath(node, LISTING.includes(step) ? rest.slice(1) : rest);
  const [head = '', ...tail] = isOpen ? [step] : step.split('.');
  const [member] = node.members?.(head) ?? [];
  if (member === undefined) return propertyPath(node, [head, ...tail, ...rest]);
  const isIndex = isListNode(node) && /^\d+$/.test(head);
  return [isIndex ? Number(head) : head, ...givenPath(member.node, [...tail, ...rest])];
}

/** The API's keys for property names. It ends before a property that the API does not have. */
export function apiPath(node: TypeNode, path: Path): Path {
  const [end] = walk(node, path.map(String), ([before], names) =>
    before ? afterProperty(before, names[before.depth] ?? '').slice(0, 1) : [],
  );
  return stepsTo(end).flatMap((step, index): Path => {
    const given = path[index];
    if (typeof given === 'number') return [given];
    return step.field?.spread && step.depth === path.length ? mainPath(step.field) : ownKeysOf(step);
  });
}

/** The mapper whose names and wording a client knows: that of the Nest app that started last, under any options that are given. Its messages see the current request. */
export function apiCall(options?: MapperOptions): Call {
  const call = new Call(settle(ambient.apis.at(-1) ?? DEFAULTS, options));
  return new Call(settingsAround(call), call.plan);
}
