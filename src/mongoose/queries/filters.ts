import { inStoredForm } from '../../core/values/bson.js';
import { mapValues } from '../../core/values/keys.js';
import {
  bsonTypeOf,
  isBytes,
  isList,
  isPlainObject,
  tagOf,
  type Dictionary,
} from '../../core/values/shapes.js';
import { OPERATORS } from '../../mongo/filters/conditions.js';
import { allOf } from '../../mongo/filters/equality.js';
import { translateFilter } from '../../mongo/filters/filter.js';
import { hasOperatorKeys } from '../../mongo/filters/operators.js';
import type { QueryEncoder } from '../../mongo/paths/query-encoder.js';
import { storage } from '../internals/binding.js';
import { storedPathOf, type PathScope } from '../internals/paths.js';
import { newEncoder, targetOf } from '../internals/values.js';

const LOGIC = ['$and', '$or', '$nor'];

/** What a query compares with is not stored, so it is held to its type and to no rule. */
export const queryEncoder = (): QueryEncoder => newEncoder({ ...storage().settings, storage: false });

/** Whether a condition has a value of the driver's or an operator that only Mongoose knows, and no path inside it. */
function isForMongoose(condition: unknown): boolean {
  if (isList(condition)) return condition.some(isForMongoose);
  if (!isPlainObject(condition))
    return bsonTypeOf(condition) !== undefined || isBytes(condition) || tagOf(condition) === 'RegExp';
  return (
    !('$elemMatch' in condition) &&
    Object.entries(condition).some(
      ([key, value]) => key.startsWith('$') && (!OPERATORS.includes(key) || isForMongoose(value)),
    )
  );
}

function holdsUndefined(condition: unknown): boolean {
  return (
    condition === undefined ||
    ((isList(condition) || isPlainObject(condition)) && Object.values(condition).some(holdsUndefined))
  );
}

function translateCondition(
  scope: PathScope,
  path: string,
  given: unknown,
  encoder: QueryEncoder,
): Dictionary {
  const condition = tagOf(given) === 'RegExp' ? { $regex: given } : given;
  if (targetOf(scope.node, path) === undefined) {
    if (holdsUndefined(given)) encoder.reportAt([path], 'missing', {});
    return { [storedPathOf(scope, path, encoder)]: given };
  }
  const own = queryEncoder();
  own.path.push(...encoder.path);
  const translated = own.run(() => translateFilter(scope.node, { [path]: condition }, own)) as Dictionary;
  if (own.findings.length === 0) return translated;
  if (isForMongoose(given) && !holdsUndefined(given)) return { [storedPathOf(scope, path, encoder)]: given };
  for (const finding of own.findings) encoder.add(finding);
  return {};
}

/**
 * A filter with stored names, from one that has property names, stored names or both.
 *
 * @param ready - The keys whose conditions came from a Mongo helper.
 */
export function storedFilter(
  scope: PathScope,
  filter: Dictionary,
  encoder: QueryEncoder,
  ready: ReadonlySet<string> = new Set(),
): Dictionary {
  if (inStoredForm.has(filter)) return { ...filter };
  const encode = (each: unknown): unknown =>
    isPlainObject(each) ? storedFilter(scope, each, encoder) : encoder.wrongType('object', each);
  const parts = Object.entries(filter).map(([key, given]): Dictionary => {
    if (ready.has(key)) return { [key]: given };
    if (LOGIC.includes(key) && isList(given))
      return {
        [key]: encoder.at(key, { encode: () => encoder.items(given, given, () => ({ encode })) }, given),
      };
    return key.startsWith('$') ? { [key]: given } : translateCondition(scope, key, given, encoder);
  });
  return allOf(...parts);
}

/** Mongoose takes a list for `$in` on a Mixed path, so a list to compare with is given under `$eq`. */
export function withEquality(filter: unknown): unknown {
  if (!isPlainObject(filter)) return filter;
  return mapValues(filter, (condition, key) => {
    if (LOGIC.includes(key) && isList(condition)) return condition.map(withEquality);
    if (key.startsWith('$'))
      return key === '$elemMatch' || key === '$not' ? withEquality(condition) : condition;
    if (isList(condition)) return key === '_id' ? condition : { $eq: condition };
    return hasOperatorKeys(condition) ? withEquality(condition) : condition;
  });
}
