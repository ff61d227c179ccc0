import { BSON, ObjectId } from 'mongodb';
import { mongoMapper, type MongoMapper, type MongoUpdate } from 'strict-mapper/mongo';
import type { useDatabase } from './database.js';

export const id = '65f000000000000000000001';
export const _id = new ObjectId(id);

/** A document with its exact BSON types, as text. */
export const exactly = (document: unknown) => BSON.EJSON.stringify(document, { relaxed: false });

/** One document in a collection of its own. */
export async function store(
  database: ReturnType<typeof useDatabase>,
  type: any,
  document: object,
  mongo: MongoMapper = mongoMapper(),
) {
  const collection = database.collection();
  await collection.insertOne({ _id, ...document });
  const raw = async () => (await collection.findOne({}, { promoteValues: false }))!;
  return {
    collection,
    raw,
    stored: async () => {
      const { _id: _, ...rest } = (await collection.findOne())!;
      return rest;
    },
    read: async () => mongo.deserialize(type, await raw()) as any,
    /** Gives how many documents matched. */
    run: async ({ filter, update }: MongoUpdate) => (await collection.updateOne(filter, update)).matchedCount,
    finds: async (filter: object) =>
      (await collection.countDocuments(mongo.filter(type, filter as never))) === 1,
  };
}
