import {
  allPaths,
  gather,
  isPlainObject,
  mainPath,
  type Dictionary,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { itemCondition } from '../../mongo/filters/conditions.js';
import { itemUnderEitherName } from '../../mongo/filters/either-name.js';
import { tagsOf } from '../../mongo/paths/layout.js';
import { hasOldKeys, underEveryName } from '../../mongo/paths/old-keys.js';
import { dotted, pathOfStep, under } from '../../mongo/paths/property-paths.js';
import type { QueryEncoder } from '../../mongo/paths/query-encoder.js';
import { inOrder } from '../../mongo/paths/stored-values.js';
import { markTranslated, translatedPartsOf } from '../../mongo/paths/translated-commands.js';
import { stepsTo, type PathStep } from '../../mongo/paths/walk.js';
import { knownBinding, unstoredOf } from '../binding/binding.js';
import {
  findStored,
  namesakesIn,
  storedPathOf,
  targetOf,
  toStored,
  type PathScope,
  type SchemaScope,
} from '../binding/paths.js';
import { dottedEntries } from '../internals/projections.js';
import { itemFilterAt } from './filters.js';

const SIGNED = /^([+-]?)(.*)$/s;

/** A sort with stored paths, in the order given. A `$` key, or one with a value like `{ $meta }`, is left as it is. */
export function storedSort(scope: PathScope, sort: Dictionary, encoder: QueryEncoder): Dictionary {
  return inOrder(
    Object.entries(sort).map(([path, direction]) => [
      isPlainObject(direction) || path.startsWith('$') ? path : storedPathOf(scope, path, encoder),
      direction,
    ]),
  );
}

/** The stored paths of the tags of the nested objects that a path goes into, without which those cannot be read. */
function tagsAlong(end: PathStep): string[] {
  return gather(stepsTo(end), ({ owner, before }) =>
    owner && before?.before
      ? tagsOf(owner).map((tag) => under(pathOfStep(before), dotted(mainPath(tag))))
      : [],
  );
}

/** A key may start with Mongoose's `+` or `-`. A field that may be stored under several keys needs them all. */
export function storedProjection(scope: SchemaScope, fields: Dictionary, encoder: QueryEncoder): Dictionary {
  const { node, schema } = scope;
  const entries = gather(dottedEntries(fields), ([key, value]): [string, unknown][] => {
    const [, sign = '', path = ''] = SIGNED.exec(key) ?? [];
    // An earlier translation has put it beside its main key, as this one will.
    if (namesakesIn(node, path).length > 0 && Object.hasOwn(fields, sign + toStored(node, path))) return [];
    const target = targetOf(node, path);
    const { field, before } = target?.last ?? {};
    const item = target?.node.item;
    const picks = isPlainObject(value) && translatedPartsOf(value).length === 0 && value.$elemMatch;
    if (item && isPlainObject(picks)) {
      const $elemMatch = itemCondition(item, picks, encoder, itemFilterAt(scope, target.path));
      // A query may be translated again.
      return [[target.path, markTranslated({ $elemMatch })]];
    }
    if (field?.spread && before)
      return allPaths(field).map((keys) => [sign + under(pathOfStep(before), dotted(keys)), value]);
    const isComputed =
      typeof value === 'object' ||
      typeof value === 'string' ||
      unstoredOf(knownBinding(schema)).includes(path) ||
      schema.pathType(path) === 'virtual';
    const own = sign + (isComputed && !target ? path : storedPathOf(scope, path, encoder));
    const end =
      sign === '' && (value === 1 || value === true) ? (target?.last ?? findStored(node, own)) : undefined;
    return [own, ...(end ? tagsAlong(end) : [])].map((each) => [each, value]);
  });
  if (!hasOldKeys(node)) return Object.fromEntries(entries);
  // Mongoose casts each `$elemMatch` as a filter, where a namesake means its property. So the checkpoint adds that key.
  const isLater = ([key, value]: [string, unknown]): boolean =>
    isPlainObject(value) && '$elemMatch' in value && namesakesIn(node, key).length > 0;
  const all = Object.entries(withOldKeys(node, Object.fromEntries(entries)));
  return Object.fromEntries(all.filter((entry) => !isLater(entry)));
}

/** Whether a projection's value takes or leaves what is stored at its path, and works out nothing from other paths. */
function selects(value: unknown): boolean {
  if (!isPlainObject(value)) return typeof value === 'number' || typeof value === 'boolean';
  return '$elemMatch' in value || [value.$slice].flat().every((each) => typeof each === 'number');
}

/**
 * A stored projection that does to a field's old keys what it does to the main key.
 *
 * @param settings - Given once Mongoose has cast it, so that an `$elemMatch` looks under the items' old keys too.
 */
export function withOldKeys(node: TypeNode, projection: Dictionary, settings?: Settings): Dictionary {
  if (!hasOldKeys(node)) return projection;
  const entries = Object.entries(projection).flatMap(([key, given]): [string, unknown][] => {
    const [, sign = '', path = ''] = SIGNED.exec(key) ?? [];
    if (!selects(given) || path.endsWith('.$')) return [[key, given]];
    const item =
      settings && isPlainObject(given) && given.$elemMatch ? findStored(node, path)?.node.item : undefined;
    const value =
      settings && item
        ? { $elemMatch: itemUnderEitherName(item, (given as Dictionary).$elemMatch, settings) }
        : given;
    return underEveryName(node, path).map((each) => [sign + each, value]);
  });
  // MongoDB refuses a path beside one that contains it.
  const isInside = (key: string): boolean => entries.some(([other]) => key.startsWith(`${other}.`));
  return Object.fromEntries(entries.filter(([key]) => Object.hasOwn(projection, key) || !isInside(key)));
}
