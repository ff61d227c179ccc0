import * as bson6 from 'bson6';
import { Binary, BSON, Decimal128, ObjectId } from 'mongodb';
import {
  applyPatch,
  deserialize,
  Field,
  InputError,
  jsonSchema,
  MappingError,
  Optional,
  parse,
  Pattern,
  ReadOnly,
  Rename,
  Rest,
  serialize,
  StrictUnknown,
  t,
  tryDeserialize,
  WriteOnly,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { useDatabase } from '../support/database.js';
import { faults, model, places, thrown } from '../support/outcomes.js';
import { _id, exactly, id, store } from '../support/stored.js';

const mongo = mongoMapper();
const database = useDatabase();

class User {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @ReadOnly() id!: string;
  @Field() @Rename('n', { in: 'mongo' }) name!: string;
  @Field() @WriteOnly() @Optional() password?: string;
  @Field(t.record([String])) @Rename('l', { in: 'mongo' }) @Optional() labels?: Record<string, string[]>;
}
const ada = () => Object.assign(new User(), { id, name: 'Ada', password: 'hunter2' });

describe('t.ref', () => {
  const Post = model({ author: [Field(t.ref(() => User))], readers: [Field([t.ref(User)]), Optional()] });

  it('is an id from a client and in storage, and the instance where it was populated', () => {
    const populated = Object.assign(new Post(), { author: ada(), readers: [id] });
    expect(deserialize(Post, { author: id })).toEqual({ author: id });
    expect(places(tryDeserialize(Post, { author: { id, name: 'Eve' } }))).toEqual(['invalid_type author']);
    expect(serialize(populated)).toEqual({ author: { id, name: 'Ada' }, readers: [id] });
    expect(mongo.serialize(populated)).toEqual({ author: _id, readers: [_id] });
    expect(mongo.deserialize(Post, { author: { _id, n: 'Ada' }, readers: [_id] })).toEqual({
      author: expect.any(User),
      readers: [id],
    });
  });

  it('is its id to filters, patches and diff, which do not go into the other document', () => {
    const post = mongo.deserialize(Post, { author: _id });
    expect(mongo.filter(Post, { author: ada(), readers: id })).toEqual({ author: _id, readers: _id });
    expect(thrown(() => mongo.filter(Post, { 'author.name': 'Ada' }))).toEqual([
      'unknown_key ["author.name"]',
    ]);
    expect(mongo.diff(Post, {}, post, applyPatch(post, { author: ada() })).update).toEqual({ $set: {} });
    expect(thrown(() => mongo.serialize(Object.assign(new Post(), { author: new User() })))).toEqual([
      'missing author',
    ]);
  });

  it("has its model's type of id, in schemas too", () => {
    const Tag = model({ slug: [Field(String), Rename('_id', { in: 'mongo' })] });
    expect(mongo.serialize([deserialize(Tag, { slug: 'a' }), 'b'], { as: [t.ref(Tag)] })).toEqual(['a', 'b']);
    expect(jsonSchema(t.ref(Tag))).toMatchObject({ type: 'string' });
    expect(jsonSchema(t.ref(Tag), { io: 'output' }).anyOf).toEqual([
      { type: 'string' },
      { $ref: '#/$defs/Model' },
    ]);
    expect(faults(() => jsonSchema(t.ref(String)))[0]).toMatch('needs a model');
  });
});

describe('t.unknown', () => {
  const Holder = model({ value: [Field(t.unknown)] });

  it('keeps any value, and writes the models in it by their rules', () => {
    const value = { at: new Date(0), by: ada(), nothing: null };
    expect(deserialize(Holder, { value }).value).toEqual(value);
    expect(serialize(deserialize(Holder, { value }))).toEqual({
      value: { at: '1970-01-01T00:00:00.000Z', by: { id, name: 'Ada' }, nothing: null },
    });
    expect(parse(Holder, '{"value":[1.50]}').value).toEqual([1.5]);
    expect(thrown(() => parse(Holder, '{"value":9007199254740993}'))).toEqual(['precision_loss value']);
  });

  it('keeps any BSON value, and refuses what BSON would change', async () => {
    const value = [
      _id,
      Decimal128.fromString('1.10'),
      new BSON.Double(1),
      new Binary(Uint8Array.of(1), 128),
      /a/i,
      new BSON.Timestamp(1n),
      { at: new Date(1) },
    ];
    const { read } = await store(database, Holder, { value });
    expect(exactly(mongo.serialize(await read()))).toBe(exactly({ value }));
    expect(
      thrown(() => mongo.serialize({ value: ['\ud800', { _bsontype: 'x' }, 2n ** 64n] }, { as: Holder })),
    ).toHaveLength(3);
  });
});

describe('binary data', () => {
  it.each<[string, any]>([
    ['Binary', Binary],
    ['t.bytes', t.bytes],
    ['Buffer', Buffer],
  ])('keeps its subtype under %s, through a patch too', (_, type) => {
    const Embedding = model({ vector: [Field(type)] });
    const vector = Binary.fromInt8Array(Int8Array.of(1, 2));
    expect(exactly(mongo.serialize(applyPatch(mongo.deserialize(Embedding, { vector }), {})))).toBe(
      exactly({ vector }),
    );
  });
});

describe('a document', () => {
  it.each([[[Field(t.uuid), ReadOnly()]], [[Field(String), Optional()]]])(
    'is refused without an _id that is no ObjectId, as the driver would add one (%#)',
    (decorators) => {
      const Keyed = model({ id: [...decorators, Rename('_id', { in: 'mongo' })], a: [Field(Number)] });
      const instance = deserialize(Keyed, { a: 1 });
      expect(thrown(() => mongo.serialize(instance))).toEqual(['missing _id']);
      expect(mongo.update(Keyed, {}, instance).update).toEqual({ $set: { a: 1 } });
    },
  );

  it.each<[string, any, object]>([
    ['@StrictUnknown', model({ a: [Field(Number)] }, [StrictUnknown({ in: 'mongo' })]), { a: 1 }],
    ['a typed rest', model({ others: [Rest(String, { in: 'mongo' })] }), { a: 'x' }],
    ['an outer tag', t.tagged({ point: model({ a: [Field(Number)] }) }), { point: { a: 1 } }],
  ])('is read with an undeclared _id under %s, which only the top has', (_, type, document) => {
    expect(mongo.serialize(mongo.deserialize([type], [{ _id, ...document }]), { as: [type] })).toEqual([
      document,
    ]);
    expect(
      places(mongo.tryDeserialize(model({ inner: [Field(type)] }), { inner: { _id, ...document } })),
    ).toEqual([expect.stringContaining('inner._id')]);
  });

  it('is refused as a copy of an instance, but not as a wrapper or as plain data', () => {
    for (const copy of [{ ...ada() }, [{ ...ada(), at: 1 }]])
      expect(faults(() => mongo.serialize(copy))[0]).toMatch('{ as: User }');
    expect(mongo.serialize({ by: ada(), kind: 'login' })).toMatchObject({ by: { _id }, kind: 'login' });
    expect([mongo.serialize({ unheardOf: 1 }), mongo.serialize({ name: 'a' }, { as: t.unknown })]).toEqual([
      { unheardOf: 1 },
      { name: 'a' },
    ]);
  });

  it('is refused with a time of day in a date alone, which a filter may still have', () => {
    const Day = model({ on: [Field(t.dateOnly)] });
    expect(thrown(() => mongo.serialize({ on: new Date(1) }, { as: Day }))).toEqual(['precision_loss on']);
    expect(mongo.filter(Day, { on: { $lt: new Date(1) } })).toEqual({ on: { $lt: new Date(1) } });
  });

  it("is named by its class and _id when it cannot be read, which is not the client's fault", async () => {
    const other = new ObjectId();
    expect(() => mongo.deserialize(User, { _id })).toThrow(
      `A stored User with _id "${id}" cannot be read:\nn is required`,
    );
    const error = await mongo
      .deserializeAsync([User], [{ _id, n: 'a' }, { _id: other }])
      .catch((each: unknown) => each as Error);
    expect([error instanceof MappingError, error instanceof InputError]).toEqual([true, false]);
    expect((error as Error).stack).toMatch(`A stored User with _id "${other.toHexString()}" cannot`);
  });
});

describe("a client's text that BSON cannot hold", () => {
  const changes = { name: 'cut \ud83d', labels: { a: ['\ud83d'] } };
  const before = mongo.deserialize(User, { _id, n: 'Ada' });

  it.each<[string, () => unknown]>([
    ['serialize', () => mongo.serialize(deserialize(User, changes))],
    ['update', () => mongo.update(User, { id }, deserialize(User, changes))],
    ['patch', () => mongo.patch(User, { id }, changes)],
    ['diff', () => mongo.diff(User, { id }, before, applyPatch(before, changes))],
  ])('is an InputError under API names from %s', (_, write) => {
    expect(write).toThrow(InputError);
    expect(thrown(write)).toEqual(['invalid_format name', 'invalid_format labels.a[0]']);
  });

  it('is one inside a union, whose other alternatives it leaves out', () => {
    const Note = model({ text: [Field(t.union(Number, [String])), Rename('t', { in: 'mongo' })] });
    const write = () => mongo.serialize(deserialize(Note, { text: ['\ud83d'] }));
    expect(write).toThrow(InputError);
    expect(thrown(write)).toEqual(['invalid_format text[0]']);
  });

  it('is a fault of the model where it is in a stored name', () => {
    const Odd = model({ a: [Field(Number), Rename('\ud83d')] });
    expect(faults(() => mongo.serialize(new Odd()))[0]).toMatch('BSON cannot hold the key');
  });

  it("is one from a filter and from modify too, while the server's own mistakes are not", () => {
    expect(() => mongo.filter(User, { name: changes.name })).toThrow(InputError);
    expect(() => mongo.modify(User, { id }, { $set: { name: changes.name } })).toThrow(InputError);
    expect(() => mongo.serialize(new User())).not.toThrow(InputError);
  });
});

describe('mongoMapper({ bson })', () => {
  it('makes values that the serializer of that major version takes', () => {
    expect(() => bson6.serialize(mongo.serialize(ada()))).toThrow('Unsupported BSON version');
    expect(
      bson6.deserialize(bson6.serialize(mongoMapper({ bson: bson6 }).serialize(ada())))._id.toHexString(),
    ).toBe(id);
    expect(faults(() => mongoMapper({ bson: {} as any }))[0]).toMatch('mongoose.mongo');
  });
});

describe("a validator's pattern, which MongoDB runs with PCRE", () => {
  const patternOf = (expression: RegExp) =>
    mongoMapper({ constraints: true }).validator(model({ a: [Field(String), Pattern(expression)] }))
      .$jsonSchema.properties.a.pattern;

  it.each<[RegExp, string | undefined]>([
    [/^[a-z]+\.\d{2,}(?:x|y)$/, String.raw`^[a-z]+\.\d{2,}(?:x|y)$`],
    [/[\u4e00-\u9fa5]/, '[一-龥]'],
    [/\u{1F600}\ud83d\ude00\u002e/u, String.raw`😀😀\x2e`],
    [/[\w-.]/, String.raw`[\w\-.]`],
    [/\p{Letter}\P{Lu}\p{Script=Greek}/u, String.raw`\p{L}\P{Lu}\p{Greek}`],
    [/[^]/, String.raw`[\s\S]`],
    [/[[:a:]]/, String.raw`[\[:a:]]`],
    [/\p{Emoji}/u, undefined],
    [/(?<=a+)b/, undefined],
    [/(a)?\1/, undefined],
    [/[\ud800-\udbff]/, undefined],
  ])('%s is %s', (expression, expected) => {
    expect(patternOf(expression)).toBe(expected);
  });

  it('takes a no-break space for white space, as JavaScript does', () => {
    expect(patternOf(/^\s$/)).toContain('\u00a0');
  });
});

describe('a validator with additionalProperties: false', () => {
  it("allows an _id in a tagged type's fallback too", () => {
    const strict = () => model({ a: [Field(Number)] }, [StrictUnknown({ in: 'mongo' })]);
    const { anyOf } = mongo.validator(
      t.tagged({ a: strict() }, { tag: 'type', fallback: strict() }),
    ).$jsonSchema;
    expect([anyOf[0].oneOf[0], anyOf[1].allOf[0]]).toMatchObject(
      Array(2).fill({ additionalProperties: false, properties: { _id: {} } }),
    );
  });
});
