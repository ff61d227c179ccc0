import { type Model } from 'mongoose';
import {
  applyPatch,
  DefinitionError,
  deserialize,
  Field,
  Nullable,
  omitOf,
  Optional,
  ServerOnly,
  t,
  WritableBy,
} from 'strict-mapper';
import { mongo, storedIn, useMongoose } from '../../support/mongoose.js';
import { saving, send } from './writes.js';

class Plan {
  @Field() name!: string;
  @Field() @Optional() note?: string;
  @Field(t.int) @Optional(10) @WritableBy('admin') seats!: number;
}

class Line {
  @Field() sku!: string;
  @Field(t.int) @Optional(0) @WritableBy('admin') discount!: number;
}

class Account {
  @Field() email!: string;
  @Field(t.int) @Optional(5) @WritableBy('admin') limit!: number;
  @Field() @ServerOnly() banned!: boolean;
  @Field(Plan) @Optional() @Nullable() plan?: Plan | null;
}

class Order {
  @Field() title!: string;
  @Field([Line]) @Optional() lines?: Line[];
}

const context = useMongoose();
const STORED = { email: 'a', limit: 50, banned: true, plan: { name: 'Team', note: 'n', seats: 99 } };
const ORDER = { title: 'a', lines: [{ sku: 'x', discount: 20 }] };

async function storing(type: any, stored: object) {
  const model = context.modelOf(type);
  await model.collection.insertOne(structuredClone(stored));
  return model;
}

const ROUTES: Record<string, (model: Model<any>, type: any, body: any) => Promise<unknown>> = {
  'mongo.update': async (model, type, body) => send(model, mongo.update(type, {}, body)),
  "guarded: 'keep'": async (model, type, body) =>
    send(model, mongo.update(type, {}, body, { guarded: 'keep' })),
  updateOne: async (model, _, body) => model.updateOne({}, body),
  $set: async (model, _, body) => model.findOneAndUpdate({}, { $set: body }),
  bulkWrite: async (model, _, body) => model.bulkWrite([{ updateOne: { filter: {}, update: body } }]),
  'document.set': (model, _, body) => saving(model, (document) => document.set(body)),
};

describe.each(Object.entries(ROUTES))('a body that is written by %s', (_, write) => {
  const input = { email: 'b', plan: { name: 'Club' } };
  const kept = { ...STORED, email: 'b', plan: { name: 'Club', seats: 99 } };

  it('leaves alone what it could not set, at any depth', async () => {
    const model = await storing(Account, STORED);
    await write(model, Account, deserialize(Account, input));
    expect(await storedIn(model)).toEqual(kept);
  });

  it('sets what its view may write, even to the default', async () => {
    const model = await storing(Account, STORED);
    const sent = { ...input, limit: 5, plan: { name: 'Club', seats: 10 } };
    await write(model, Account, deserialize(Account, sent, { view: 'admin' }));
    expect(await storedIn(model)).toEqual({ ...sent, banned: true });
  });

  it('keeps a field that its class leaves out, for an admin too', async () => {
    const model = await storing(Account, STORED);
    await write(model, Account, deserialize(omitOf(Account, ['limit']), { email: 'b' }, { view: 'admin' }));
    expect(await storedIn(model)).toMatchObject({ email: 'b', limit: 50, banned: true });
  });

  it('keeps the locks of the stored class, where a class of its own has none', async () => {
    class PlanDto {
      @Field() name!: string;
    }
    class AccountDto {
      @Field() email!: string;
      @Field() plan!: PlanDto;
    }
    const model = await storing(Account, STORED);
    await write(model, Account, deserialize(AccountDto, input));
    expect(await storedIn(model)).toEqual(kept);
  });

  it('keeps its own locks, where the stored class has none', async () => {
    class Row {
      @Field() name!: string;
      @Field(t.int) seats!: number;
    }
    const model = await storing(Row, { name: 'Team', seats: 99 });
    await write(model, Row, deserialize(Plan, { name: 'Club' })).catch(() => undefined);
    expect(await storedIn(model)).toMatchObject({ seats: 99 });
  });

  it('does not remove a parent by leaving it out, or by null', async () => {
    const model = await storing(Account, STORED);
    await write(model, Account, deserialize(Account, { email: 'b' }));
    await write(model, Account, deserialize(Account, { email: 'c', plan: null })).catch((error: unknown) =>
      expect(error).toBeInstanceOf(DefinitionError),
    );
    expect(await storedIn(model)).toEqual({ ...STORED, email: 'b' });
  });

  it('makes a parent that is not stored', async () => {
    const model = await storing(Account, { email: 'a', banned: false });
    await write(model, Account, deserialize(Account, input));
    expect((await model.findOne().lean<Account>())!.plan).toMatchObject({ name: 'Club', seats: 10 });
  });

  it('is refused where it would replace a list that holds a locked field', async () => {
    const model = await storing(Order, ORDER);
    for (const lines of [[{ sku: 'x' }], []])
      await expect(write(model, Order, deserialize(Order, { title: 'b', lines }))).rejects.toThrow(
        /^lines would be replaced whole/,
      );
    expect(await storedIn(model)).toEqual(ORDER);
    await write(model, Order, deserialize(Order, { title: 'b', lines: [] }, { view: 'admin' }));
    expect(await storedIn(model)).toEqual({ title: 'b', lines: [] });
  });
});

describe("a client's object", () => {
  const body = () => deserialize(Account, { email: 'b', plan: { name: 'Club' } });

  it.each<[string, (model: Model<any>) => Promise<unknown>]>([
    ['assigned', (model) => saving(model, (document) => (document.plan = body().plan))],
    ['set', (model) => saving(model, (document) => document.set('plan', body().plan))],
    [
      'set where a part was fetched',
      (model) => saving(model, (document) => document.set('plan', body().plan), '-plan.seats'),
    ],
    ['under $set', (model) => model.updateOne({}, { $set: { plan: body().plan } })],
    ['in a plain update', (model) => model.updateOne({}, { plan: body().plan })],
  ])('goes into the stored one when it is %s', async (_, write) => {
    const model = await storing(Account, STORED);
    await write(model);
    expect(await storedIn(model)).toEqual({ ...STORED, plan: { name: 'Club', seats: 99 } });
  });

  it.each<[string, (model: Model<any>) => Promise<unknown>]>([
    ['replaceOne', async (model) => model.replaceOne({}, body())],
    ['findOneAndReplace', async (model) => model.findOneAndReplace({}, body())],
    ['bulkWrite', async (model) => model.bulkWrite([{ replaceOne: { filter: {}, replacement: body() } }])],
    ['overwrite', (model) => saving(model, (document) => document.overwrite(body()))],
    ['diff', async () => mongo.diff(Account, {}, mongo.deserialize(Account, STORED), body())],
    ['modify', async () => mongo.modify(Account, {}, { $set: { plan: body().plan } })],
  ])('does not replace the stored one by %s', async (_, write) => {
    const model = await storing(Account, STORED);
    await expect(write(model)).rejects.toThrow(/would be replaced whole by a client's input/);
    expect(await storedIn(model)).toEqual(STORED);
  });

  it('is not set over what a query left out, or what another writer has stored since', async () => {
    const model = await storing(Account, { email: 'a', banned: true });
    const early = await model.findOne();
    await model.collection.replaceOne({}, STORED);
    await expect(saving(model, (document) => document.set(body()), 'email')).rejects.toThrow(
      /^Account.plan holds a field .* the query left it out/,
    );
    await expect(early.set(body()).save()).rejects.toThrow();
    expect(await storedIn(model)).toEqual(STORED);
  });

  it('is set where a document read null', async () => {
    const model = await storing(Account, { ...STORED, plan: null });
    await saving(model, (document) => document.set(body()));
    expect((await storedIn(model)).plan).toEqual({ name: 'Club', seats: 10 });
  });

  it('is created, upserted and pushed with its defaults', async () => {
    const model = context.modelOf(Order);
    const order = await model.create(deserialize(Order, { title: 'a', lines: [{ sku: 'x' }] }));
    order.lines.push(deserialize(Line, { sku: 'y' }));
    await order.save();
    await model.updateOne({}, { $push: { lines: deserialize(Line, { sku: 'z' }) } });
    expect((await storedIn(model)).lines).toEqual(['x', 'y', 'z'].map((sku) => ({ sku, discount: 0 })));
    expect(mongo.update(Plan, {}, deserialize(Plan, { name: 'a' })).update).toMatchObject({
      $setOnInsert: { seats: 10 },
    });
  });

  it.each(['mongo.update', 'updateOne', 'document.set'])(
    'has what the server gave it written by %s',
    async (route) => {
      const model = await storing(Account, STORED);
      await ROUTES[route]!(model, Account, Object.assign(body(), { limit: 7, banned: false }));
      expect(await storedIn(model)).toMatchObject({ limit: 7, banned: false });
    },
  );
});

describe('a patch', () => {
  it('is written under the view that it was read under', async () => {
    const model = await storing(Account, STORED);
    const read = (limit: unknown) => deserialize(t.patch(Account), { limit }, { view: 'admin' });
    await send(model, mongo.patch(Account, {}, read(6)));
    expect((await storedIn(model)).limit).toBe(6);
    await model.updateOne({}, read(null));
    expect((await storedIn(model)).limit).toBe(5);
    const before = mongo.deserialize(Account, await storedIn(model));
    await send(model, mongo.diff(Account, {}, before, applyPatch(before, read(8))));
    expect((await storedIn(model)).limit).toBe(8);
  });

  it.each([{ limit: 1 }, { banned: false }, { plan: null }, { plan: { seats: null } }])(
    'that no view was given is refused by mongo.patch: %j',
    (patch) => {
      expect(() => mongo.patch(Account, {}, patch as never)).toThrow(
        expect.objectContaining({ issues: [expect.objectContaining({ code: 'read_only' })] }),
      );
    },
  );

  it('goes into a parent, under $set too', async () => {
    const model = await storing(Account, STORED);
    await model.updateOne({}, { $set: deserialize(t.patch(Account), { plan: { name: 'Club' } }) });
    expect((await storedIn(model)).plan).toEqual({ ...STORED.plan, name: 'Club' });
  });
});

it("lets the server's own objects replace and remove anything", async () => {
  const model = await storing(Account, STORED);
  await model.updateOne({}, { $set: { plan: { name: 'Solo' }, limit: 5 } });
  expect(await storedIn(model)).toMatchObject({ limit: 5, plan: { name: 'Solo' } });
  expect((await storedIn(model)).plan.seats ?? 10).toBe(10);
  await saving(model, (document) => document.set({ plan: null, banned: false }));
  expect(await storedIn(model)).toEqual({ email: 'a', limit: 5, banned: false, plan: null });
});
