import { Schema, type Model } from 'mongoose';
import {
  applyPatch,
  createMapper,
  deserialize,
  Field,
  Flatten,
  Optional,
  ReadOnly,
  ServerOnly,
  Subtypes,
  t,
  WritableBy,
} from 'strict-mapper';
import { hiddenBy } from 'strict-mapper/mongoose';
import { mongo, storedIn, useMongoose } from '../../support/mongoose.js';
import { saving, send } from './writes.js';

class Plan {
  @Field() name!: string;
  @Field(t.int) @Optional(10) @WritableBy('admin') seats!: number;
}

class User {
  @Field() title!: string;
  @Field() @Optional('user') @WritableBy('admin') role!: string;
  @Field() @Optional(false) @ServerOnly() banned!: boolean;
  @Field() @Optional() plan?: Plan;
  @Field([Plan]) @Optional() offers?: Plan[];
}

const context = useMongoose();
const PLAN = { name: 'Team', seats: 50 };
const STORED = { title: 'a', role: 'editor', banned: true, plan: PLAN, offers: [PLAN] };
const REFUSED = /would be replaced whole/;

async function storing(type: any, stored: object) {
  const model = context.modelOf(type);
  await model.collection.insertOne(structuredClone(stored));
  return model;
}

describe('a class of its own that lacks the lock', () => {
  class UserDto {
    @Field() title!: string;
    @Field() @Optional() role?: string;
    @Field() @Optional() banned?: boolean;
  }
  const WRITES: [string, (model: Model<any>, input: any) => Promise<unknown>][] = [
    ['updateOne', async (model, input) => model.updateOne({}, input)],
    ['$set', async (model, input) => model.updateOne({}, { $set: input })],
    ['query.set', async (model, input) => model.updateOne({}, {}).set(input)],
    ['document.set', (model, input) => saving(model, (document) => document.set(input))],
    ['mongo.update', async (model, input) => send(model, mongo.update(User, {}, input))],
  ];

  it.each(WRITES)('cannot set the field by %s, unless its view may', async (_, write) => {
    const model = await storing(User, STORED);
    for (const type of [UserDto, t.patch(UserDto)]) {
      await expect(write(model, deserialize(type, { title: 'b', role: 'admin' }))).rejects.toThrow(
        'UserDto.role may be set by a client that may not write User.role.',
      );
      await expect(
        write(model, deserialize(type, { title: 'b', banned: false }, { view: 'admin' })),
      ).rejects.toThrow(/^UserDto.banned/);
    }
    expect(await storedIn(model)).toEqual(STORED);
    await write(model, deserialize(UserDto, { title: 'b', role: 'user' }, { view: 'admin' }));
    expect(await storedIn(model)).toMatchObject({ title: 'b', role: 'user', banned: true });
  });

  it('cannot set it in a new document, where the server can', async () => {
    const model = context.modelOf(User);
    const dto = deserialize(UserDto, { title: 'b', role: 'admin' });
    await expect(model.create(dto)).rejects.toThrow(/^UserDto.role/);
    await expect(model.insertMany([dto])).rejects.toThrow(/^UserDto.role/);
    expect(() => mongo.serialize(dto as never, { as: User })).toThrow(/^UserDto.role/);
    const onInsert = { $setOnInsert: dto } as never;
    expect(() => model.updateOne({}, onInsert, { upsert: true })).toThrow(/^UserDto.role/);
    expect(() => mongo.modify(User, {}, onInsert)).toThrow(/^UserDto.role/);
    await model.create({ title: dto.title, role: 'editor' });
    expect(await storedIn(model)).toMatchObject({ role: 'editor' });
  });
});

it('does not get past the locks of a case by naming another', async () => {
  @Subtypes(() => ({ free: Free, paid: Paid }), { tag: 'kind' })
  abstract class Subscription {
    @Field() title!: string;
  }
  class Free extends Subscription {
    @Field(t.int) @Optional() quota?: number;
  }
  class Paid extends Subscription {
    @Field(t.int) @Optional(1) @WritableBy('admin') quota!: number;
  }
  const stored = { kind: 'paid', title: 'a', quota: 5 };
  const model = await storing(Subscription, stored);
  const body = () => deserialize(Subscription as any, { kind: 'free', title: 'b', quota: 999 }) as any;
  await expect(saving(model, (document) => document.set(body()))).rejects.toThrow(/^Free.quota/);
  expect(() => model.replaceOne({}, body())).toThrow(REFUSED);
  for (const options of [undefined, { guarded: 'keep' } as const])
    expect((await send(model, mongo.update(Subscription as any, {}, body(), options))).matchedCount).toBe(0);
  expect(await storedIn(model)).toEqual(stored);
  await model.replaceOne({}, Object.assign(new Free(), { title: 'c' }));
  expect(await storedIn(model)).toEqual({ kind: 'free', title: 'c' });
});

it('keeps a nested lock where the class around it has none, and a list that was not sent', () => {
  class Team {
    @Field() plan!: Plan;
    @Field([Plan]) @Optional() offers?: Plan[];
  }
  expect(mongo.update(Team, {}, deserialize(Team, { plan: { name: 'Club' } })).update).toEqual({
    $set: { 'plan.name': 'Club' },
    $setOnInsert: { 'plan.seats': 10 },
  });
});

it("goes around the locks in a query's set", async () => {
  const model = await storing(User, STORED);
  await model.updateOne({}, {}).set(deserialize(User, { title: 'b' }));
  await model.updateOne({}, {}).set(deserialize(t.patch(User), { plan: { name: 'Club' } }));
  await model.updateOne({}, {}).set('offers.0', deserialize(Plan, { name: 'Duo' }));
  expect(await storedIn(model)).toEqual({
    ...STORED,
    title: 'b',
    plan: { ...PLAN, name: 'Club' },
    offers: [{ ...PLAN, name: 'Duo' }],
  });
});

const item = () => deserialize(Plan, { name: 'Duo' });
const emptied = () => deserialize(User, { title: 'b', offers: [] });

it.each<[string, (model: Model<any>) => Promise<unknown>]>([
  ['an item by its index', (model) => saving(model, (document) => (document.offers[0] = item()))],
  ['a list that is the body', (model) => saving(model, (document) => (document.offers = [item()]))],
  ['a list under $set', async (model) => model.updateOne({}, { $set: { offers: [item()] } })],
  ['a list out of a body', async (model) => model.updateOne({}, { offers: emptied().offers })],
  ['a list that is assigned', (model) => saving(model, (document) => Object.assign(document, emptied()))],
  ['a pipeline', async (model) => model.updateOne({}, [{ $set: emptied() }], { updatePipeline: true })],
])('refuses %s', async (_, write) => {
  const model = await storing(User, STORED);
  await expect(write(model)).rejects.toThrow(REFUSED);
  expect(await storedIn(model)).toEqual(STORED);
});

it("adds a client's item to a list, empty or not", async () => {
  const model = await storing(User, { ...STORED, offers: [] });
  for (let turn = 0; turn < 2; turn++)
    await saving(model, (document) => (document.offers = [...document.offers, item()]));
  expect((await storedIn(model)).offers).toHaveLength(2);
});

it('does not write a flattened model over the keys that a query left out', async () => {
  class Shop {
    @Field() title!: string;
    @Field() @Flatten({ prefix: 'p_' }) plan!: Plan;
  }
  const model = await storing(Shop, { title: 'a', p_name: 'Team', p_seats: 50 });
  const change = (document: any) => document.set(deserialize(t.patch(Shop), { p_name: 'Club' }));
  for (const fields of ['title', 'title p_name'])
    await expect(saving(model, change, fields)).rejects.toThrow(/the query left it out/);
  await saving(model, change);
  expect(await storedIn(model)).toEqual({ title: 'a', p_name: 'Club', p_seats: 50 });
});

it("writes the server's value for a field that a body lacks, even if it is the default", async () => {
  const model = await storing(User, STORED);
  await model.updateOne({}, Object.assign(deserialize(User, { title: 'b' }), { banned: false }));
  expect(await storedIn(model)).toMatchObject({ role: 'editor', banned: false });
});

it('does not cache a locked field that was not fetched, which would come back as its default', async () => {
  const model = await storing(User, STORED);
  const [part, whole] = [await model.findOne({}, '-banned').lean(), await model.findOne().lean()];
  for (let turn = 0; turn < 3; turn++) expect(() => cache.stringify(part)).toThrow(/banned was not fetched/);
  expect(cache.parse(User, cache.stringify(whole)).banned).toBe(true);
});

it('refuses a nested object whose class lacks the lock, in a diff and in a document', async () => {
  class PlanDto {
    @Field() name!: string;
    @Field(t.int) seats!: number;
  }
  const dto = deserialize(PlanDto, { name: 'Duo', seats: 999 });
  const before = mongo.deserialize(User, STORED);
  const after = applyPatch(before, {});
  after.offers!.push(dto);
  expect(() => mongo.diff(User, {}, before, after)).toThrow(/^PlanDto.seats/);
  await expect(context.modelOf(User).create({ title: 'a', plan: dto })).rejects.toThrow(/^PlanDto.seats/);
});

class TitleDto {
  @Field() title!: string;
}
const cache = createMapper({ storage: true });

it.each<[string, () => object]>([
  ['an object from a cache', () => cache.deserialize(User, { title: 'b' })],
  ['a class that lacks the fields', () => deserialize(TitleDto, { title: 'b' })],
])("writes the server's demotion to the default on %s", async (_, make) => {
  const model = await storing(User, STORED);
  await model.updateOne({}, Object.assign(make(), { role: 'user', banned: false }));
  expect(await storedIn(model)).toMatchObject({ title: 'b', role: 'user', banned: false });
});

it("leaves alone the default that another class's read-only field has", async () => {
  class ShownDto extends TitleDto {
    @Field() @Optional('user') @ReadOnly() role!: string;
  }
  const model = await storing(User, STORED);
  await model.updateOne({}, deserialize(ShownDto, { title: 'b' }));
  await send(model, mongo.update(User, {}, deserialize(ShownDto, { title: 'c' }) as never));
  expect(await storedIn(model)).toEqual({ ...STORED, title: 'c' });
});

it('leaves alone a model or a list that was not sent, though it has a default', async () => {
  class Team {
    @Field() title!: string;
    @Field() @Optional(() => Object.assign(new Plan(), { name: 'Free', seats: 10 })) plan!: Plan;
    @Field([Plan]) @Optional([]) offers!: Plan[];
  }
  const stored = { title: 'a', plan: PLAN, offers: [PLAN] };
  const model = await storing(Team, stored);
  const body = () => deserialize(Team, { title: 'b' });
  await model.updateOne({}, body());
  await saving(model, (document) => document.set(body()));
  await send(model, mongo.update(Team, {}, body()));
  expect(await storedIn(model)).toEqual({ ...stored, title: 'b' });
  expect(() => mongo.update(Team, {}, deserialize(Team, { title: 'b', offers: [] }))).toThrow(REFUSED);
});

it("gives an upsert the filter's value for a locked field", async () => {
  const model = context.modelOf(User);
  const { filter, update } = mongo.update(User, { role: 'owner' }, deserialize(User, { title: 'a' }));
  for (let turn = 0; turn < 2; turn++) await model.collection.updateOne(filter, update, { upsert: true });
  expect(await model.collection.distinct('role')).toEqual(['owner']);
  expect(await model.countDocuments()).toBe(1);
});

describe('where a lock ends', () => {
  const body = () => deserialize(User, { title: 'b' });

  it.each<[string, (model: Model<any>) => Promise<unknown>]>([
    ['a spread', async (model) => model.updateOne({}, { ...body() })],
    ['Object.assign on a document', (model) => saving(model, (document) => Object.assign(document, body()))],
    [
      'a new document as the replacement',
      async (model) => model.replaceOne({}, new model(body()).set('_id', (await model.findOne())._id)),
    ],
  ])('%s resets the field to its default', async (_, write) => {
    const model = await storing(User, STORED);
    await write(model);
    expect((await storedIn(model)).role).toBe('user');
  });

  it('the server cannot assign the value that the body already had', async () => {
    const model = await storing(User, STORED);
    await model.updateOne({}, Object.assign(body(), { role: 'user' }));
    expect((await storedIn(model)).role).toBe('editor');
  });

  it('a schema with only hiddenBy keeps none', async () => {
    const model = context.modelOf(User, new Schema({ title: String, role: String }).plugin(hiddenBy(User)));
    await model.collection.insertOne({ title: 'a', role: 'editor' });
    await model.updateOne({}, body());
    expect((await storedIn(model)).role).toBe('user');
  });
});

it("keeps the lock of one item in a document's set", async () => {
  const model = await storing(User, STORED);
  await saving(model, (document) => document.set('offers.0', item()));
  expect((await storedIn(model)).offers).toEqual([{ ...PLAN, name: 'Duo' }]);
});

it('mongo.update resets a read-only field, which is not locked', async () => {
  class Wallet {
    @ReadOnly() @Optional(0) balance!: number;
  }
  const model = await storing(Wallet, { balance: 5 });
  await send(model, mongo.update(Wallet, {}, deserialize(Wallet, {})));
  expect(await storedIn(model)).toEqual({ balance: 0 });
});

it('mongo.patch removes the key of a field with a default, which a filter then misses', async () => {
  const model = await storing(User, STORED);
  await send(model, mongo.patch(User, {}, deserialize(t.patch(User), { role: null }, { view: 'admin' })));
  expect(mongo.deserialize(User, await storedIn(model)).role).toBe('user');
  expect(await model.collection.countDocuments(mongo.filter(User, { role: 'user' }))).toBe(0);
});
