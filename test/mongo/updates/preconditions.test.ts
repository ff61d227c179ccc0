import { applyPatch, deserialize, Field, Flatten, Optional, Rename, t, WriteOnly } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { useDatabase } from '../../support/database.js';
import { model, thrown } from '../../support/outcomes.js';
import { id, store } from '../../support/stored.js';

const mongo = mongoMapper();
const database = useDatabase();

const Address = model({ city: [Field(String)], zip: [Field(String), Optional()] });
const Line = model({
  sku: [Field(String)],
  count: [Field(t.int), Optional(1)],
  to: [Field(Address), Optional()],
  sizes: [Field(t.record(Number)), Optional()],
});
const Member = model({ id: [Field(t.int), Rename('_id')], hash: [Field(String)] });
const Card = model({ number: [Field(String)], size: [Field(t.int), Optional()] });
const Iban = model({ iban: [Field(String)], size: [Field(String), Optional()] });
const Order: any = model({
  lines: [Field([Line]), Optional([])],
  to: [Field(Address), Optional()],
  from: [Field(Address), Flatten({ prefix: 'from_' }), Optional()],
  votes: [Field(t.record(Number)), Optional()],
  likes: [Field(t.map(t.enum(['like', 'love']), t.int)), Optional()],
  byUser: [Field(t.map(t.objectId, t.int)), Optional()],
  members: [Field([t.ref(Member)]), Optional()],
  pay: [Field(t.tagged({ card: Card, iban: Iban }, { tag: 'kind' })), Optional()],
  best: [Field(t.int), Optional(0)],
  codes: [Field([String]), WriteOnly(), Optional([])],
});
const lines = () => ['a', 'b'].map((sku) => ({ sku, count: 2, lot: sku.toUpperCase() }));
const modify = (changes: object, filter: object = {}, mapper = mongo) =>
  mapper.modify(Order, filter as never, changes as never);
const diff = (before: any, change: (copy: any) => unknown) => {
  const after = applyPatch(before, {});
  change(after);
  return mongo.diff(Order, {}, before, after);
};
const line = (sku: string) => deserialize(Line, { sku, count: 2 });

describe('diff, after another writer has been quicker', () => {
  it.each<[string, object, object, (copy: any) => unknown]>([
    [
      'moved the items',
      { lines: lines() },
      { $set: { lines: lines().reverse() } },
      (copy) => (copy.lines[0].count = 9),
    ],
    ['added the first item', {}, { $set: { lines: lines() } }, (copy) => copy.lines.push(line('c'))],
    ['made the dictionary', {}, { $set: { votes: { a: 1 } } }, (copy) => (copy.votes = { b: 1 })],
    ['added a key', { votes: {} }, { $set: { 'votes.a': 1 } }, (copy) => (copy.votes['b@c.fr'] = 1)],
    ['removed the object', { to: { city: 'Lyon' } }, { $unset: { to: '' } }, (copy) => (copy.to.zip = '69')],
    [
      'removed a flattened one',
      { from_city: 'Lyon' },
      { $unset: { from_city: '' } },
      (copy) => (copy.from.zip = '69'),
    ],
    [
      'changed the case',
      { pay: { kind: 'card', number: '1' } },
      { $set: { pay: { kind: 'iban', iban: 'FR' } } },
      (copy) => (copy.pay.size = 1),
    ],
  ])('matches nothing if that has %s', async (_, document, update, change) => {
    const [alone, raced] = [await store(database, Order, document), await store(database, Order, document)];
    const ours = diff(await raced.read(), change);
    await raced.collection.updateOne({}, update);
    expect([await alone.run(ours), await raced.run(ours)]).toEqual([1, 0]);
  });
});

describe('diff', () => {
  it('does not write over a list or an object that a projection left out', async () => {
    const { run } = await store(database, Order, { lines: lines(), to: { city: 'Lyon' } });
    const before = mongo.deserialize(Order, {});
    expect(await run(diff(before, (copy) => copy.lines.push(line('c'))))).toBe(0);
    expect(await run(diff(before, (copy) => (copy.to = { city: 'Nice' })))).toBe(0);
  });

  it.each<[string, (list: any[]) => unknown, object[]]>([
    ['moved and changed', (list) => (list.shift(), (list[0].count = 5)), [{ sku: 'b', count: 5, lot: 'B' }]],
    ['replaced', (list) => (list[0] = line('n')), [{ sku: 'n', count: 2 }, lines()[1]!]],
    ['renamed', (list) => (list[0].sku = 'n'), [{ sku: 'n', count: 2, lot: 'A' }, lines()[1]!]],
    [
      'sent anew by a client',
      (list) => list.splice(0, 2, { sku: 'b', count: 5 }),
      [{ sku: 'b', count: 5, lot: 'B' }],
    ],
  ])('keeps undeclared keys with their own item when one is %s', async (_, change, expected) => {
    const { read, run, stored } = await store(database, Order, { lines: lines() });
    await run(diff(await read(), (copy) => change(copy.lines)));
    expect((await stored()).lines).toEqual(expected);
  });

  it('matches a list whose objects have keys that JavaScript puts in another order', async () => {
    const sizes = new Map([
      ['M', 1],
      ['42', 1],
    ]);
    const { read, run } = await store(database, Order, { lines: [{ sku: 'a' }, { sku: 'b', sizes }] });
    expect(await run(diff(await read(), (copy) => copy.lines.shift()))).toBe(1);
  });

  it('writes ids where the list that it read was populated', () => {
    const before = mongo.deserialize(Order, { members: [{ _id: 7, hash: 'secret' }] });
    expect(diff(before, (copy) => copy.members.push(9)).update).toEqual({ $set: { members: [7, 9] } });
  });
});

it("guarded: 'keep' leaves an unsent write-only field alone, though it has a default", async () => {
  const { run, stored } = await store(database, Order, { codes: ['x'] });
  await run(mongo.update(Order, {}, deserialize(Order, {}) as never, { guarded: 'keep' }));
  expect((await stored()).codes).toEqual(['x']);
});

describe('modify', () => {
  const document = {
    lines: [{ sku: 'a' }, { sku: 'b', count: 2, to: { city: 'Lyon' } }],
    pay: { kind: 'iban', iban: 'FR' },
  };

  it.each<[object, object, number]>([
    [{ $set: { 'lines.3': line('n') } }, {}, 0],
    [{ $set: { 'lines.1': line('n') } }, {}, 1],
    [{ $set: { 'codes.0': 'x' } }, {}, 0],
    [{ $inc: { 'lines.$.count': 1 } }, { 'lines.sku': 'a' }, 0],
    [{ $inc: { 'lines.$.count': 1 } }, { 'lines.sku': 'b' }, 1],
    [{ $inc: { 'lines.$[].count': 1 } }, {}, 0],
    [{ $set: { 'lines.$.to.zip': '69' } }, { lines: { $elemMatch: { sku: 'a' } } }, 0],
    [{ $set: { 'lines.$.to.zip': '69' } }, { lines: { $elemMatch: { sku: 'b' } } }, 1],
    [{ $set: { 'from.zip': '69' } }, {}, 0],
    [{ $set: { from: { city: 'Lyon' } } }, {}, 1],
    [{ $unset: { from: true } }, {}, 1],
    [{ $set: { 'pay.size': 3 } }, {}, 0],
    [{ $set: { 'pay.size': 'L' } }, {}, 1],
    [{ $set: { 'pay.number': '1' } }, {}, 0],
    [{ $max: { best: 5 } }, {}, 1],
    [{ $max: { best: -5 } }, {}, 0],
    [
      { $set: { best: 1 } },
      { lines: { $all: [{ $elemMatch: { sku: 'a' } }, { $elemMatch: { count: 2 } }] } },
      1,
    ],
  ])('%j where %j matches %i, and leaves the document readable', async (changes, filter, matched) => {
    const { read, run } = await store(database, Order, document);
    expect(await run(modify(changes, filter))).toBe(matched);
    expect(await read()).toBeInstanceOf(Order);
  });

  it.each<[object, string]>([
    [{ $inc: { 'likes.lkie': 1 } }, 'invalid_value $inc["likes.lkie"]'],
    [{ $set: { 'pay.kind': 'card' } }, 'custom $set["pay.kind"]'],
    [{ $push: { lines: { sku: 'a', cuont: 1 } } }, 'unknown_key $push.lines.cuont'],
  ])('refuses %j', (changes, issue) => {
    expect(thrown(() => modify(changes))).toEqual([issue]);
  });

  it("spells a map's key as it is stored, and takes a name for arrayFilters", () => {
    const { update } = modify({
      $inc: { [`byUser.${id.toUpperCase()}`]: 1 },
      $set: { 'lines.$[item].sku': 'n' },
    });
    expect(update).toEqual({ $inc: { [`byUser.${id}`]: 1 }, $set: { 'lines.$[item].sku': 'n' } });
  });

  it.each([
    { $inc: { best: 1 } },
    { $min: { best: -1 } },
    { $push: { codes: 'x' } },
    { $set: { 'votes.a': 1 } },
  ])(
    'does not match a stored null with %j, which MongoDB would refuse or, being below every number, keep',
    async (changes) => {
      const { run } = await store(database, Order, { best: null, codes: null, votes: null });
      expect(await run(modify(changes, {}, mongoMapper({ nulls: 'absent' })))).toBe(0);
    },
  );
});
