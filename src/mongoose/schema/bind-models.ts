import mongoose, { type Schema } from 'mongoose';
import { bindingOf } from '../binding/binding.js';
import { installCheckpoint } from '../checkpoint/collection.js';
import { translateIndexes, translateOptions } from '../checkpoint/schema-options.js';
import { tieValidation } from '../documents/validation.js';
import { forMethods, override } from '../internals/overrides.js';
import type { Method, MongooseModel } from '../internals/private-members.js';
import { translateBulk } from '../queries/bulk.js';
import { tieConnection } from '../queries/connection.js';
import { QUERY_OVERRIDES } from '../queries/queries.js';
import { STATIC_OVERRIDES } from '../queries/statics.js';
import { showStoredNames } from '../queries/stored-names.js';

/** These set a model's statics or its collection anew. */
const RETYING = forMethods('discriminator useConnection', (displaced, ...args) =>
  tieModel(displaced(...args) as MongooseModel),
);

const hooked = new WeakSet<object>();

/** The overrides go on the model and not on its schema, so that they stand in front of the app's and its plugins'. */
function tieModel(model: MongooseModel): MongooseModel {
  const { schema, hooks } = model;
  if (typeof model.modelName !== 'string' || !bindingOf(schema)) return model;
  installCheckpoint(model);
  override(model, { ...STATIC_OVERRIDES, ...RETYING });
  override(model.Query.prototype, QUERY_OVERRIDES);
  showStoredNames(model);
  tieValidation(model.prototype, schema);
  tieConnection(model.db);
  if (!hooked.has(hooks)) hooks.pre('bulkWrite', translateBulk);
  hooked.add(hooks);
  translateOptions(schema);
  translateIndexes(schema);
  // An index that cannot be translated is found now, and not while it is built in the background.
  schema.indexes();
  Object.values(model.discriminators ?? {}).forEach(tieModel);
  return model;
}

/**
 * Ties each model that is made from the schema, or from a copy of it. Mongoose calls a model's `init` as it makes the
 * model. The event is for an app that replaces that static afterwards.
 */
export function tieModels(schema: Schema): void {
  const displaced = (schema.statics.init ?? Reflect.get(mongoose.Model, 'init')) as Method<MongooseModel>;
  Object.assign(schema.statics, {
    init(this: MongooseModel, ...args: unknown[]): unknown {
      return displaced.apply(tieModel(this), args);
    },
  });
  schema.on('init', tieModel);
  translateIndexes(schema);
}
