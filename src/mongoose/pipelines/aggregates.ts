/** Stands between an aggregate and its collection, where the pipeline is as its hooks and plugins have left it. */
import mongoose from 'mongoose';
import { isThenable, type Dictionary } from '../../core/internal.js';
import { AGGREGATE_MODEL, type MongooseModel } from '../internals/models.js';
import { forMethods, overrideGlobally, type Displaced } from '../internals/overrides.js';
import { isKnown, shapeOfCollection, shapeOfModel } from './collections.js';
import { storedOrder } from './expressions.js';
import { rowMarker } from './rows.js';
import type { Shape } from './shapes.js';
import { storedStages } from './stages.js';

/** The driver's cursor. */
interface Cursor {
  map(step: (row: unknown) => unknown): unknown;
}

interface Collection {
  aggregate(stages: unknown, options: Dictionary): Cursor | Promise<Cursor>;
}

type Prepared = readonly [
  stages: unknown,
  options: Dictionary,
  mark: ((row: unknown) => unknown) | undefined,
];

/** Mongoose 8 opens a cursor where nothing catches an error, so a fault comes out when that is read. */
function failingCursor(error: unknown): object {
  const fail = (): Promise<never> => Promise.reject(error as Error);
  const pass = (): Promise<void> => Promise.resolve();
  return { next: fail, toArray: fail, explain: fail, close: pass, addCursorFlag: pass };
}

/** What is sent for a pipeline, and the step that its rows go through. One that meets no mapped schema is sent as it is. */
function prepared(model: MongooseModel, given: unknown, options: Dictionary): Prepared {
  const shape = shapeOfModel(model);
  const sources = [...shape.sources];
  const shapeOf = (name: unknown): Shape => {
    const joined = shapeOfCollection(model.db, name);
    sources.push(...joined.sources);
    return joined;
  };
  const [stages, rows] = storedStages(given, { shape, variables: new Map(), shapeOf });
  const mark = sources.some(isKnown) ? rowMarker(rows, model.schema) : undefined;
  if (!sources.some(({ node }) => node)) return [given, options, mark];
  return [stages, options.hint ? { ...options, hint: storedOrder(shape, options.hint) } : options, mark];
}

function aggregate(model: MongooseModel, given: unknown, options: Dictionary): unknown {
  let plan: Prepared;
  try {
    plan = prepared(model, given, options);
  } catch (error) {
    return failingCursor(error);
  }
  const [stages, sent, mark] = plan;
  const marking = (cursor: Cursor): unknown => (mark ? cursor.map(mark) : cursor);
  const cursor = (model.collection as unknown as Collection).aggregate(stages, sent);
  // Mongoose gives a promise while it is not connected.
  return isThenable(cursor) ? Promise.resolve(cursor).then(marking) : marking(cursor);
}

const standIns = new WeakSet<object>();

/**
 * Mongoose takes the collection from the aggregate's model before it runs a hook. So the model has a stand-in until then,
 * and `Model.collection` stays the raw one.
 */
function throughStandIn(this: Dictionary, displaced: Displaced, ...args: unknown[]): unknown {
  const model = this[AGGREGATE_MODEL] as MongooseModel | undefined;
  if (!model?.schema || standIns.has(model)) return displaced(...args);
  const restore = (): unknown =>
    this[AGGREGATE_MODEL] === standIn ? (this[AGGREGATE_MODEL] = model) : undefined;
  const send = (stages: unknown, options: Dictionary = {}): unknown => aggregate(model, stages, options);
  const collection = new Proxy(model.collection, {
    get: (raw, key): unknown => (key === 'aggregate' ? send : Reflect.get(raw, key)),
  });
  const standIn = Object.create(model, {
    collection: { value: collection },
    hooks: { get: () => (restore(), model.hooks) },
  }) as object;
  standIns.add(standIn);
  this[AGGREGATE_MODEL] = standIn;
  try {
    return displaced(...args);
  } finally {
    restore();
  }
}

/** A schema that is not mapped may join one that is, so this sits on Mongoose's own class. */
export function bindAggregates(): void {
  overrideGlobally(mongoose.Aggregate.prototype, forMethods('exec explain cursor', throughStandIn));
}
