import { randomUUID } from 'node:crypto';
import mongoose, { type Connection, type Model, type Schema } from 'mongoose';
import { mongoMapper } from 'strict-mapper/mongo';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { useDatabase } from './database.js';

export const mongo = mongoMapper({ bson: mongoose.mongo });

/** Gives each test a connection with no models, to a database of its own on the tests' server. */
export function useMongoose() {
  const database = useDatabase();
  let root: Connection;
  const context = {} as { connection: Connection };
  const fresh = () => (context.connection = root.useDb(`strict_mapper_test_${randomUUID().slice(0, 8)}`));
  beforeAll(async () => {
    root = await mongoose.createConnection(database.connection.uri).asPromise();
  });
  beforeEach(() => void fresh());
  afterEach(async () => {
    await Promise.allSettled(Object.values(context.connection.models).map((model) => model.init()));
    await context.connection.dropDatabase();
  });
  afterAll(() => root.close());
  return Object.assign(context, {
    modelOf: <T extends object>(
      type: abstract new (...args: any[]) => T,
      schema: Schema = mongooseSchema(type),
      name = type.name,
    ) => context.connection.model(name, schema) as unknown as Model<any>,
  });
}

/** What the first document stores, without the keys that are Mongoose's. */
export async function storedIn(model: Model<any>, options: object = {}) {
  const { _id, __v, ...rest } = (await model.collection.findOne(
    {},
    { fieldsAsRaw: Object.create(null), ...options },
  ))!;
  return rest as any;
}
