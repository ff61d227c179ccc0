import { inspect } from 'node:util';
import { ConflictException, Controller, Get } from '@nestjs/common';
import { Schema } from 'mongoose';
import {
  Alias,
  Field,
  Optional,
  Output,
  pickOf,
  redact,
  Rename,
  Rest,
  serialize,
  stringify,
  t,
  WriteOnly,
} from 'strict-mapper';
import { hiddenBy, instanceOf, mappedBy, mongooseSchema } from 'strict-mapper/mongoose';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp } from '../../support/apps.js';
import { describeReplicaSet } from '../../support/database.js';
import { ada, Payment, User } from '../models.js';
import { Club, id, JOIN_CLUB, json, Member, stored, useClubs } from './models.js';
import { PIPELINES } from './stages.js';

const SCRIPT = {
  $function: { body: 'function (it) { return { deep: [it] }; }', args: ['$$ROOT'], lang: 'js' },
};
const MOVING: Record<string, any[]> = {
  'no change': [{ $match: {} }],
  $first: [JOIN_CLUB, { $group: { _id: '$age', one: { $first: '$$CURRENT' }, club: { $last: '$joined' } } }],
  'a key under its own name': [
    { $group: { _id: '$_id', pw: { $first: '$pw' }, password: { $max: '$password' } } },
  ],
  'a property for a key': [{ $project: { password: '$pw', phone: '$tel' } }],
  'a test that lacks its value': [{ $unset: 'isShy' }],
  'a test whose value was changed': [{ $set: { is_shy: false } }],
  'a join in a facet': [
    { $facet: { all: [JOIN_CLUB, { $unwind: '$joined' }, { $replaceWith: '$joined' }] } },
  ],
  'a join in a join': [{ $lookup: { from: 'members', pipeline: [JOIN_CLUB], as: 'address.all' } }],
  'a union': [{ $group: { _id: null } }, { $unionWith: 'clubs' }],
  'lists in lists': [
    JOIN_CLUB,
    { $project: { all: [['$$ROOT'], { $zip: { inputs: ['$joined', '$former'] } }] } },
  ],
  $switch: [
    {
      $project: {
        it: { $switch: { branches: [{ case: '$isActive', then: { me: '$$ROOT' } }], default: '$address' } },
      },
    },
  ],
  $setField: [{ $replaceWith: { $setField: { field: 'me', input: {}, value: '$$ROOT' } } }],
  'entries and back': [{ $replaceWith: { $arrayToObject: { $objectToArray: '$$ROOT' } } }],
  'a dictionary': [JOIN_CLUB, { $replaceWith: { $arrayToObject: [[{ k: '$name', v: '$joined' }]] } }],
  'a fold that nests': [
    { $project: { it: { $reduce: { input: [1, 2, 3, 4], initialValue: '$$ROOT', in: { up: '$$value' } } } } },
  ],
  'a script': [JOIN_CLUB, { $replaceWith: SCRIPT }],
};

describeReplicaSet('the rows of a pipeline', () => {
  const context = useClubs();
  const { modelOf } = context.database;
  const rowsOf = (...stages: any[]) => context.members.aggregate(stages);
  afterEach(closeApps);

  it('hide what their models hide, wherever a stage has put it', async () => {
    await context.members.collection.createIndex({ loc: '2d' });
    for (const [name, stages] of Object.entries({ ...PIPELINES, ...MOVING })) {
      const [rows, first] = [
        await rowsOf(...stages),
        await rowsOf(...stages)
          .cursor()
          .next(),
      ];
      const written = JSON.stringify([rows, first, serialize(rows), stringify({ rows }), redact(rows)]);
      expect([name, written.match(/SECRET|ADMIN/)]).toEqual([name, null]);
      if (name in MOVING)
        expect([name, JSON.stringify(structuredClone(rows))]).toEqual([
          name,
          expect.stringContaining('SECRET'),
        ]);
    }
  });

  it('stay plain, keep all else, and follow the view', async () => {
    const [first, second] = await rowsOf(JOIN_CLUB, { $unwind: '$joined' }, { $set: { extra: { pw: 1 } } });
    expect([Object.getPrototypeOf(first), first.pw, first.joined.api_key]).toEqual([
      Object.getPrototypeOf(await context.clubs.collection.findOne()),
      'SECRET1',
      'SECRET9',
    ]);
    const joined = { _id: String(id(9)), club_title: 'Go', parent_id: String(id(8)) };
    expect(json(first)).toEqual({
      ...{
        _id: String(id(1)),
        full_name: 'Ada',
        is_active: true,
        years: 36,
        fee: 250,
        is_shy: true,
        loc: [1, 1],
      },
      ...{ home: { town: 'Oslo' }, earlier: [{ town: 'Rome' }, { town: 'Bath' }], club_id: String(id(9)) },
      ...{ joined, extra: { pw: 1 } },
    });
    expect([json(second).tel, json(first.joined), json({ ...first }).home]).toEqual([
      '556',
      joined,
      { town: 'Oslo' },
    ]);
    expect(serialize(first, { view: 'admin' })).toMatchObject({ mail: 'ADMIN1' });
    expect(json(await rowsOf({ $group: { _id: null, pw: { $sum: 1 }, copy: { $min: '$pw' } } }))).toEqual([
      { _id: null, pw: 3, copy: 'SECRET1' },
    ]);
  });

  it('keep what a test of a joined document shows, and what populate adds hides its own', async () => {
    const $lookup = { from: 'members', localField: 'id', foreignField: 'club', as: 'members' };
    for (const more of [[], [{ $unwind: '$members' }], [{ $facet: { all: [{ $limit: 9 }] } }]])
      expect(
        JSON.stringify(await context.clubs.aggregate([{ $lookup }, ...more])).match(/"tel":"\w+/g),
      ).toEqual(['"tel":"556']);
    for (const options of [{}, { lean: true }]) {
      const [row] = await context.members.populate(await rowsOf({ $limit: 1 }), { path: 'club_id', options });
      expect(json(row).club_id).toEqual({ id: String(id(9)), title: 'Go', parent: String(id(8)) });
      expect(serialize(row, { as: Member })).toMatchObject({ club: json(row).club_id });
    }
  });

  it('run an @Output only under a type that has it', async () => {
    class Wallet {
      @Field() @stored('pan') @Output((self: Wallet) => self.number.slice(-2)) number!: string;
    }
    const wallets = modelOf(Wallet);
    await wallets.create({ number: '1234' });
    const [row] = await wallets.aggregate([{ $unset: ['_id', '__v'] }]);
    const types = [Wallet, pickOf(Wallet, ['number'])];
    expect([json(row), ...types.map((as) => serialize(row, { as }))]).toEqual([
      {},
      { number: '34' },
      { number: '34' },
    ]);
  });

  it('are refused where a key named toJSON is in the way', async () => {
    await expect(rowsOf({ $set: { toJSON: 1 } })).rejects.toThrow('a key named toJSON');
    expect(JSON.stringify(await rowsOf({ $set: { 'address.toJSON': 1 } }))).not.toContain('SECRET');
  });

  it('hide old keys, keys of a naming strategy, dotted ones and paths that the model lacks', async () => {
    class Inner {
      @Field() @WriteOnly() doorCode!: string;
    }
    class Account {
      @Field() userName!: string;
      @Field() @WriteOnly() @Alias('old_token', { in: 'mongo' }) resetToken!: string;
      @Field() @WriteOnly() @Rename(['meta', 'pin'], { in: 'mongo' }) pin!: string;
      @Field() innerPart!: Inner;
    }
    const accounts = modelOf(
      Account,
      mongooseSchema(Account, {}, { naming: 'snake_case' }).add({ salt: String }),
    );
    const secrets = {
      reset_token: 'x',
      old_token: 'x',
      salt: 'x',
      meta: { pin: 'x' },
      inner_part: { door_code: 'x' },
    };
    await accounts.collection.insertOne({ user_name: 'ada', ...secrets });
    const rows = await accounts.aggregate([
      { $match: { userName: 'ada' } },
      { $set: { copy: '$meta' } },
      { $unset: '_id' },
    ]);
    expect(json(rows)).toEqual([{ user_name: 'ada', meta: {}, copy: {}, inner_part: {} }]);
    expect(serialize(rows, { as: [pickOf(Account, ['userName'])] })).toEqual([{ userName: 'ada' }]);
  });

  it('hide keys under mappedBy and hiddenBy, and in what a plain schema joins', async () => {
    class Device {
      @Field() @WriteOnly() token!: string;
    }
    const { connection } = context.database;
    const models = [mappedBy(Device), hiddenBy(Device)].map((plugin, index) =>
      connection.model(`Device${index}`, new Schema({ token: String }).plugin(plugin)),
    );
    for (const model of models) {
      await model.create({ token: 'SECRET' });
      const joined = await rowsOf({ $lookup: { from: model.collection.name, pipeline: [], as: 'all' } });
      expect(JSON.stringify([await model.aggregate([{ $limit: 1 }]), joined])).not.toContain('SECRET');
    }
    const plain = await context.plainMembers();
    expect(json(await plain.aggregate([JOIN_CLUB]))[1].joined).toEqual([
      { _id: String(id(8)), club_title: 'Chess' },
    ]);
  });

  describe('under a type', () => {
    it('are written as lean results are', async () => {
      const { members } = context;
      const [users, payments] = [modelOf(User), modelOf(Payment)];
      await members.collection.updateOne(
        { _id: id(3) },
        { $unset: { is_active: 1 }, $set: { bill_town: 'Ulm' } },
      );
      const address = { city: 'Oslo', fee: 1.5 };
      await users.create({
        ...ada,
        balance: '1.5',
        address,
        billing: address,
        tags: new Set(['a']),
        places: new Map([['a', address]]),
      });
      await payments.create([
        { kind: 'card', amount: 5, number: 'SECRET' },
        { kind: 'cash', amount: 5 },
      ]);
      for (const [model, type] of [
        [members, Member],
        [users, User],
        [payments, Payment],
      ] as const)
        for (const view of [[], ['admin']]) {
          const options = { as: [type] as any, view };
          expect(serialize(await model.aggregate([{ $match: {} }]), options)).toEqual(
            serialize(await model.find().lean(), options),
          );
        }
      for (const fields of [
        { name: 1, phone: 1 },
        { 'address.city': 0, isActive: 0 },
      ])
        expect(serialize(await rowsOf({ $project: fields }), { as: [Member] })).toEqual(
          serialize(await members.find({}, fields).lean()),
        );
    });

    it('give a class of the API their properties, and what stages have added', async () => {
      class Spot {
        @Field() city!: string;
      }
      class Summary {
        @Field() id!: string;
        @Field() @Output((self: Summary) => self.name.toUpperCase()) name!: string;
        @Field() address!: Spot;
        @Field() club!: Club;
        @Field() rank!: number;
        @Field() @Optional() password?: string;
        @Field(t.unknown) raw!: unknown;
        @Rest() others!: Record<string, unknown>;
        @Field(String) get where() {
          return this.address.city;
        }
      }
      const [row] = await rowsOf(JOIN_CLUB, {
        $set: { club: { $first: '$joined' }, raw: '$address', rank: 1 },
      });
      expect(serialize(row, { as: Summary })).toEqual({
        ...{
          id: String(id(1)),
          name: 'ADA',
          address: { city: 'Oslo' },
          where: 'Oslo',
          rank: 1,
          raw: { town: 'Oslo' },
        },
        club: { id: String(id(9)), title: 'Go', parent: String(id(8)) },
      });
      expect(serialize(row.joined, { as: [pickOf(Club, ['title'])] })).toEqual([{ title: 'Go' }]);
    });

    it("are read by the type's own stored names, or as a pipeline has renamed them", async () => {
      class Count {
        @Field() @stored('_id') age!: number;
        @Field() count!: number;
      }
      expect(serialize(await rowsOf({ $sortByCount: '$age' }, { $limit: 1 }), { as: [Count] })).toEqual([
        { age: 25, count: 2 },
      ]);
      const renamed = await rowsOf({ $limit: 1 }, { $project: { _id: 0, id: '$_id', name: '$full_name' } });
      expect(serialize(renamed, { as: [pickOf(Member, ['id', 'name'])] })).toEqual([
        { id: String(id(1)), name: 'Ada' },
      ]);
      const wrong = await rowsOf({ $count: 'count' });
      expect(() => serialize(wrong, { as: [Count] })).toThrow('age is required');
    });
  });

  it('give instanceOf what stages have added', async () => {
    const [member] = instanceOf(
      Member,
      await rowsOf({ $limit: 1 }, { $addFields: { rank: 2, 'address.label': 'x', age: 1 } }),
    );
    expect(member).toMatchObject({
      name: 'Ada',
      rank: 2,
      age: 1,
      address: { city: 'Oslo', label: 'x' },
    });
    const $lookup = { from: 'members', localField: 'id', foreignField: 'club', as: 'members' };
    const [club] = instanceOf(Club, await context.clubs.aggregate([{ $lookup }]));
    expect(club!.members).toEqual([expect.any(Member)]);
    expect(serialize(club)).toMatchObject({ members: [{ name: 'Bob' }] });
  });

  it.each(PLATFORMS.flatMap((platform) => [false, true].map((sealed) => [platform, sealed] as const)))(
    'hide their keys in a response on %s (sealed: %s)',
    async (platform, sealed) => {
      @Controller()
      class Routes {
        @Get('bare') bare() {
          return rowsOf(JOIN_CLUB).exec();
        }
        @Get('wrapped') async wrapped() {
          return { items: await this.bare() };
        }
        @Get('declared') @Returns([Member]) declared() {
          return this.bare();
        }
        @Get('streamed') streamed() {
          return rowsOf(JOIN_CLUB).cursor();
        }
        @Get('thrown') async thrown() {
          throw new ConflictException({ rows: await this.bare() });
        }
      }
      const imports = [StrictJsonModule.forRoot({ sealed, view: 'admin' })];
      const { http } = await startApp(platform, { imports, controllers: [Routes] });
      expect(inspect(await rowsOf(JOIN_CLUB), { depth: 9 }).includes('SECRET')).toBe(!sealed);
      for (const path of ['bare', 'wrapped', 'declared', 'streamed', 'thrown']) {
        const { status, text } = await http.get(`/${path}`);
        const isThrown = path === 'thrown';
        expect([path, status, ...['Ada', 'ADMIN', 'SECRET'].map((word) => text.includes(word))]).toEqual([
          path,
          isThrown ? 409 : 200,
          true,
          !isThrown,
          false,
        ]);
      }
    },
  );
});
