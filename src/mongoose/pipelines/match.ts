/** The filter of a stage. A property's condition is translated as that of `find` is, and one on a stored name keeps its values. */
import { isDeepStrictEqual } from 'node:util';
import {
  bsonTypeOf,
  coreOf,
  defineType,
  FAIL,
  isContainer,
  isList,
  isPlainObject,
  mapValues,
  recordNode,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import { underEitherName } from '../../mongo/filters/either-name.js';
import { allOf } from '../../mongo/filters/equality.js';
import { LOGIC, UNDEFINED_IN_FILTER } from '../../mongo/filters/filter.js';
import { hasOperatorKeys } from '../../mongo/filters/operators.js';
import { hasOldKeys } from '../../mongo/paths/old-keys.js';
import { under } from '../../mongo/paths/property-paths.js';
import { isTranslatedPart, translatedPartsOf } from '../../mongo/paths/translated-commands.js';
import { bindingOf, knownBinding, translatingQuery } from '../binding/binding.js';
import { targetOf } from '../binding/paths.js';
import type { Storage } from '../binding/storage.js';
import { namesInSchema, refuseProperties } from '../commands/expressions.js';
import { mapOperands, storedCondition } from '../commands/filters.js';
import { translated, type Variables } from './expressions.js';
import { placeOf, unclear, type Place, type Step } from './paths.js';
import { itemShapeOf, sourcesIn, type Shape, type Source } from './shapes.js';

const isRenamed = ({ name, keys }: Step): boolean => name !== keys.join('.');

/** A filter with each path changed, inside `$and` and its kin too. */
function mapPaths(filter: Dictionary, change: (path: string) => string): Dictionary {
  const inner = (each: unknown): unknown => (isPlainObject(each) ? mapPaths(each, change) : each);
  return Object.fromEntries(
    Object.entries(filter).map(([key, given]) =>
      LOGIC.includes(key) && isList(given) ? [key, given.map(inner)] : [change(key), given],
    ),
  );
}

/** The type of an object that has the source's value under any key. It stands for all the way to that value. */
function holderOf({ schema, isGathered }: Source, node: TypeNode): TypeNode {
  return recordNode(
    isGathered ? knownBinding(schema).storage.call.entry([defineType(() => node)]).node : node,
  );
}

/** Puts a stored path in the place of each path's first key. */
const behind = (prefix: string, filter: Dictionary): Dictionary =>
  mapPaths(filter, (path) => (path.startsWith('$') ? path : path.replace(/^[^.]*/, () => prefix)));

/** Whether a value has a key, at any depth, that its stored form lacks. */
const hasOtherKeys = (given: unknown, stored: unknown): boolean =>
  isContainer(given) &&
  isContainer(stored) &&
  Object.entries(given).some(
    ([key, part]) => part !== null && (!(key in stored) || hasOtherKeys(part, Reflect.get(stored, key))),
  );

/** Whether an operand can only be an instance's value, as an id in text is. A number is a bound for stored numbers too. */
function isInstanceValue(storage: Storage, node: TypeNode, operand: unknown): boolean {
  const stored = bsonTypeOf(operand) || operand === null ? FAIL : storage.tryEncode(node, operand);
  if (stored === FAIL || stored === operand || (typeof stored === 'number' && typeof operand === 'number'))
    return false;
  const isText = typeof operand === 'string' && bsonTypeOf(stored) !== undefined;
  return isText || hasOtherKeys(operand, stored) || storage.tryDecode(node, operand) === FAIL;
}

/** A condition on a property that is stored under its own name, with instance values. `FAIL` if it is to stay as it is. */
function inInstanceValues(storage: Storage, node: TypeNode, given: unknown): unknown {
  const nodes = [node, ...[coreOf(node).item ?? []].flat()];
  const own: unknown[] = [];
  const condition = mapOperands(given, (operand) => {
    if (nodes.some((each) => isInstanceValue(storage, each, operand))) return (own.push(operand), operand);
    return [...nodes.map((each) => storage.tryDecode(each, operand)), operand].find((each) => each !== FAIL);
  });
  return own.length > 0 ? condition : FAIL;
}

/** The filters that `find` would make of a condition, one for each model that has the path. */
function asInFind(shape: Shape, { steps, path }: Place, given: unknown): Dictionary[] {
  const holderAt = (index: number): Shape => steps[index - 1]?.shape ?? shape;
  const isTyped = ({ sources }: Shape): boolean => sources.some(({ node }) => node);
  const isEntry = holderAt(steps.length - 1).sources.some(({ node }) => node?.item);
  if (!steps.at(-1)?.field && !(isEntry && steps.some(isRenamed))) return [];
  // The model's own walk starts after the last step that is no property, or whose value a stage has changed.
  const isChanged = (step: Step, index: number): boolean =>
    !step.field || (holderAt(index).keys.has(step.keys[0] ?? '') && isTyped(step.shape));
  const start = steps.findLastIndex(isChanged) + 1;
  const prefix = steps.slice(0, start).flatMap(({ keys }) => keys);
  const names = [
    ...(steps[start - 1]?.name.split('.').slice(-1) ?? []),
    ...steps.slice(start).map(({ name }) => name),
  ];
  const placed = (filter: Dictionary): Dictionary => (start > 0 ? behind(prefix.join('.'), filter) : filter);
  return holderAt(start).sources.flatMap((source) => {
    const node = source.node && start > 0 ? holderOf(source, source.node) : source.node;
    const target = node && targetOf(node, names.join('.'));
    if (!node || !target || !Object.hasOwn(placed({ [target.path]: true }), path)) return [];
    const binding = knownBinding(source.schema);
    const condition = steps.some(isRenamed) ? given : inInstanceValues(binding.storage, target.node, given);
    if (condition === FAIL) return [];
    const scope = { node, schema: start + source.keys.length === 0 ? source.schema : undefined };
    return [
      placed(
        translatingQuery(binding, (encoder) => storedCondition(scope, names.join('.'), condition, encoder)),
      ),
    ];
  });
}

/** The operators on a stored path, whose `$elemMatch` has paths of its own. */
function storedOperators(shape: Shape, given: unknown, variables: Variables): unknown {
  if (!hasOperatorKeys(given)) return given;
  return mapValues(given, (operand, key) => {
    if (key === '$all' && isList(operand))
      return operand.map((each) => storedOperators(shape, each, variables));
    if (key === '$not') return storedOperators(shape, operand, variables);
    return key === '$elemMatch' ? storedMatch(itemShapeOf(shape), operand, variables) : operand;
  });
}

function entryOn(shape: Shape, key: string, given: unknown, variables: Variables): Dictionary {
  if (LOGIC.includes(key) && isList(given))
    return { [key]: given.map((each) => filterOn(shape, each, variables)) };
  if (key === '$expr') return { [key]: translated(given, variables)[0] };
  for (const { node } of key === '$jsonSchema' ? shape.sources : [])
    if (node)
      refuseProperties(
        node,
        namesInSchema(given).filter((name) => !shape.keys.has(name)),
        key,
      );
  if (key.startsWith('$')) return storedOperators(shape, { [key]: given }, variables) as Dictionary;
  const place = placeOf(shape, key);
  const [first, ...others] = asInFind(shape, place, given);
  if (first && others.every((other) => isDeepStrictEqual(first, other))) return first;
  if (first && place.path !== key)
    throw unclear(key, 'the documents are of models that store it differently');
  return { [place.path]: storedOperators(place.shape, given, variables) };
}

function filterOn(shape: Shape, filter: unknown, variables: Variables): unknown {
  if (!isPlainObject(filter)) return filter;
  const ready = translatedPartsOf(filter);
  return allOf(
    ...Object.entries(filter).map(([key, given]) =>
      isTranslatedPart(ready, given, key) ? { [key]: given } : entryOn(shape, key, given, variables),
    ),
  );
}

/** The start of a stored path that stages have changed, and the shape of the value there. */
function changedStart(shape: Shape, [key = '', ...rest]: readonly string[]): [prefix: string, shape: Shape] {
  const part = shape.keys.get(key);
  const [prefix, inner] = part ? changedStart(part, rest) : ['', shape];
  return [part ? under(key, prefix) : '', inner];
}

/** Hides a path from a walk that passes over operators. */
const ASIDE = '$ ';

/** A stored filter that looks under old keys too, as that of `find` does. The paths into each joined model are taken together. */
function withOldKeys(shape: Shape, filter: Dictionary): Dictionary {
  const starts = new Map<string, Shape>();
  const startOf = (path: string): [string, Shape] => changedStart(shape, path.split('.'));
  mapPaths(filter, (path) => (starts.set(...startOf(path)), path));
  let result = filter;
  for (const [prefix, { sources }] of starts)
    for (const source of sources) {
      if (!source.node || !hasOldKeys(source.node)) continue;
      const own = mapPaths(result, (path) => {
        if (path.startsWith('$') || startOf(path)[0] !== prefix) return ASIDE + path;
        return prefix === '' ? path : `it${path.slice(prefix.length)}`;
      });
      const node = prefix === '' ? source.node : holderOf(source, source.node);
      const found = underEitherName(node, own, knownBinding(source.schema).storage.settings);
      result = mapPaths(prefix === '' ? found : behind(prefix, found), (path) =>
        path.startsWith(ASIDE) ? path.slice(ASIDE.length) : path,
      );
    }
  return result;
}

/** The paths at which a filter has undefined for a condition or an operand. An object that is compared whole may have it. */
function undefinedIn(given: unknown, isValue: boolean = false): (string | number)[][] {
  if (given === undefined) return [[]];
  if (!isContainer(given) || (isValue && !isList(given) && !hasOperatorKeys(given))) return [];
  return Object.entries(given).flatMap(([key, part]) => {
    const holdsValue = isList(given) ? isValue : key !== '$elemMatch' && !LOGIC.includes(key);
    return undefinedIn(part, holdsValue).map((path) => [isList(given) ? Number(key) : key, ...path]);
  });
}

/** The driver would send null in its place, which finds the documents that lack the field. */
function refuseUndefined(shape: Shape, filter: unknown): void {
  const paths = isPlainObject(filter) ? undefinedIn(filter) : [];
  const mapped = paths.length > 0 && sourcesIn(shape).find(({ schema }) => bindingOf(schema));
  if (mapped)
    translatingQuery(knownBinding(mapped.schema), (encoder) => {
      for (const path of paths) encoder.reportAt(path, 'missing', {}, UNDEFINED_IN_FILTER);
      return {};
    });
}

/** A filter on documents of this shape, with stored names. */
export function storedMatch(shape: Shape, filter: unknown, variables: Variables): unknown {
  refuseUndefined(shape, filter);
  const stored = filterOn(shape, filter, variables);
  return isPlainObject(stored) ? withOldKeys(shape, stored) : stored;
}
