import mongoose, { type Schema } from 'mongoose';
import { bindingOf } from '../binding/binding.js';
import { installCheckpoint } from '../checkpoint/collection.js';
import { translateIndexes, translateOptions } from '../checkpoint/schema-options.js';
import { maskInspection } from '../documents/inspecting.js';
import { bindNestedObjects } from '../documents/nested-paths.js';
import { bindValidation } from '../documents/saving.js';
import type { Method, MongooseModel } from '../internals/models.js';
import { forMethods, override } from '../internals/overrides.js';
import { bindAggregates } from '../pipelines/aggregates.js';
import { bindConnection, translateBulk } from '../queries/bulk.js';
import { QUERY_OVERRIDES } from '../queries/queries.js';
import { STATIC_OVERRIDES } from '../queries/statics.js';
import { showStoredNames } from '../queries/stored-names.js';

/** The statics that set a model's statics or its collection anew, after which it is bound again. */
const REBINDING = forMethods('discriminator useConnection', (displaced, ...args) =>
  bindModel(displaced(...args) as MongooseModel),
);

/** The prototypes of a schema's documents, and of those of its subdocuments that are mapped, each with its schema. */
function mappedPrototypes(
  prototype: object,
  schema: Schema,
  open: readonly Schema[] = [],
): [object, Schema][] {
  if (open.includes(schema) || !bindingOf(schema)) return [];
  const inner = schema.childSchemas.flatMap((child) =>
    mappedPrototypes((child.model as { prototype?: object }).prototype ?? {}, child.schema, [
      ...open,
      schema,
    ]),
  );
  return [[prototype, schema], ...inner];
}

const hooked = new WeakSet<object>();

/** The overrides go on the model and not on its schema, so that they stand in front of the app's and its plugins'. */
function bindModel(model: MongooseModel): MongooseModel {
  const { schema, hooks } = model;
  if (typeof model.modelName !== 'string' || !bindingOf(schema)) return model;
  installCheckpoint(model);
  override(model, { ...STATIC_OVERRIDES, ...REBINDING });
  override(model.Query.prototype, QUERY_OVERRIDES);
  showStoredNames(model);
  for (const [prototype, own] of mappedPrototypes(model.prototype, schema)) {
    bindValidation(prototype);
    maskInspection(prototype);
    bindNestedObjects(prototype, own);
  }
  bindConnection(model.db);
  bindAggregates();
  if (!hooked.has(hooks)) hooks.pre('bulkWrite', translateBulk);
  hooked.add(hooks);
  translateOptions(schema);
  translateIndexes(schema);
  // An index that cannot be translated is found now, and not while it is built in the background.
  schema.indexes();
  Object.values(model.discriminators ?? {}).forEach(bindModel);
  return model;
}

/**
 * Binds each model that is made from the schema, or from a copy of it. Mongoose calls a model's `init` as it makes the
 * model. The event is for an app that replaces that static afterwards.
 */
export function bindModels(schema: Schema): void {
  const displaced = (schema.statics.init ?? Reflect.get(mongoose.Model, 'init')) as Method<MongooseModel>;
  Object.assign(schema.statics, {
    init(this: MongooseModel, ...args: unknown[]): unknown {
      return displaced.apply(bindModel(this), args);
    },
  });
  schema.on('init', bindModel);
  translateIndexes(schema);
}
