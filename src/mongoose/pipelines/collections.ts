/** The shape of a collection's documents, by the models that it has. */
import mongoose from 'mongoose';
import { bindingOf } from '../binding/binding.js';
import { hidesAnything } from '../hiding/rules/schema-positions.js';
import { modelNamed, type Connection, type MongooseModel } from '../internals/models.js';
import { NOTHING, type Shape, type Source } from './shapes.js';

/** Whether the schema is mapped, or has `hiddenBy`. */
export const isKnown = ({ schema }: Pick<Source, 'schema'>): boolean =>
  bindingOf(schema) !== undefined || hidesAnything(schema);

const sourceOf = ({ schema }: MongooseModel): Source => ({ schema, keys: [], node: bindingOf(schema)?.node });
const hidingOf = ({ schema }: MongooseModel): Source => ({ schema, keys: [], node: undefined });

/** The documents that a model's pipeline starts with. Mongoose does not keep a discriminator's cursor to its own. */
export function shapeOfModel(model: MongooseModel): Shape {
  const base = modelNamed(model.db, model.baseModelName);
  return { ...NOTHING, sources: [sourceOf(model), ...(base ? [hidingOf(base)] : [])] };
}

/** The models of a collection. Its base model stands for each discriminator. */
function modelsOfCollection({ models }: Connection, name: unknown): MongooseModel[] {
  return Object.values(models).filter((model) => model.collection.name === name && !model.baseModelName);
}

/** The documents of a collection that a stage names. The models of other connections only say what to hide. */
export function shapeOfCollection(connection: Connection, name: unknown): Shape {
  const own = modelsOfCollection(connection, name);
  if (own.length > 0) return { ...NOTHING, sources: own.map(sourceOf) };
  const others = (mongoose.connections as unknown as Connection[]).flatMap((each) =>
    modelsOfCollection(each, name),
  );
  const bySchema = new Map(others.filter(isKnown).map((model) => [model.schema, hidingOf(model)]));
  return { ...NOTHING, sources: [...bySchema.values()], isForeign: true };
}
