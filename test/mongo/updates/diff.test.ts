import fc from 'fast-check';
import { Binary, Double, ObjectId } from 'mongodb';
import {
  Alias,
  applyPatch,
  deserialize,
  Enum,
  Field,
  Ignore,
  InputError,
  Nullable,
  Optional,
  partialOf,
  pickOf,
  ReadOnly,
  Rename,
  Rest,
  serialize,
  t,
  WriteOnly,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { useDatabase } from '../../support/database.js';
import { cases, RUNS } from '../../support/generated-models.js';
import { faults, model, thrown } from '../../support/outcomes.js';
import { _id, exactly, id, store } from '../../support/stored.js';

const mongo = mongoMapper();
const database = useDatabase();

class Size {
  @Field() w!: number;
  @Field() @Rename('height', { in: 'mongo' }) h!: number;
  @Field() @Optional() unit?: string;
}
class Line {
  @Field() sku!: string;
  @Field() @Optional() count?: number;
  @Enum(['new', 'other'], { fallback: 'other' }) @Optional() state?: 'new' | 'other';
}
class Account {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @ReadOnly() id!: string;
  @Field() name!: string;
  @Field() @ReadOnly() @Optional(0) balance!: number;
  @Field() @Ignore({ in: 'json' }) @Optional() hash?: string;
  @Field() @WriteOnly() @Optional() pin?: string;
  @Enum(['free', 'other'], { fallback: 'other' }) @Optional() plan?: 'free' | 'other';
  @Field(t.fallback(Size, Object.assign(new Size(), { w: 0, h: 0 }))) @Optional() logo?: Size;
  @Field() @Optional() size?: Size;
  @Field() @Optional(() => Object.assign(new Size(), { w: 9, h: 9 })) base!: Size;
  @Field() @Alias('old', { in: 'mongo' }) @Optional() moved?: Size;
  @Field([Line]) @Optional([]) lines!: Line[];
  @Field([String]) @Optional([]) tags!: string[];
  @Field(t.record(Size)) @Optional() parts?: Record<string, Size>;
  @Field(t.dateOnly) @Optional() born?: Date;
  @Field(t.bytes) @Optional() photo?: Uint8Array;
}

/** Stores the document, changes what was read from it, saves that with diff, and gives what is then stored. */
async function saved(document: object, change: (account: Account) => unknown, mapper = mongo) {
  const { read, run, stored } = await store(database, Account, { name: 'a', ...document }, mapper);
  const [before, after] = [await read(), await read()];
  change(after);
  expect(await run(mapper.diff(Account, { id }, before, after))).toBe(1);
  expect(await read()).toEqual(after);
  const { name: _, ...rest } = await stored();
  return rest;
}
const rename = (account: Account) => (account.name = 'b');
const ids = [new ObjectId(), new ObjectId(), new ObjectId()];
const lines = () => ids.map((each, index) => ({ _id: each, sku: `s${index}`, state: 'unheard of' }));

describe('diff', () => {
  it('writes only what differs, as $set and $unset of dotted paths', () => {
    const before = mongo.deserialize(Account, {
      _id,
      name: 'a',
      pin: '1',
      size: { w: 1, height: 2 },
      tags: ['a'],
    });
    const after = applyPatch(before, { pin: null, size: { h: 3 }, tags: ['a', 'b'] });
    expect(mongo.diff(Account, { id }, before, after)).toEqual({
      filter: { _id, size: { $type: 'object' } },
      update: { $set: { 'size.height': 3, tags: ['a', 'b'] }, $unset: { pin: '' } },
    });
    expect(mongo.diff(Account, { id }, before, before).update).toEqual({ $set: {} });
  });

  it('keeps what a stand-in was read for, and what no write would accept', async () => {
    const document = { plan: 'gold', logo: 'none', lines: lines(), born: new Date('2000-01-01T12:00:00Z') };
    expect(await saved(document, rename)).toEqual(document);
  });

  it('keeps what a projection left out, whatever class it was read as', async () => {
    const { collection, run, stored } = await store(database, Account, {
      name: 'a',
      balance: 5,
      hash: 'h',
      pin: '1',
    });
    const projected = await collection.findOne({}, { projection: mongo.projection(Account, ['name']) });
    for (const type of [Account, pickOf(Account, ['name']), partialOf(Account)]) {
      const before = mongo.deserialize(type, projected);
      await run(mongo.diff(Account, { id }, before, applyPatch(before, { name: 'b' })));
    }
    await run(
      mongo.diff(
        Account,
        { id },
        mongo.deserialize(Account, await collection.findOne()),
        deserialize(pickOf(Account, ['name']), { name: 'c' }),
      ),
    );
    expect(await stored()).toEqual({ name: 'c', balance: 5, hash: 'h', pin: '1' });
  });

  it('writes a whole object where none is stored, since $set makes only the path that it is given', async () => {
    expect(await saved({}, ({ base }) => (base.w = 1))).toEqual({ base: { w: 1, height: 9 } });
    expect(await saved({ old: { w: 1, height: 2 } }, ({ moved }) => (moved!.w = 3))).toMatchObject({
      moved: { w: 3, height: 2 },
    });
    expect(await saved({ logo: { w: 'bad' } }, ({ logo }) => (logo!.h = 3))).toEqual({
      logo: { w: 0, height: 3 },
    });
    expect(
      await saved(
        { size: null },
        (account) => (account.size = account.base),
        mongoMapper({ nulls: 'absent' }),
      ),
    ).toEqual({ size: { w: 9, height: 9 } });
  });

  it('does so too when `before` is a copy, and what is stored is not known', async () => {
    const { read, run, stored } = await store(database, Account, {
      name: 'a',
      old: { w: 1, height: 2 },
      logo: 5,
      lines: lines(),
    });
    const before = applyPatch(await read(), {}) as Account;
    const after = applyPatch(before, { base: { w: 1 }, moved: { w: 3 }, logo: { w: 4, h: 0 } });
    after.lines[1]!.count = 2;
    await run(mongo.diff(Account, { id }, before, after));
    expect(await read()).toEqual(after);
    expect((await stored()).lines[1]).toEqual({ ...lines()[1], count: 2 });
  });

  it('keeps the undeclared keys of items that are changed, added to, taken out or moved', async () => {
    const [a, b, c] = lines();
    const added = Object.assign(new Line(), { sku: 'new' });
    expect(
      await saved(
        { lines: lines() },
        (account) => ((account.lines[1]!.count = 2), account.lines.push(added)),
      ),
    ).toEqual({ lines: [a, { ...b, count: 2 }, c, { sku: 'new' }] });
    expect(await saved({ lines: lines() }, (account) => account.lines.splice(1, 1))).toEqual({
      lines: [a, c],
    });
    expect(await saved({ lines: lines() }, (account) => account.lines.reverse().unshift(added))).toEqual({
      lines: [{ sku: 'new' }, c, b, a],
    });
  });

  it('matches nothing if a list of objects is no longer the one that was read, or was read in part', async () => {
    const { collection, read, run, stored } = await store(database, Account, { name: 'a', lines: lines() });
    const part = mongo.deserialize(
      Account,
      await collection.findOne({}, { projection: mongo.projection(Account, ['name', 'lines.sku']) }),
    );
    expect(
      await run(mongo.diff(Account, { id }, part, applyPatch(part, { lines: part.lines.slice(1) }))),
    ).toBe(0);
    const [before, after] = [await read(), await read()];
    after.lines[2].count = 1;
    await run(mongo.modify(Account, { id }, { $pull: { lines: { sku: 's0' } } }));
    expect([await run(mongo.diff(Account, { id }, before, after)), (await stored()).lines]).toEqual([
      0,
      lines().slice(1),
    ]);
  });

  it('changes a dictionary key by key, and whole where a key could be taken for a path', async () => {
    const parts = { a: { w: 1, height: 1, more: 1 }, b: { w: 2, height: 2 } };
    expect(await saved({ parts }, (account) => delete account.parts!.b)).toEqual({ parts: { a: parts.a } });
    expect(await saved({ parts }, (account) => (account.parts!['$c.d'] = account.base))).toEqual({
      parts: { ...parts, '$c.d': { w: 9, height: 9 } },
    });
  });

  it('unsets a key that was removed from a rest, and the keys of the case that a document no longer is', async () => {
    const Open = model({ others: [Rest({ in: 'mongo' })] });
    const before = mongo.deserialize(Open, { _id, a: 1, b: 2 });
    expect(mongo.diff(Open, {}, before, Object.assign(new Open(), { others: { _id, b: 2 } })).update).toEqual(
      { $unset: { a: '' } },
    );
    const [Card, Cash] = [
      model({ number: [Field(String)] }),
      model({ change: [Field(Number), Optional(0)] }),
    ];
    const Payment = t.tagged({ card: Card, cash: Cash }, { tag: 'type' });
    expect(mongo.diff(Payment, {}, deserialize(Card, { number: '1' }), deserialize(Cash, {})).update).toEqual(
      { $set: { type: 'cash', change: 0 }, $unset: { number: '' } },
    );
  });

  it("keeps the subtype of bytes that it replaces, since MongoDB's comparison of binary data looks at it", () => {
    const before = mongo.deserialize(Account, { _id, name: 'a', photo: new Binary(Uint8Array.of(1), 128) });
    expect(
      mongo.diff(Account, { id }, before, applyPatch(before, { photo: Uint8Array.of(2) })).update.$set.photo,
    ).toEqual(new Binary(Uint8Array.of(2), 128));
  });

  it.each<[object, string]>([
    [{ id: undefined }, 'read_only _id'],
    [{ name: undefined }, 'missing name'],
    [{ name: { $ne: 1 } }, 'invalid_type name'],
    [{ size: { w: 1 } }, 'missing size.height'],
    [{ lines: [{}] }, 'missing lines[0].sku'],
    [{ born: new Date(1) }, 'precision_loss born'],
  ])('refuses %j, which could not be read back', (change, issue) => {
    const read = () => mongo.deserialize(Account, { _id, name: 'a' });
    expect(thrown(() => mongo.diff(Account, { id }, read(), Object.assign(read(), change)))).toEqual([issue]);
  });

  it('gives `after` when it is run, and leaves every other stored byte alone, also after a projection', async () => {
    const some = (shape: Record<string, fc.Arbitrary<unknown>>, requiredKeys: string[] = []) =>
      fc.record(shape, { requiredKeys, noNullPrototype: true });
    // A whole double would come back as an Int32 if it were written again.
    const number = fc.nat(2).map((value) => new Double(value));
    const word = fc.constantFrom('a', 'b', '$c.d');
    const size = some({ w: number, height: number, unit: word, undeclared: number }, ['w', 'height']);
    const line = some(
      { sku: word, count: number, state: fc.constantFrom('new', 'newer'), undeclared: number },
      ['sku'],
    );
    const document = some(
      {
        name: word,
        balance: number,
        hash: word,
        plan: fc.constantFrom('free', 'gold'),
        logo: fc.oneof(size, word),
        size,
        base: size,
        old: size,
        lines: fc.array(line, { maxLength: 3 }),
        tags: fc.array(word, { maxLength: 2 }),
        parts: fc.dictionary(word, size, { noNullPrototype: true }),
        undeclared: number,
      },
      ['name'],
    );
    const properties = [
      'name',
      'balance',
      'hash',
      'plan',
      'logo',
      'size',
      'base',
      'moved',
      'lines',
      'tags',
      'parts',
    ] as const;
    const collection = database.collection();
    const raw = () => collection.findOne({}, { promoteValues: false });
    let untouched = 0;
    /** Wherever the two instances agree, at any depth, the two documents must too. */
    function expectSameBytes(before: any, after: any, old: any, now: any) {
      for (const key of Object.keys(old)) {
        const property = { height: 'h', old: 'moved' }[key] ?? key;
        if (exactly(before[property] ?? null) === exactly(after[property] ?? null)) {
          expect([key, exactly(now[key])]).toEqual([key, exactly(old[key])]);
          untouched++;
        } else if (
          key !== 'old' &&
          before[property] instanceof Size &&
          after[property] &&
          typeof old[key] === 'object'
        ) {
          expectSameBytes(before[property], after[property], old[key], now[key]);
        }
      }
    }
    await fc.assert(
      fc.asyncProperty(
        document,
        document,
        fc.subarray([...properties]),
        fc.option(fc.subarray([...properties]), { freq: 2 }),
        async (first, second, changed, shown) => {
          await collection.deleteMany({});
          await collection.insertOne({ _id, ...first });
          const old = await raw();
          const projection = shown ? mongo.projection(Account, ['name', ...shown]) : {};
          const read = async () =>
            mongo.deserialize(Account, await collection.findOne({}, { projection, promoteValues: false }));
          const [before, after, other] = [
            await read(),
            await read(),
            mongo.deserialize(Account, { _id, ...second }),
          ];
          for (const property of changed)
            if (!shown || shown.includes(property)) Object.assign(after, { [property]: other[property] });
          const { filter, update } = mongo.diff(Account, { id }, before, after);
          expect((await collection.updateOne(filter, update)).matchedCount).toBe(1);
          expect(await read()).toEqual(after);
          expectSameBytes(before, after, old, await raw());
        },
      ),
      { ...RUNS, numRuns: RUNS.numRuns * 2 },
    );
    expect(untouched).toBeGreaterThan(RUNS.numRuns * 5);
  });

  it('gives `after` for any two instances of a generated model', async () => {
    const collection = database.collection();
    let ran = 0;
    await fc.assert(
      fc.asyncProperty(cases(), fc.boolean(), async ({ type, valid }, isCopy) => {
        const [first, second] = valid.map((input) => deserialize(type, input) as object);
        let change;
        try {
          await collection.deleteMany({});
          await collection.insertOne(mongo.serialize(first!));
          mongo.serialize(second!);
          change = mongo.diff(
            type,
            {},
            isCopy ? first! : (mongo.deserialize(type, await collection.findOne()) as object),
            second!,
          );
        } catch (error: any) {
          // BSON cannot hold every generated value, nor MongoDB address every generated key.
          if (error instanceof InputError || /cannot address|cannot hold the key/.test(error.message)) return;
          throw error;
        }
        expect((await collection.updateOne(change.filter, change.update)).matchedCount).toBe(1);
        // The API's form would lack what the hooks omit.
        const whole = (instance: unknown) => serialize(instance, { storage: true });
        expect(whole(mongo.deserialize(type, await collection.findOne()))).toEqual(whole(second));
        ran++;
      }),
      RUNS,
    );
    expect(ran).toBeGreaterThan(RUNS.numRuns / 4);
  });
});

describe("update with guarded: 'keep'", () => {
  const body = () => deserialize(Account, { name: 'b' });

  it('leaves alone what a client cannot send, and what it cannot see and did not send', async () => {
    const { run, stored } = await store(database, Account, {
      name: 'a',
      balance: 5,
      hash: 'h',
      pin: '1',
      plan: 'free',
    });
    await run(mongo.update(Account, { id }, body(), { guarded: 'keep' }));
    expect(await stored()).toEqual({
      name: 'b',
      balance: 5,
      hash: 'h',
      pin: '1',
      base: { w: 9, height: 9 },
      lines: [],
      tags: [],
    });
  });

  it('gives those fields their defaults in an upsert, as $setOnInsert applies only then', async () => {
    const accounts = database.collection();
    const { filter, update } = mongo.update(Account, { id }, body(), { guarded: 'keep' });
    await accounts.updateOne(filter, update, { upsert: true });
    expect(await accounts.findOne()).toMatchObject({ _id, balance: 0 });
  });

  it('does so inside a nested model, and says so where a value is written whole', async () => {
    const Card = model({ label: [Field(String)], limit: [Field(Number), ReadOnly()] });
    const Wallet = model({ card: [Field(Card), Nullable()] });
    const { run, stored } = await store(database, Wallet, { card: { label: 'a', limit: 5 } });
    await run(mongo.update(Wallet, {}, deserialize(Wallet, { card: { label: 'b' } }), { guarded: 'keep' }));
    expect(await stored()).toEqual({ card: { label: 'b', limit: 5 } });
    const Cards = model({ cards: [Field([Card])] });
    expect(
      faults(() => mongo.update(Cards, {}, deserialize(Cards, { cards: [] }), { guarded: 'keep' }))[0],
    ).toMatch('use diff');
    expect(faults(() => mongo.update(Cards, {}, new Cards(), { gaurded: 'keep' } as any))[0]).toMatch(
      'Did you mean "guarded"?',
    );
  });
});

describe('a stored null, through which $set cannot make a path', () => {
  const lenient = mongoMapper({ nulls: 'absent' });
  const size = { w: 1, h: 2 };

  it('is written over by update and by a full patch, and is not matched by a patch of a part', async () => {
    const changes = [
      lenient.update(Account, { id }, deserialize(Account, { name: 'a', size })),
      lenient.patch(Account, { id }, { size: { ...size, unit: null } }),
    ];
    for (const change of changes) {
      const { run, stored } = await store(database, Account, { name: 'a', size: null });
      expect([
        await run(lenient.patch(Account, { id }, { size })),
        await run(change),
        (await stored()).size,
      ]).toEqual([0, 1, { w: 1, height: 2 }]);
    }
  });

  it('costs no undeclared key where an object was read', async () => {
    const { read, run, stored } = await store(
      database,
      Account,
      { name: 'a', size: { w: 5, height: 5, more: 1 } },
      lenient,
    );
    await run(lenient.update(Account, { id }, applyPatch(await read(), { size })));
    expect((await stored()).size).toEqual({ w: 1, height: 2, more: 1 });
  });
});
