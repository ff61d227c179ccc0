/** Hides keys in the results of lean queries and inserts, and of queries that leave out the discriminator key. It uses no hook, as a query can skip those. */
import mongoose, { type PopulateOptions, type Schema } from 'mongoose';
import {
  DefinitionError,
  isList,
  isObject,
  isPlainObject,
  mapValues,
  modelClassOf,
  type Dictionary,
} from '../../../core/internal.js';
import { mapParts } from '../../../mongo/paths/stored-values.js';
import { bindingOf } from '../../binding/binding.js';
import { isDocument } from '../../internals/documents.js';
import {
  modelNamed,
  setFirstTransform,
  type Method,
  type MongooseModel,
  type Query,
} from '../../internals/models.js';
import type { Displaced } from '../../internals/overrides.js';
import { extentsOfQuery, fetchesFor, leanExtents } from '../../internals/projections.js';
import { joinOf, typeAt, valueTypesOf } from '../../internals/schemas.js';
import { nodesOf } from '../rules/members.js';
import { NO_RULES } from '../rules/rules.js';
import { hidesAnything } from '../rules/schema-positions.js';
import { hideIfUntagged } from './documents.js';
import { attachedTo } from './filter.js';
import { hideInDocument } from './plain-values.js';

/** The documents of each query that is being awaited. A cursor keeps none. */
const found = new WeakMap<Query, Dictionary[]>();

function hideInAll(query: Query, documents: readonly Dictionary[]): void {
  const positions = [{ schema: query.model.schema, prefix: '' }];
  for (const source of documents)
    hideInDocument(source, { ...NO_RULES, source, positions, fetches: fetchesFor(source) });
}

/**
 * The step that has a query's results hide their keys. It must come before the transforms and hooks, which may give them
 * away. It notes what was fetched for any schema, as a result may be populated into a document whose tests read it.
 */
function stepFor(query: Query): ((result: unknown) => unknown) | undefined {
  const { explain, includeResultMetadata } = query.getOptions();
  const { lean } = query.mongooseOptions();
  const [hides, extents] = [hidesAnything(query.model.schema), lean ? extentsOfQuery(query) : undefined];
  if (
    !(extents ?? (hides && (lean || query.model.discriminators))) ||
    !query.op?.startsWith('find') ||
    explain
  )
    return undefined;
  return (result: unknown): unknown => {
    const isWrapped =
      Boolean(includeResultMetadata) && query.op?.startsWith('findOneAnd') && isPlainObject(result);
    const results = isList(result) ? result : [isWrapped ? result.value : result];
    results.filter(isDocument).forEach(hideIfUntagged);
    if (!lean) return result;
    const documents = results.filter(isPlainObject);
    if (extents) for (const document of documents) leanExtents.set(document, extents);
    if (hides) hideInAll(query, documents);
    if (found.has(query)) found.set(query, documents);
    return result;
  };
}

/** The model that is populated from, or all of the connection's where only the documents will tell. */
function modelsFor(
  { schema, db }: MongooseModel,
  { path, model, populate }: PopulateOptions,
): MongooseModel[] {
  const type = typeAt(schema, path);
  const options = type ? valueTypesOf(type)[0]?.options : joinOf(schema, path);
  const known = [modelNamed(db, model ?? options?.ref) ?? []].flat();
  return known.length > 0 && populate === undefined ? known : [...known, ...Object.values(db.models)];
}

/** The option `clone` of `populate` copies lean documents where no plugin can follow. Throws if such a copy would show a hidden key. */
function refuseLeanClones(query: Query): void {
  const { lean, populate = {} } = query.mongooseOptions();
  for (const each of Object.values(Object(populate) as Record<string, PopulateOptions>)) {
    const isCopied = each.clone === true && Boolean(each.options?.lean ?? lean);
    if (isCopied && modelsFor(query.model, each).some(({ schema }) => hidesAnything(schema)))
      throw new DefinitionError(
        `populate('${each.path}') would copy lean documents, and hiddenBy cannot hide the keys of the copies. Remove the option "clone", or do not use lean.`,
      );
  }
}

/** Stands in front of the last method that a query calls before it is sent. */
export function hideResults(this: Query, displaced: Displaced, ...args: unknown[]): unknown {
  const options = displaced(...args);
  const schema = (this.model as MongooseModel | undefined)?.schema;
  if (schema) refuseLeanClones(this);
  if (schema && !bindingOf(schema)) setFirstTransform(this, stepFor(this));
  return options;
}

/** Plugins such as those for lean defaults and getters take their options from `lean`, and add parts that must hide their keys too. */
export function hideAfterPlugins(schema: Schema): void {
  const helpers = schema.query as Record<string, Method<Query> | undefined>;
  const { exec = Reflect.get(mongoose.Query.prototype, 'exec') as Method<Query> } = helpers;
  helpers.exec = async function (...args) {
    found.set(this, []);
    const result = await exec.apply(this, args);
    if (typeof this.mongooseOptions().lean === 'object') hideInAll(this, found.get(this) ?? []);
    found.delete(this);
    return result;
  };
}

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

/** Stands in front of `Model.insertMany`. A lean one runs no query and makes no document: it gives back the rows that it was given. */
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
