/** Mongoose's models and queries as this library uses them, and the private methods that it overrides. */
import mongoose, { type Schema } from 'mongoose';
import { DefinitionError, type Dictionary } from '../../core/internal.js';
import type { Doc } from './documents.js';

/** A function that Mongoose calls with a document, a query or a model as `this`. */
export type Method<This> = (this: This, ...args: unknown[]) => unknown;

/** A connection, with the models that it has. */
export interface Connection {
  readonly models: Readonly<Record<string, MongooseModel>>;
  readonly client: { readonly bulkWrite: Method<object> };
}

/** What `mongoose.model()` gives, as opposed to this library's `Model`. */
export interface MongooseModel {
  new (input?: unknown): Doc;
  readonly modelName: string;
  /** For a discriminator. */
  readonly baseModelName?: string;
  readonly schema: Schema;
  readonly db: Connection;
  /** The raw collection, past the checkpoint. */
  readonly collection: { readonly name: string };
  readonly prototype: object;
  readonly Query: { readonly prototype: object };
  readonly hooks: { pre(name: string, hook: Method<MongooseModel>): void };
  hydrate(stored: unknown, projection?: Dictionary): Doc;
  readonly discriminators?: Readonly<Record<string, MongooseModel>>;
}

/** The part of Mongoose's query that is needed to translate it before it is sent. */
export interface Query {
  readonly model: MongooseModel;
  readonly op?: string;
  getFilter(): Dictionary | null;
  setQuery(filter: Dictionary): void;
  getUpdate(): unknown;
  setUpdate(update: unknown): void;
  getOptions(): Dictionary;
  mongooseOptions(): Dictionary;
  projection(fields?: Dictionary): Dictionary | undefined;
  cast(model: MongooseModel): unknown;
}

/** The model for a `ref`, which is a model or the name of one. */
export function modelNamed({ models }: Connection, ref: unknown): MongooseModel | undefined {
  const model = (typeof ref === 'string' ? models[ref] : ref) as MongooseModel | undefined;
  return model?.schema && model;
}

/** Marks a hook as one that the option `middleware: false` does not skip. */
export function builtIn<Hook extends object>(hook: Hook): Hook {
  return Object.assign(hook, { [Symbol.for('mongoose:built-in-middleware')]: true });
}

const IS_OWN = Symbol('first transform');

/** Has a query's result, or each document of its cursor, go through `step` first, and through no step set before. */
export function setFirstTransform(query: Query, step: ((result: unknown) => unknown) | undefined): void {
  const transforms = Reflect.get(query, '_transforms') as object[];
  // A clone of a query has the step of its original.
  const inherited = transforms.findIndex((each) => IS_OWN in each);
  if (inherited >= 0) transforms.splice(inherited, 1);
  if (step) transforms.unshift(Object.assign(step, { [IS_OWN]: true }));
}

/** The private method that is a document's last step before it is saved. */
export const BEFORE_SAVING = '$__delta';
/** What `bulkSave` calls in place of `validateSync`, in the versions of Mongoose that have it. */
export const VALIDATE_IN_BULK = '$__validateSync';
/** The private method that makes a query's options for the driver. A cursor calls it after its hooks. */
export const BEFORE_SENDING = '_optionsForExec';

/** The private method that casts a query's update, and drops the paths that the schema lacks. */
export const CAST_UPDATE = '_castUpdate';
/** The private method that fills a document with what was read, and runs its `init` hooks. */
export const HYDRATE = '$init';

/** The private method that casts what was read and fills in the defaults, before the query is given the document. */
export const CAST_STORED = '$__init';
/** The private method behind a document's `toObject` and `toJSON`. */
export const COPY = '$toObject';

/** The private method that gives what the object of a nested path stands for. */
export const NESTED_CONTENTS = '$__get';

/** Where an aggregate keeps its model. */
export const AGGREGATE_MODEL = '_model';
/** The private methods that send a write which gives a document back, and hydrate that. */
export const WRITING_FINDS = '_findOneAndUpdate _findOneAndReplace _findOneAndDelete';

/** Where a query keeps its update. Plugins read it there. */
export const QUERY_UPDATE = '_update';
/** Where a model and a query keep the collection that they send their commands to. */
export const MODEL_COLLECTION = '$__collection';
export const QUERY_COLLECTION = 'mongooseCollection';

function requireMember(name: string, isThere: boolean): void {
  if (!isThere)
    throw new DefinitionError(
      `Mongoose ${mongoose.version} has no ${name}, which strict-mapper/mongoose needs. Use Mongoose 8 or 9.`,
    );
}

/** The key under which a document keeps its collection. Throws unless the model has all that the checkpoint stands on. */
export function collectionKeyOf(model: MongooseModel): symbol {
  const name = 'mongoose#Model#collection';
  const keys = [model.prototype, Object.getPrototypeOf(model.prototype) as object].flatMap(
    Object.getOwnPropertySymbols,
  );
  const key = keys.find(({ description }) => description === name);
  requireMember(name, key !== undefined);
  requireMember(MODEL_COLLECTION, MODEL_COLLECTION in model);
  return key as symbol;
}

/** Throws if Mongoose lacks a private member without which a condition or a change would go untranslated. */
export function requireInternals(): void {
  const query = Reflect.construct(mongoose.Query, [undefined, undefined, undefined, {}]) as object;
  for (const name of [BEFORE_SAVING, CAST_STORED, COPY, HYDRATE])
    requireMember(name, name in mongoose.Model.prototype);
  for (const name of [
    BEFORE_SENDING,
    CAST_UPDATE,
    QUERY_COLLECTION,
    '_transforms',
    ...WRITING_FINDS.split(' '),
  ])
    requireMember(name, name in query);
  requireMember(AGGREGATE_MODEL, AGGREGATE_MODEL in new mongoose.Aggregate());
}
