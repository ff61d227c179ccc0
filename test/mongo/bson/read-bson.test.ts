import { BSON, Binary, ObjectId } from 'mongodb';
import {
  Alias,
  applyPatch,
  CheckAsync,
  decorate,
  Enum,
  Field,
  Flatten,
  Formerly,
  MaxLength,
  Nullable,
  Optional,
  queryOf,
  Rename,
  Rest,
  StrictUnknown,
  Subtypes,
  t,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { shallowCopyOf } from '../../../src/core/models/instances/shallow-copy.js';
import { noteOrigin, originOf } from '../../../src/core/values/origin.js';
import { describeReplicaSet, useDatabase } from '../../support/database.js';
import { faults, model, thrown } from '../../support/outcomes.js';
import { allPages, ask } from '../../support/pages.js';
import { readers } from './reading.js';

const inMongo = { in: 'mongo' };
const { mongo, plain, compare } = readers({ constraints: true });
const FAST = { isRead: true, isFast: true };

@Subtypes(() => ({ cat: Cat, dog: Dog }), { tag: 'kind' })
class Pet {}
class Cat extends Pet {
  @Field(t.int) @Optional(9) lives!: number;
}
class Dog extends Pet {
  @Field([() => Pet]) @Optional() friends?: Pet[];
}
class Size {
  @Field(t.int) @Optional(1) width!: number;
}
class User {
  @Field(t.objectId) @Rename('_id', inMongo) id!: string;
  @MaxLength(9) @Alias('login', inMongo) name!: string;
  @Enum(['user', 'admin']) @Optional('user') role!: string;
  @Field(t.int) @Optional() @Formerly(String, Number) age?: number;
  @Field(Date) @Nullable() @Optional() seen?: Date | null;
  @Field([t.ref(() => User)]) @Optional() friends?: (string | User)[];
  @Field([Pet]) @Optional() pets?: Pet[];
  @Field(t.map(String, Size)) @Optional() sizes?: Map<string, Size>;
  @Field() @Flatten({ prefix: 'size_' }) size!: Size;
  @Field() @Optional() @Rename(['address', 'city'], inMongo) city?: string;
  @Field(t.unknown) @Optional() extra?: unknown;
}

const id = new ObjectId('65f000000000000000000001');
const user = (more: object = {}) => ({ _id: id, name: 'Zoë', role: 'user', size_width: 2, ...more });
const bytesOf = (more?: object) => BSON.serialize(user(more), { ignoreUndefined: true });

describe('readBson', () => {
  it.each([
    { role: undefined, size_width: undefined },
    { name: undefined, login: 'zoe' },
    { seen: null, __v: 3, old: { list: [1, 'two', id] } },
    { seen: new Date(5), friends: [id, user()] },
    { pets: [{ kind: 'cat' }, { _id: id, friends: [{ lives: 1, kind: 'cat' }], kind: 'dog' }] },
    { sizes: { b: { width: 1 }, 7: {} }, address: { zip: 1, city: 'Oslo' } },
    { city: undefined, old: 'x'.repeat(5000), address: { city: 'A city with a long name' } },
  ])('reads %j by itself', (more) => {
    expect(compare(User, bytesOf(more))).toEqual(FAST);
  });

  it('leaves a former type, a failed rule and an unknown case to deserialize', () => {
    expect(compare(User, bytesOf({ age: '7' }))).toEqual({ isRead: true, isFast: false });
    const bad = bytesOf({ name: 'far too long', pets: [{ kind: 'cow' }] });
    expect(compare(User, bad).isRead).toBe(false);
    expect(thrown(() => mongo.readBson(User, bad))).toEqual(['too_big name', 'invalid_value pets[0].kind']);
  });

  it('lets only the top of a strict document have _id and __v', () => {
    const Strict = model({ inner: [Field(() => Strict), Optional()] }, [StrictUnknown(inMongo)]) as any;
    expect(compare(Strict, BSON.serialize({ _id: id, inner: {}, __v: 0 }))).toEqual(FAST);
    for (const document of [{ other: 1 }, { inner: { _id: id } }, { inner: { __v: 0 } }])
      expect(compare(Strict, BSON.serialize(document)).isRead).toBe(false);
  });

  it('reads a model with more keys than one word has bits, in any order', () => {
    const keys = Array.from({ length: 70 }, (_, index) => `field${index}`);
    const Wide = model(Object.fromEntries(keys.map((key) => [key, [Field(t.int)]])));
    for (const order of [keys, [...keys].reverse(), [...keys].sort()])
      expect(compare(Wide, BSON.serialize(new Map(order.map((key, index) => [key, index]))))).toEqual(FAST);
  });

  it('reads a model that has no generated code, and any model without generated code', () => {
    const Open = model({ name: [Field(String)], others: [Rest(t.json, inMongo)] });
    expect(compare(Open, bytesOf()).isRead).toBe(true);
    expect(plain.readBson(User, bytesOf())).toStrictEqual(mongo.readBson(User, bytesOf()));
  });

  it('follows a class that is decorated again', () => {
    const Growing = model({ name: [Field(String)] });
    expect({ ...mongo.readBson(Growing, bytesOf()) }).toEqual({ name: 'Zoë' });
    decorate(Growing, { role: [Field(String)] });
    expect({ ...mongo.readBson(Growing, bytesOf()) }).toEqual({ name: 'Zoë', role: 'user' });
  });

  it('may be called again by a codec, in the middle of a document', () => {
    const inner = t.codec(t.bytes, {
      decode: (bytes) => mongo.readBson(User, bytes),
      encode: () => bytesOf(),
    });
    const Outer = model({ inner: [Field(inner)], after: [Field(String)] });
    const read = mongo.readBson(Outer, BSON.serialize({ inner: bytesOf(), after: 'still here' }));
    expect([read.inner.name, read.after]).toEqual(['Zoë', 'still here']);
  });

  it('takes a Uint8Array at any offset, and refuses what is not bytes', () => {
    expect(compare(User, new Uint8Array([1, ...bytesOf(), 2]).subarray(1, -1))).toEqual(FAST);
    for (const wrong of [null, user(), [bytesOf()], 'text', new ArrayBuffer(5), new Uint16Array(5)])
      expect(faults(() => mongo.readBson(User, wrong as never))[0]).toMatch(
        /^readBson needs the bytes of one document/,
      );
  });

  it('refuses a type with async checks', () => {
    const Checked = model({ name: [Field(String), CheckAsync(() => Promise.resolve(true))] });
    expect(faults(() => mongo.readBson(Checked, bytesOf()))[0]).toMatch(/async checks/);
  });

  it.each([
    ['by itself', {}],
    ['through the driver', { age: '7' }],
  ])('shares no memory with the bytes, when it reads them %s', (_, more) => {
    const own = bytesOf({ extra: [new Binary(Buffer.from('abc')), id], ...more });
    const reply = Buffer.concat([own, Buffer.alloc(100_000)]);
    const read = mongo.readBson(User, reply.subarray(0, own.length));
    reply.fill(0);
    const document = originOf(read).document as any;
    expect(document).toEqual(BSON.deserialize(own));
    expect(read).toEqual(mongo.deserialize(User, BSON.deserialize(own)));
    for (const { extra } of [read, document])
      expect(extra[0].buffer.buffer.byteLength).toBeLessThanOrEqual(own.length);
  });

  it('gives an instance that remembers its document, as do its copies', () => {
    const bytes = bytesOf({ name: undefined, login: 'zoe' });
    const noted = mongo.readBson(User, bytes);
    noteOrigin(noted, { sent: new Map() });
    const diffOf = (before: any) => mongo.diff(User, {}, before, applyPatch(before, { name: 'zed' }));
    const expected = diffOf(mongo.deserialize(User, BSON.deserialize(bytes)));
    expect(expected.update).toEqual({ $set: { name: 'zed' }, $unset: { login: '' } });
    for (const before of [mongo.readBson(User, bytes), shallowCopyOf(mongo.readBson(User, bytes)), noted]) {
      expect(originOf(before).document).toEqual(BSON.deserialize(bytes));
      expect(diffOf(before)).toEqual(expected);
    }
  });
});

describe('audit', () => {
  let decoded = 0;
  const deserialize = (bytes: Uint8Array, options: object) => (decoded++, BSON.deserialize(bytes, options));
  const counting = mongoMapper({ bson: { ...BSON, BSON: { ...BSON, deserialize } } as never, compile: true });
  const holding = (bytes: Uint8Array, bsonOptions = {}) => ({
    collectionName: 'users',
    bsonOptions,
    find: () => [bytes],
    bulkWrite: () => Promise.reject(new Error('An audit writes nothing.')),
  });

  it("does not decode a document in today's form, unless the collection has its own way to", async () => {
    const bytes = bytesOf({ age: 7, friends: [id], pets: [{ kind: 'cat', lives: 1 }], __v: 0 });
    decoded = 0;
    expect(await counting.audit(User, holding(bytes))).toEqual({
      checked: 1,
      outdated: 0,
      unreadable: 0,
      groups: [],
    });
    expect(decoded).toBe(0);
    await counting.audit(User, holding(bytes, { promoteValues: false }));
    expect(decoded).toBe(1);
  });

  it.each([
    ['alias', { name: undefined, login: 'zoe' }],
    ['alias', { login: 'zoe' }],
    ['former_type', { age: '7' }],
    ['missing_default', { role: undefined }],
    ['missing_default', { size_width: undefined }],
    ['missing_default', { pets: [{ kind: 'dog', friends: [{ kind: 'cat' }] }] }],
    ['missing_default', { sizes: { a: {} } }],
    ['text_item', { friends: [String(id)] }],
    ['invalid_type', { seen: 5 }],
  ])('still finds the cause %s in %j', async (cause, more) => {
    const report = await counting.audit(User, holding(bytesOf(more)));
    expect(report.groups.map((group) => group.cause)).toEqual([cause]);
    expect(report).toEqual(await plain.audit(User, holding(bytesOf(more))));
  });
});

describeReplicaSet('findPage on the driver', () => {
  const database = useDatabase();
  class UserQuery extends queryOf(User, { sort: ['name'] }) {}
  const fast = mongoMapper({ compile: true });

  /** A collection of five users, with the `raw` option of each `find`. */
  async function holding(last: object = {}, options = {}) {
    const collection = database.db.collection(database.collection().collectionName, options);
    const names = ['a', 'b', 'c', 'd', 'e'];
    await collection.insertMany(
      names.map((name) => user({ _id: new ObjectId(), name, ...(name === 'e' && last) })),
    );
    const find = collection.find.bind(collection);
    const raws: unknown[] = [];
    collection.find = ((filter: object, given: { raw?: boolean }) => (
      raws.push(given.raw),
      find(filter, given)
    )) as never;
    return { collection, raws };
  }

  it('reads raw bytes, and gives the same pages and cursors', async () => {
    const { collection, raws } = await holding({ age: '7' });
    const pagesBy = ({ findPage }: typeof fast) =>
      allPages((after) => findPage(collection, ask(UserQuery, `sort=name&limit=2${after}`)));
    const items = await pagesBy(fast);
    expect(new Set(raws)).toEqual(new Set([true]));
    expect(items.map(({ name }) => name).join('')).toBe('abcde');
    const expected = await pagesBy(plain);
    expect(items).toStrictEqual(expected);
    expect(items.map((each) => originOf(each).document)).toEqual(
      expected.map((each) => originOf(each).document),
    );
  });

  it('names an unreadable document by its place, or gives it to onUnreadable', async () => {
    const { collection } = await holding({ seen: 5 });
    const query = ask(UserQuery, 'sort=name');
    await expect(fast.findPage(collection, query)).rejects.toMatchObject({ issues: [{ path: [4, 'seen'] }] });
    const left: unknown[] = [];
    const lenient = mongoMapper({ compile: true, onUnreadable: (_, { name }) => left.push(name) });
    expect((await lenient.findPage(collection, query)).items).toHaveLength(4);
    expect(left).toEqual(['e']);
  });

  it.each([
    { useBigInt64: true },
    { promoteLongs: false },
    { promoteBuffers: true },
    { enableUtf8Validation: false },
  ])('lets the driver decode under %j, of the collection or of the call', async (options) => {
    const [own, usual] = [await holding({}, options), await holding()];
    await fast.findPage(own.collection, ask(UserQuery));
    await fast.findPage(usual.collection, ask(UserQuery), {}, options);
    expect([...own.raws, ...usual.raws]).toEqual([false, false]);
  });
});
