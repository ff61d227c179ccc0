/** A lean `insertMany` runs no query and makes no document: it gives back the rows that it was given. */
import type { Schema } from 'mongoose';
import { isList, isObject, mapValues, modelClassOf, type Dictionary } from '../../../core/internal.js';
import { mapParts } from '../../../mongo/paths/stored-values.js';
import { bindingOf } from '../../binding/binding.js';
import { isDocument } from '../../internals/documents.js';
import type { MongooseModel } from '../../internals/models.js';
import type { Displaced } from '../../internals/overrides.js';
import { nodesOf } from '../rules/members.js';
import { NO_RULES } from '../rules/rules.js';
import { hidesAnything } from '../rules/schema-positions.js';
import { attachedTo } from './filter.js';
import { hideInDocument } from './plain-values.js';

/** Copies all that could be given a `toJSON`. What has one from `hiddenBy`, as a populated document does, keeps it. */
const copyOf = (value: unknown): unknown => (attachedTo(value) ? value : mapParts(value, copyOf));

/** The rows are the caller's, and may be frozen or instances of a class, so it is a copy that hides its keys. */
function hiding(row: unknown, schema: Schema): unknown {
  if (!isObject(row) || row instanceof Error) return row;
  const source = mapValues(isDocument(row) ? (row.toObject as () => Dictionary)() : { ...row }, copyOf);
  const own = modelClassOf(row);
  const { toJSON } = row;
  // What the row hid by itself stays hidden.
  if (typeof toJSON === 'function' && !own)
    Object.defineProperty(source, 'toJSON', {
      value: toJSON.bind(row),
      enumerable: false,
      configurable: true,
    });
  const [nodes, positions] = [own ? nodesOf(own) : [], [{ schema, prefix: '' }]];
  hideInDocument(source, { ...NO_RULES, source, nodes, positions });
  return source;
}

function hideUnder(holder: unknown, key: string, schema: Schema): void {
  const rows: unknown = Reflect.get(Object(holder) as object, key);
  if (isList(rows)) (holder as Dictionary)[key] = rows.map((row) => hiding(row, schema));
}

async function hideInserted(pending: unknown, schema: Schema): Promise<unknown> {
  try {
    const result: unknown = await pending;
    if (isList(result)) return result.map((row) => hiding(row, schema));
    // With `rawResult`, an unordered write lists its rows here.
    hideUnder((result as Dictionary | undefined)?.mongoose, 'results', schema);
    return result;
  } catch (error) {
    for (const key of ['insertedDocs', 'results']) hideUnder(error, key, schema);
    hideUnder((error as Dictionary | undefined)?.mongoose, 'results', schema);
    throw error;
  }
}

/** Stands in front of `Model.insertMany`. */
export function hideLeanInserts(
  this: MongooseModel | undefined,
  displaced: Displaced,
  ...args: unknown[]
): unknown {
  const [result, schema] = [displaced(...args), this?.schema];
  const isLean = Boolean((args[1] as Dictionary | null | undefined)?.lean);
  return isLean && schema && !bindingOf(schema) && hidesAnything(schema)
    ? hideInserted(result, schema)
    : result;
}
