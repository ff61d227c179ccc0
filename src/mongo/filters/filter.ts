import {
  FAIL,
  getKey,
  isList,
  isObject,
  isPlainObject,
  modelOf,
  type Dictionary,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import type { QueryEncoder } from '../paths/query-encoder.js';
import { dotted, eachTarget } from '../paths/stored-path.js';
import { ConditionWriter } from './conditions.js';
import { allOf, anyName } from './equality.js';

const LOGIC = ['$and', '$or', '$nor'];
/** What to say of `undefined`, which the driver would leave out or send as null. */
export const UNDEFINED_IN_FILTER =
  'is undefined in a filter, which would then match more than was meant; leave the key out';
const TEXT_OPTIONS: Readonly<Record<string, string>> = {
  $search: 'string',
  $language: 'string',
  $caseSensitive: 'boolean',
  $diacriticSensitive: 'boolean',
};

function translateText(given: unknown, encoder: QueryEncoder): unknown {
  if (!isPlainObject(given)) return encoder.wrongType('object', given);
  const entries: [string, unknown][] = Object.entries({ $search: undefined, ...given });
  const encodeAt =
    (key: string) =>
    (value: unknown): unknown => {
      const type = getKey(TEXT_OPTIONS, key);
      if (typeof type !== 'string') return encoder.unknownKey([], key, Object.keys(TEXT_OPTIONS));
      return typeof value !== type
        ? encoder.wrongType(type, value)
        : typeof value === 'string'
          ? encoder.text(value)
          : value;
    };
  return Object.fromEntries(
    entries.map(([key, value]) => [key, encoder.at(key, { encode: encodeAt(key) }, value)]),
  );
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

/** The filter with stored names and BSON values. Faults are reported, and leave `FAIL` somewhere inside. */
export function translateFilter(node: TypeNode, filter: unknown, encoder: QueryEncoder): unknown {
  if (!isObject(filter)) return encoder.wrongType('object', filter);
  encoder.descend();
  const parts: Dictionary[] = [];
  for (const [key, given] of Object.entries(filter)) {
    if (key.startsWith('$'))
      parts.push({
        [key]: encoder.at(key, { encode: () => translateLogic(node, key, given, encoder) }, given),
      });
    else if (given === undefined) encoder.reportAt([key], 'missing', {}, UNDEFINED_IN_FILTER);
    else
      eachTarget(node, { [key]: given }, encoder, (target) =>
        parts.push(new ConditionWriter(target, encoder, translateFilter).filter(given)),
      );
  }
  return allOf(...parts);
}

/** What keeps a subtype to its own documents. */
export function tagFilter(model: Model | undefined): Dictionary {
  const tags = (model?.fields ?? []).flatMap(({ paths: [path], tagNames }) =>
    tagNames && path ? [[dotted(path), anyName(tagNames)] as const] : [],
  );
  return Object.fromEntries(tags);
}

/** As `translateFilter`. For a subtype it also asks for its tag, so that it cannot reach the other cases in the collection. */
export function buildFilter(node: TypeNode, filter: unknown, encoder: QueryEncoder): unknown {
  const translated = translateFilter(node, filter, encoder);
  return isObject(translated) ? allOf(translated, tagFilter(modelOf(node))) : FAIL;
}
