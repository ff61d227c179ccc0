import {
  collectionKeyOf,
  MODEL_COLLECTION,
  QUERY_COLLECTION,
  stateOfDocument,
  type Doc,
  type MongooseModel,
  type Query,
} from '../internals/internals.js';
import { checkpointFor, rawOf } from './collection.js';

const collections = new WeakMap<Query, object>();

/** Mongoose assigns the raw collection again when a model changes its connection. */
function standIn<This>(holder: object, key: PropertyKey, get: (this: This) => unknown): void {
  Object.defineProperty(holder, key, { get, set: () => undefined, configurable: true });
}

/** Puts the checkpoint in each place where Mongoose looks for a model's collection. `Model.collection` stays the raw one. */
export function installCheckpoint(model: MongooseModel): void {
  standIn<Doc>(model.prototype, collectionKeyOf(model), function () {
    const own = this.constructor as unknown as MongooseModel;
    const { timestamps } = stateOfDocument(this).saveOptions ?? {};
    return checkpointFor(own.collection, own, { document: this, timestamps });
  });
  standIn<MongooseModel>(model, MODEL_COLLECTION, function () {
    return checkpointFor(this.collection, this);
  });
  Object.defineProperty(model.Query.prototype, QUERY_COLLECTION, {
    configurable: true,
    get(this: Query) {
      const { timestamps } = this.mongooseOptions();
      return checkpointFor(collections.get(this) ?? this.model.collection, this.model, { timestamps });
    },
    set(this: Query, collection: object) {
      collections.set(this, rawOf(collection));
    },
  });
}
