/** Hides keys in the results of lean queries, and of those that leave out the discriminator key. It uses no hook, as a query can skip those. */
import mongoose, { type Schema } from 'mongoose';
import { isList, isPlainObject, type Dictionary } from '../../../core/internal.js';
import { bindingOf } from '../../binding/binding.js';
import type { Displaced } from '../../internals/overrides.js';
import {
  isDocument,
  setFirstTransform,
  type Method,
  type MongooseModel,
  type Query,
} from '../../internals/private-members.js';
import { NO_RULES } from '../rules/rules.js';
import { hidesAnything } from '../rules/schema-positions.js';
import { fetchesOf } from '../rules/sources.js';
import { hideIfUntagged } from './documents.js';
import { refuseLeanClones } from './lean-clones.js';
import { hideInDocument } from './plain-values.js';

/** The documents of each query that is being awaited. A cursor keeps none. */
const found = new WeakMap<Query, Dictionary[]>();

function hideInAll(query: Query, documents: readonly Dictionary[]): void {
  const positions = [{ schema: query.model.schema, prefix: '' }];
  const fetches = fetchesOf(query.projection());
  for (const source of documents) hideInDocument(source, { ...NO_RULES, source, positions, fetches });
}

/** The step that has a query's results hide their keys. It must come before the transforms and hooks, which may give them away. */
function stepFor(query: Query): ((result: unknown) => unknown) | undefined {
  const { explain, includeResultMetadata } = query.getOptions();
  const { lean } = query.mongooseOptions();
  if (!(lean || query.model.discriminators) || !query.op?.startsWith('find') || explain) return undefined;
  return (result: unknown): unknown => {
    const isWrapped =
      Boolean(includeResultMetadata) && query.op?.startsWith('findOneAnd') && isPlainObject(result);
    const results = isList(result) ? result : [isWrapped ? result.value : result];
    results.filter(isDocument).forEach(hideIfUntagged);
    if (!lean) return result;
    const documents = results.filter(isPlainObject);
    hideInAll(query, documents);
    if (found.has(query)) found.set(query, documents);
    return result;
  };
}

/** Stands in front of the last method that a query calls before it is sent. */
export function hideResults(this: Query, displaced: Displaced, ...args: unknown[]): unknown {
  const options = displaced(...args);
  const schema = (this.model as MongooseModel | undefined)?.schema;
  if (schema) refuseLeanClones(this);
  if (schema && !bindingOf(schema) && hidesAnything(schema)) setFirstTransform(this, stepFor(this));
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
