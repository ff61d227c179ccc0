import {
  FAIL,
  gather,
  isList,
  isObject,
  isPlainObject,
  mainPath,
  modelOf,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import { tagsOf } from '../paths/layout.js';
import { dotted, mapTargets, under, type Target } from '../paths/property-paths.js';
import type { QueryEncoder } from '../paths/query-encoder.js';
import type { Shape } from '../paths/shapes.js';
import { ConditionWriter, type ItemFilter } from './conditions.js';
import { allOf, anyName } from './equality.js';

/** The operators that join filters. */
export const LOGIC: readonly string[] = ['$and', '$or', '$nor'];
/** What to say of `undefined`, which the driver would leave out or send as null. */
export const UNDEFINED_IN_FILTER =
  'is undefined in a filter, which would then match more than was meant; leave the key out';
function translateText(given: unknown, encoder: QueryEncoder): unknown {
  if (!isPlainObject(given)) return encoder.wrongType('object', given);
  const text = (value: unknown): unknown =>
    typeof value === 'string' ? encoder.text(value) : encoder.wrongType('string', value);
  const flag = (value: unknown): unknown =>
    typeof value === 'boolean' ? value : encoder.wrongType('boolean', value);
  return encoder.options(given, {
    $search: text,
    $language: text,
    $caseSensitive: flag,
    $diacriticSensitive: flag,
  });
}

function translateLogic(node: TypeNode, key: string, given: unknown, encoder: QueryEncoder): unknown {
  if (key === '$text') return translateText(given, encoder);
  if (!LOGIC.includes(key)) return encoder.unknownKey([], key, [...LOGIC, '$text']);
  if (!isList(given)) return encoder.wrongType('list', given);
  if (given.length === 0) return encoder.report('too_small', { minimum: 1, unit: 'items', length: 0 });
  const translate = (): unknown =>
    encoder.items(given, given, () => ({ encode: (each) => translateFilter(node, each, encoder) }));
  return key === '$nor' ? encoder.negating(translate) : translate();
}

/** The filter for the condition on one path of property names. There is none after a fault. */
export function conditionsOn(
  node: TypeNode,
  path: string,
  given: unknown,
  encoder: QueryEncoder,
  itemFilter: ItemFilter,
): Dictionary[] {
  const write = (target: Target): Dictionary =>
    new ConditionWriter(target, encoder, itemFilter).filter(given);
  if (given !== undefined) return mapTargets(node, { [path]: given }, encoder, write);
  encoder.reportAt([path], 'missing', {}, UNDEFINED_IN_FILTER);
  return [];
}

/** The filter with stored names and BSON values. Faults are reported, and leave `FAIL` somewhere inside. */
export function translateFilter(node: TypeNode, filter: unknown, encoder: QueryEncoder): unknown {
  if (!isObject(filter)) return encoder.wrongType('object', filter);
  encoder.descend();
  const parts = gather(Object.entries(filter), ([key, given]): Dictionary[] => {
    if (key.startsWith('$'))
      return [{ [key]: encoder.at(key, { encode: () => translateLogic(node, key, given, encoder) }, given) }];
    return conditionsOn(node, key, given, encoder, translateFilter);
  });
  return allOf(...parts);
}

/** The paths and conditions that keep a command to these cases of a tagged type. There is none for a fallback, which has no tag. */
export function tagConditions(cases: readonly Shape[], prefix: string = ''): [string, unknown][] {
  const tags = gather(cases, tagsOf);
  if (tags.length === 0) return [];
  return [...new Set(tags.map((tag) => dotted(mainPath(tag))))].flatMap((path) => {
    const own = tags.filter((tag) => dotted(mainPath(tag)) === path);
    const names = [...new Set(own.flatMap(({ tagNames }) => tagNames ?? []))];
    return own.length === cases.length ? [[under(prefix, path), anyName(names)]] : [];
  });
}

/** The condition that keeps a command to the documents of this type, if it is a subtype. */
export function ownTagOf(node: TypeNode): [string, unknown][] {
  const model = modelOf(node);
  return model && tagsOf(model).length > 0 ? tagConditions([model]) : [];
}

/** As `translateFilter`. For a subtype it also asks for its tag, so that it cannot reach the other cases in the collection. */
export function buildFilter(node: TypeNode, filter: unknown, encoder: QueryEncoder): unknown {
  const translated = translateFilter(node, filter, encoder);
  const tags = Object.fromEntries(ownTagOf(node));
  return isObject(translated) ? allOf(translated, tags) : FAIL;
}
