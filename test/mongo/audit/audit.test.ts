import { BSON, BSONRegExp, Double, Long, ObjectId } from 'mongodb';
import {
  Alias,
  CheckAsync,
  CreatedAt,
  DefinitionError,
  Field,
  Formerly,
  Optional,
  Rename,
  ServerOnly,
  Subtypes,
  t,
  UpdatedAt,
  WriteOnly,
} from 'strict-mapper';
import { mongoMapper, type Audit } from 'strict-mapper/mongo';
import { describeReplicaSet, useDatabase } from '../../support/database.js';
import { useMongoose } from '../../support/mongoose.js';

const mongo = mongoMapper();
const ID = '65f000000000000000000001';
const inMongo = { in: 'mongo' };

class Step {
  @Field() @Alias('label', inMongo) title!: string;
}
class Task {
  @Field() @Alias('label', inMongo) title!: string;
  @Field(t.int) @Optional(0) @Formerly(Boolean, (done) => (done ? 5 : 0)) stage!: number;
  @Field([t.objectId]) @Optional() fans?: string[];
  @Field([Step]) @Optional() steps?: Step[];
  @Field(t.record(t.int)) @Optional() @WriteOnly() pins?: Record<string, number>;
  @CreatedAt() createdAt!: Date;
  @UpdatedAt() updatedAt!: Date;
}

const rowsOf = ({ groups }: Audit) =>
  groups.map(({ kind, path, cause, count, ids }) => [kind, path, cause, count, ...ids].join(' '));
const messagesOf = ({ groups }: Audit) =>
  groups.filter(({ cause }) => cause === 'not_upgradable').map(({ message, ids }) => [message, ...ids]);

describeReplicaSet('audit and upgrade', () => {
  const database = useDatabase();
  async function holding(documents: object[], options?: object) {
    const collection = await database.db.createCollection<any>(database.collection().collectionName, options);
    await collection.insertMany(documents.map((document, index) => ({ _id: index + 1, ...document })));
    return collection;
  }
  const contents = async (collection: any) =>
    (await collection.find().toArray()).map(({ _id, ...rest }: any) => rest);
  /** The collection, with something to run before each of its bulk writes. */
  const raced = (collection: any, race: () => Promise<unknown>) => ({
    collectionName: collection.collectionName,
    find: collection.find.bind(collection),
    bulkWrite: async (...args: unknown[]) => (await race(), collection.bulkWrite(...args)),
  });

  const MIXED = [
    { title: 'a', stage: 1 },
    { label: 'b', stage: true },
    { title: 'c', label: 'old', fans: [ID], steps: [{ label: 'x' }, { label: 'y' }] },
    { label: 'd', stage: 'x', pins: { 'secret key': 'secret value' } },
    { stage: 2, steps: [{ title: 1 }, { title: 2 }] },
    { label: 'f', stage: 1 },
  ];

  it('groups the documents by path and cause, and writes nothing', async () => {
    const collection = await holding(MIXED);
    const audit = await mongo.audit(Task, collection);
    expect(audit).toMatchObject({ checked: 6, outdated: 3, unreadable: 2 });
    expect(rowsOf(audit)).toEqual([
      'unreadable stage invalid_type 1 4',
      'unreadable pins.* invalid_type 1 4',
      'unreadable title missing 1 5',
      'unreadable steps[].title invalid_type 1 5',
      'outdated title alias 2 2 6',
      'outdated stage former_type 1 2',
      'outdated title alias 1 3',
      'outdated stage missing_default 1 3',
      'outdated fans text_item 1 3',
      'outdated steps[].title alias 1 3',
    ]);
    expect(JSON.stringify(audit)).not.toContain('secret');
    expect(await contents(collection)).toEqual(MIXED);
  });

  it('rewrites the outdated ones, with no timestamp, and leaves the unreadable', async () => {
    const collection = await holding(MIXED);
    const audit = await mongo.audit(Task, collection);
    expect(await mongo.upgrade(Task, collection)).toEqual({ ...audit, upgraded: 3 });
    expect(await contents(collection)).toEqual([
      MIXED[0],
      { title: 'b', stage: 5 },
      { title: 'c', fans: [new ObjectId(ID)], steps: [{ title: 'x' }, { title: 'y' }], stage: 0 },
      MIXED[3],
      MIXED[4],
      { title: 'f', stage: 1 },
    ]);
  });

  it('takes a filter in property names, and keeps a subtype to its own documents', async () => {
    @Subtypes(() => ({ cat: Cat, dog: Dog }), { tag: 'kind' })
    class Pet {}
    class Cat extends Pet {
      @Field(t.int) @Optional(9) lives!: number;
    }
    class Dog extends Pet {
      @Field() @Rename('n', inMongo) name!: string;
      @Field() @Optional(true) isGood!: boolean;
    }
    const collection = await holding([{ kind: 'cat' }, { kind: 'dog', n: 'a' }, { kind: 'dog', n: 'b' }]);
    expect(await mongo.upgrade(Dog, collection, { filter: { name: 'b' } })).toMatchObject({
      checked: 1,
      upgraded: 1,
    });
    expect(rowsOf(await mongo.audit(Dog, collection))).toEqual(['outdated isGood missing_default 1 2']);

    // A document that becomes another case must not get the defaults of the first.
    const retag = () => collection.updateOne({ _id: 1 }, { $set: { kind: 'dog', n: 'c' } });
    await mongo.upgrade(Pet, raced(collection, retag));
    expect((await contents(collection))[0]).toEqual({ kind: 'dog', n: 'c', isGood: true });
  });

  it('writes in batches, reports each, and stops at a signal', async () => {
    const collection = await holding(Array.from({ length: 2500 }, () => ({ label: 'a', stage: 1 })));
    const [controller, progress] = [new AbortController(), [] as number[]];
    let writes = 0;
    const counted = raced(collection, async () => writes++);
    const onProgress = ({ upgraded }: { upgraded: number }) => {
      if (progress.push(upgraded) === 2) controller.abort(new Error('Enough.'));
    };
    await expect(mongo.upgrade(Task, counted, { signal: controller.signal, onProgress })).rejects.toThrow(
      'Enough.',
    );
    expect([progress, writes]).toEqual([[1000, 2000], 2]);
    const rest = await mongo.upgrade(Task, collection);
    expect(rest).toMatchObject({ checked: 2500, outdated: 500, upgraded: 500 });
    expect(rest.groups[0]!.ids).toHaveLength(5);
  });

  it('sees a change that the collection’s collation takes for none', async () => {
    const collection = await holding([{ label: 'oslo', stage: 1 }], {
      collation: { locale: 'en', strength: 1 },
    });
    const capitalise = () => collection.updateOne({ label: 'oslo' }, { $set: { label: 'Oslo' } });
    await mongo.upgrade(Task, raced(collection, capitalise));
    expect(await contents(collection)).toEqual([{ title: 'Oslo', stage: 1 }]);
  });

  it('is not held up by changes to other fields, and gives up on a field that never stands still', async () => {
    const collection = await holding([
      { label: 'a', stage: 1 },
      { label: 'b', stage: 1 },
    ]);
    let round = 0;
    const race = async () => {
      await collection.updateOne({ _id: 1 }, { $inc: { stage: 1 } });
      await collection.updateOne({ _id: 2 }, { $set: { label: `b${round++}` } });
    };
    const report = await mongo.upgrade(Task, raced(collection, race));
    expect(report.upgraded).toBe(1);
    expect(messagesOf(report)).toEqual([[expect.stringContaining('changed by another writer'), 2]]);
    expect(await contents(collection)).toEqual([
      { title: 'a', stage: 11 },
      { label: 'b9', stage: 1 },
    ]);
  });

  it('reports a write that the server refuses, and goes on', async () => {
    const collection = await holding([{ label: 'a' }, { label: 'b' }, { label: 'c', stage: true }], {
      validator: { stage: { $ne: 5 } },
    });
    await collection.createIndexes([{ key: { label: 1 }, unique: true }]);
    const report = await mongo.upgrade(Task, collection);
    expect(report.upgraded).toBe(1);
    expect(messagesOf(report)).toEqual([
      [expect.stringContaining('unique index'), 2],
      [expect.stringContaining('validator'), 3],
    ]);
  });

  it('keeps the undeclared keys of a converted object, or leaves the document', async () => {
    class OldPlace {
      @Field() town!: string;
    }
    class Place {
      @Field() city!: string;
    }
    class Shop {
      @Field() @Optional() @Formerly(OldPlace, ({ town }) => ({ city: town })) place?: Place;
      @Field() @Optional() @Formerly(OldPlace, ({ town }) => town) city?: string;
    }
    const collection = await holding([
      { place: { town: 'a', floor: Long.fromInt(2) } },
      { city: { town: 'b', floor: 2 } },
    ]);
    const lost = [[expect.stringContaining('OldPlace does not declare'), 2]];
    expect(messagesOf(await mongo.audit(Shop, collection))).toEqual(lost);
    expect(messagesOf(await mongo.upgrade(Shop, collection))).toEqual(lost);
    expect(await collection.countDocuments({ 'place.city': 'a', 'place.floor': { $type: 'long' } })).toBe(1);
    expect((await contents(collection))[1]).toEqual({ city: { town: 'b', floor: 2 } });
  });

  it('leaves a document that another case of a union would then take', async () => {
    class Heading {
      @Field() title!: string;
    }
    class Card {
      @Field() @Alias('label', inMongo) title!: string;
      @Field() body!: string;
    }
    class Page {
      @Field(t.union(Heading, Card)) block!: Heading | Card;
    }
    const stored = [{ block: { label: 'a', body: 'b' } }];
    const collection = await holding(stored);
    expect(messagesOf(await mongo.upgrade(Page, collection))).toEqual([
      [expect.stringContaining('differently'), 1],
    ]);
    expect(await contents(collection)).toEqual(stored);
  });

  it('stores one value of a default that differs each time, and of a property’s initializer', async () => {
    let made = 0;
    class Ticket {
      @Field() @Optional(() => `key ${made++}`) key!: string;
      @Field() @Optional() role: string = 'guest';
    }
    const collection = await holding([{}]);
    expect((await mongo.upgrade(Ticket, collection)).upgraded).toBe(1);
    expect(await contents(collection)).toEqual([{ key: expect.stringMatching(/^key \d/), role: 'guest' }]);
  });

  it('leaves an _id, a value too large to ask for, and one that the driver would change', async () => {
    class Note {
      @Field(t.int) @Rename('_id', inMongo) @Formerly(String, Number) id!: number;
      @Field(t.unknown) @Alias('old', inMongo) value!: unknown;
    }
    const collection = await holding([{ _id: '7', value: 1 }, { old: 'x'.repeat(9_000_000) }, { old: 1 }]);
    const beyondDates = { $toDate: Long.fromString('9000000000000000000') };
    await collection.updateOne({ _id: 3 }, [{ $set: { old: beyondDates } }]);
    expect(messagesOf(await mongo.upgrade(Note, collection))).toEqual([
      [expect.stringContaining('_id'), '7'],
      [expect.stringContaining('too large'), 2],
      [expect.stringContaining('exactly'), 3],
    ]);
  });

  it('converts what the app’s driver would read, and names no hidden _id', async () => {
    class Reading {
      @Field(t.int) @Rename('_id', inMongo) @ServerOnly() id!: number;
      @Field() @Formerly(t.unknown, (old) => typeof old) kind!: string;
    }
    const collection = await holding([{ kind: new Double(1) }]);
    expect(rowsOf(await mongo.upgrade(Reading, collection))).toEqual(['outdated kind former_type 1']);
    expect(await contents(collection)).toEqual([{ kind: 'number' }]);
  });

  it('runs the rules, async ones too, under constraints', async () => {
    class Named {
      @Field() @CheckAsync(async (name: string) => name !== 'root' || 'is reserved') name!: string;
    }
    const collection = await holding([{ name: 'ada' }, { name: 'root' }]);
    expect((await mongo.audit(Named, collection)).groups).toEqual([]);
    expect(rowsOf(await mongoMapper({ constraints: true }).audit(Named, collection))).toEqual([
      'unreadable name custom 1 2',
    ]);
  });

  it('goes on past text that the driver refuses', async () => {
    const bytes = Buffer.from(BSON.serialize({ _id: 1, title: 'X', stage: 1 }));
    bytes[bytes.indexOf('X')] = 0xff;
    const find = async function* () {
      yield* [bytes, BSON.serialize({ _id: 2, label: 'a', stage: 1 })];
    };
    const audit = await mongo.audit(Task, { collectionName: 'tasks', find, bulkWrite: async () => {} });
    expect(rowsOf(audit)).toEqual(['unreadable  encoding 1 1', 'outdated title alias 1 2']);
  });

  it('goes on past a pattern that JavaScript cannot compile', async () => {
    const collection = await holding([{ title: 'a', rule: new BSONRegExp('a(?i)b') }, { label: 'b' }]);
    expect(await mongo.upgrade(Task, collection)).toMatchObject({ unreadable: 1, upgraded: 1 });
  });

  it('names no _id that has a hidden part, in a report or an error', async () => {
    class Key {
      @Field() @WriteOnly() token!: string;
    }
    class Session {
      @Field() @Rename('_id', inMongo) key!: Key;
      @Field() user!: string;
    }
    const stored = { _id: { token: 'secret' } };
    expect(rowsOf(await mongo.audit(Session, await holding([stored])))).toEqual([
      'unreadable user missing 1',
    ]);
    expect(() => mongo.deserialize(Session, stored)).toThrow('A stored Session cannot be read');
  });

  it('has a bounded number of groups', async () => {
    const collection = await holding(
      Array.from({ length: 1200 }, (_, index) => ({ title: 'a', [`k${index}`]: 1 })),
    );
    const { groups, unreadable } = await mongoMapper({ unknown: 'reject' }).audit(Task, collection);
    expect([unreadable, groups.length, groups[0]!.count]).toEqual([1200, 1001, 200]);
  });

  describe('with Mongoose', () => {
    const context = useMongoose();

    it('takes the model’s collection, and says so for the model', async () => {
      const model = context.modelOf(Task);
      await model.collection.insertOne({ label: 'a', stage: null, __v: 3 });
      const own = mongoMapper({ nulls: 'absent' });
      await expect(own.audit(Task, model as any)).rejects.toThrow(/model\.collection/);
      await expect(own.audit(Task, model.collection, { filtr: {} } as any)).rejects.toThrow(DefinitionError);
      expect((await own.upgrade(Task, model.collection)).upgraded).toBe(1);
      expect(await contents(model.collection)).toEqual([{ title: 'a', stage: 0, __v: 3 }]);
    });
  });
});
