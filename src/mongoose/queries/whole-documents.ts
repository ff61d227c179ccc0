/** Mongoose validates neither an upsert nor a replacement, though each can store a whole document. */
import { allPaths } from '../../core/models/model.js';
import { isList, isPlainObject, type Dictionary } from '../../core/values/shapes.js';
import type { Encoder } from '../../core/walk/encoder.js';
import { isStored, tiedBinding, type Binding } from '../internals/binding.js';
import { contentsOf, schemaOf, type MongooseModel } from '../internals/internals.js';
import { isObjectIdKey, newEncoder, translating } from '../internals/values.js';

/** The operators that make a key which is not there. */
const MAKING = '$set $setOnInsert $inc $mul $min $max $push $addToSet $currentDate $bit'.split(' ');

/** The paths that MongoDB copies from a filter into the document that it inserts. */
function equalPaths(filter: Dictionary): string[] {
  return Object.entries(filter).flatMap(([path, condition]) => {
    if (!path.startsWith('$')) return isOneValue(condition) ? [path] : [];
    const parts = isList(condition) && (path === '$and' || (path === '$or' && condition.length === 1));
    return parts ? condition.filter(isPlainObject).flatMap(equalPaths) : [];
  });
}

function isOneValue(condition: unknown): boolean {
  if (!isPlainObject(condition) || !Object.keys(condition).some((key) => key.startsWith('$'))) return true;
  return (
    '$eq' in condition || [condition.$in, condition.$all].some((list) => isList(list) && list.length === 1)
  );
}

/** Reports each required field that has none of these stored paths, unless Mongoose or MongoDB will add it. */
function requireFields({ model }: Binding, paths: readonly string[], encoder: Encoder): void {
  const keys = new Set(paths.map((path) => path.split('.')[0]));
  for (const field of model.fields.filter(isStored)) {
    const isAdded = field.timestamp !== undefined || field.tagNames !== undefined || isObjectIdKey(field);
    const parts = field.spread ? field.spread.fields.filter(({ isOptional }) => !isOptional) : [field];
    const isGiven = parts.every((part) => allPaths(part).some(([key]) => keys.has(key)));
    if (!field.isOptional && !isAdded && !isGiven) encoder.reportAt([field.property], 'missing', {});
  }
}

/** Refuses an upsert that would insert a document without a required field. Both parts have stored names. */
export function requireWholeUpsert(
  binding: Binding,
  filter: Dictionary,
  update: Dictionary,
  encoder: Encoder,
): void {
  const made = MAKING.flatMap((operator) => Object.keys(update[operator] ?? {}));
  requireFields(binding, [...equalPaths(filter), ...made], encoder);
}

/** Refuses a replacement that lacks a required field, or has a value that Mongoose would drop. */
export function requireWholeReplacement(Model: MongooseModel, given: Dictionary): void {
  const document = new Model(given);
  const [error] = Object.values({ ...(document.errors as Record<string, Error> | undefined) });
  if (error) throw error;
  const paths = Object.entries(contentsOf(document)).flatMap(([key, value]) =>
    value === undefined ? [] : [key],
  );
  const encoder = newEncoder();
  // A replacement keeps the `_id` that is stored.
  translating(encoder, () => {
    requireFields(tiedBinding(schemaOf(document)), ['_id', ...paths], encoder);
  });
}
