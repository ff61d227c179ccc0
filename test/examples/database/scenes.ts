import { BSON, type Collection, type Document, type UpdateOptions } from 'mongodb';
import { useDatabase } from '../../support/database.js';

/** Ways to set up a collection and look at it, all through the official driver. */
export function useScenes() {
  const database = useDatabase();

  /** A new collection of these documents, whose ids are their positions. */
  async function holding(...documents: Document[]): Promise<Collection<any>> {
    const collection: Collection<any> = database.collection();
    if (documents.length) await collection.insertMany(documents.map((each, _id) => ({ _id, ...each })));
    return collection;
  }

  /** The ids of the documents that a filter finds. */
  async function idsOf(collection: Collection<any>, filter: Document, sort: Document = {}) {
    const found = await collection.find(filter, { sort: { ...sort, _id: 1 } }).toArray();
    return found.map(({ _id }) => _id);
  }

  /** Holds the only document to exact types and key order, by its bytes. */
  async function expectStored(collection: Collection<any>, expected: Document) {
    const found: any[] = await collection.find({}, { projection: { _id: 0 }, raw: true }).toArray();
    // The text comes first only because it makes a failure readable.
    const show = (bytes: Uint8Array) => [
      BSON.EJSON.stringify(BSON.deserialize(bytes, { promoteValues: false }), { relaxed: false }),
      Buffer.from(bytes).toString('hex'),
    ];
    expect(found.map(show)).toEqual([show(BSON.serialize(expected))]);
  }

  async function expectUpdate(
    before: Document,
    update: Document,
    after: Document,
    filter: Document = {},
    options: UpdateOptions = {},
  ) {
    const collection = await holding(before);
    await collection.updateOne(filter, update, options);
    await expectStored(collection, after);
  }

  return { database, holding, idsOf, expectStored, expectUpdate };
}

/** Stands for a field that is left out. */
export const MISSING = Symbol('missing');
export const withA = (value: unknown): Document => (value === MISSING ? {} : { a: value });
