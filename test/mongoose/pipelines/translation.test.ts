import mongoose, { type Schema } from 'mongoose';
import { Alias, DefinitionError, Field, MappingError, Optional, Subtypes, t } from 'strict-mapper';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { mongo } from '../../support/mongoose.js';
import { Cents, Payment } from '../models.js';
import { id, inPropertyNames, inStoredNames, JOIN_CLUB, Member, stored, useClubs } from './models.js';
import { PIPELINES } from './stages.js';

/** The same pipeline for the collections in property names. */
const onPlain = (value: any): any =>
  Array.isArray(value)
    ? value.map(onPlain)
    : value?.constructor === Object
      ? Object.fromEntries(
          Object.entries(value).map(([key, part]) => [
            key,
            key === 'from' || key === 'coll' ? `plain_${String(part)}` : onPlain(part),
          ]),
        )
      : value;

describeReplicaSet('a pipeline on a mapped schema', () => {
  const context = useClubs();
  const { modelOf } = context.database;
  const namesIn = async (...stages: any[]) =>
    (await context.members.aggregate(stages)).map((row) => row.full_name);

  it('gives in property names what plain Mongoose gives, and in stored names what the driver gives', async () => {
    const { members } = context;
    const plain = await context.plainMembers();
    await plain.collection.createIndex({ spot: '2d' });
    await members.collection.createIndex({ loc: '2d' });
    for (const [name, stages] of Object.entries(PIPELINES)) {
      const [wanted, raw] = [await plain.aggregate(onPlain(stages)), inStoredNames(stages)];
      expect([name, wanted.length > 0]).toEqual([name, true]);
      expect({ [name]: inPropertyNames(await members.aggregate(stages)) }).toEqual({ [name]: wanted });
      expect({ [name]: await members.aggregate(raw) }).toEqual({
        [name]: await members.collection.aggregate(raw).toArray(),
      });
    }
  });

  it.each<[string, any[]]>([
    [
      'keys named after properties',
      [
        { $project: { id: '$_id', name: '$full_name', address: { city: '$home.town' } } },
        { $sort: { name: -1 } },
        { $match: { 'address.city': { $ne: 'Oslo' } } },
      ],
    ],
    [
      'added ones',
      [
        { $addFields: { id: { $toString: '$_id' }, age: 'old', 'address.city': '$home.town' } },
        { $match: { age: 'old' } },
        { $project: { id: 1, address: 1, _id: 0 } },
      ],
    ],
    [
      'those of a group',
      [{ $group: { _id: '$is_active', age: { $max: '$years' } } }, { $match: { age: 36, name: null } }],
    ],
    [
      'those of a built item',
      [
        { $set: { all: { $map: { input: '$earlier', in: { city: '$$this.town' } } } } },
        { $match: { 'all.city': 'Bath' } },
      ],
    ],
    [
      'a join under a property',
      [
        { $lookup: { from: 'clubs', localField: 'club_id', foreignField: '_id', as: 'club' } },
        { $unwind: '$club' },
        { $match: { 'club.club_title': 'Go' } },
      ],
    ],
    ["a codec's stored value", [{ $match: { fee: { $in: [250], $gt: 2.5 } } }]],
    [
      'a value of another type',
      [{ $match: { fee: { $ne: 'x' }, years: { $ne: '25' }, unknown: { $exists: false } } }],
    ],
    ['a field removed by both names', [{ $unset: ['pw', 'password'] }, { $project: { years: 0, age: 0 } }]],
    [
      'text',
      [
        { $match: { full_name: { $ne: '$name' } } },
        {
          $project: {
            a: { $literal: '$age' },
            b: { $concat: ['age', { $literal: '$name' }] },
            c: { $literal: { age: '$age' } },
          },
        },
      ],
    ],
  ])('leaves alone %s', async (_, stages) => {
    const wanted = await context.members.collection.aggregate(stages).toArray();
    expect(wanted).not.toEqual([]);
    expect(await context.members.aggregate(stages)).toEqual(wanted);
  });

  it('takes instance values for a property, and keeps text as text', async () => {
    await context.members.collection.updateOne(
      { _id: id(3) },
      { $set: { full_name: '$age', debt_cents: 150, bill_town: 'Ulm' } },
    );
    expect(await namesIn({ $match: { id: String(id(1)), club: String(id(9)) } })).toEqual(['Ada']);
    expect(await namesIn({ $match: { mentor: String(id(1)) } })).toEqual(['Bob']);
    expect(await namesIn({ $match: { debt: 1.5, name: '$age', 'billing.city': 'Ulm' } })).toEqual(['$age']);
    expect(await namesIn({ $match: mongo.filter(Member, { fee: 2.5 }) })).toEqual(['Ada']);
    expect(await namesIn(JOIN_CLUB, { $match: { 'joined.id': String(id(8)) } })).toEqual(['Bob']);
    expect(
      await namesIn({ $unwind: '$former' }, { $match: { former: { city: 'Bath', code: 'SECRET Bath' } } }),
    ).toEqual(['Ada']);
    expect(await namesIn({ $match: { 'home.city': 'Rome' } })).toEqual(['Bob']);
    expect(await context.members.aggregate([{ $skip: 2 }, { $project: { billing: 1, _id: 0 } }])).toEqual([
      { bill_town: 'Ulm' },
    ]);
    await expect(namesIn({ $match: { age: '25' } })).rejects.toThrow(MappingError);
    await expect(namesIn({ $match: { age: undefined } })).rejects.toThrow('undefined in a filter');
  });

  it('finds an aliased field under either key, as find does', async () => {
    class Tag {
      @Field() @stored('txt') @Alias('word', { in: 'mongo' }) text!: string;
    }
    class Note {
      @Field() @Alias('label', { in: 'mongo' }) title!: string;
      @Field([Tag]) @stored('marks') tags!: Tag[];
    }
    const notes = modelOf(Note);
    await notes.collection.insertMany([
      { _id: id(1), label: 'a', marks: [{ txt: 'y' }, { word: 'x' }] },
      { _id: id(2), title: 'a', marks: [{ txt: 'x' }] },
      { _id: id(3), title: 'b', label: 'a', marks: [{ txt: 'y', word: 'x' }] },
    ]);
    const idsOf = (rows: any[]) => rows.map(({ _id }) => String(_id)[0]).join('');
    const found = async (...stages: any[]) => idsOf(await notes.aggregate(stages));
    for (const filter of [
      { title: 'a' },
      { title: { $ne: 'a' } },
      { 'tags.text': 'x' },
      { $or: [{ 'marks.txt': 'x' }] },
    ])
      expect(await found({ $match: filter })).toBe(idsOf(await notes.find(filter)));
    expect(await found({ $match: { title: 'a' } })).toBe('12');
    expect(await found({ $match: { label: 'a', title: { $exists: false } } })).toBe('1');
    expect(await found({ $unwind: '$tags' }, { $match: { 'tags.text': 'x', title: 'a' } })).toBe('12');
    const self = { $lookup: { from: 'notes', localField: '_id', foreignField: '_id', as: 'my.same' } };
    expect(await found(self, { $match: { 'my.same.title': 'a' } })).toBe('12');
    expect(await found(self, { $match: { 'my.same': { $elemMatch: { title: { $ne: 'a' } } } } })).toBe('3');
    expect(await notes.aggregate([{ $limit: 1 }, { $project: { _id: 0, title: 1 } }])).toEqual([
      { label: 'a' },
    ]);
  });

  it('refuses a name whose key it cannot tell', async () => {
    class Guest {
      @Field() @stored('guest_name') name!: string;
    }
    modelOf(Guest);
    const script = { $function: { body: 'function (it) { return it; }', args: ['$$ROOT'], lang: 'js' } };
    const refused: [any[], string][] = [
      [
        [{ $unionWith: 'guests' }, { $match: { name: 'Ada' } }],
        'some documents have it as full_name, and some as guest_name',
      ],
      [[{ $unionWith: 'archive' }, { $sort: { age: 1 } }], 'a collection that has no model'],
      [[{ $replaceWith: script }, { $match: { age: 25 } }], 'age is stored under another name'],
      [[{ $group: { _id: '$billing' } }], 'no key of its own'],
      [[{ $match: { $jsonSchema: { required: ['age'] } } }], '$jsonSchema cannot be translated'],
      [[{ $set: { age: 1 } }, { $merge: 'members' }], 'would store age'],
      [[{ $merge: { into: 'members', whenMatched: [{ $set: { age: 1 } }] } }], 'would store age'],
      [
        [{ $set: { years: '$age' } }, { $unset: 'age' }, { $out: 'members' }],
        'sets years and then removes age',
      ],
    ];
    const before = await context.members.collection.find().toArray();
    for (const [stages, message] of refused) {
      const error: any = await context.members.aggregate(stages).catch((each: unknown) => each);
      expect([error instanceof DefinitionError, error.message]).toEqual([
        true,
        expect.stringContaining(message),
      ]);
      await expect(context.members.aggregate(stages).cursor().next()).rejects.toThrow(message);
    }
    expect(await context.members.collection.find().toArray()).toEqual(before);
  });

  it('writes what it sets under stored names', async () => {
    await context.members.aggregate([
      { $match: { age: 25 } },
      { $set: { age: 1 } },
      { $project: { years: '$age' } },
      {
        $merge: {
          into: 'members',
          on: 'id',
          whenMatched: [{ $set: { years: { $add: ['$age', '$$new.years'] } } }],
        },
      },
    ]);
    expect(await context.members.distinct('age')).toEqual([26, 36]);
  });

  it('is translated for the builder, a cursor, explain and a hint, and stays as it was given', async () => {
    const { members } = context;
    await members.collection.createIndex({ years: 1 });
    const built = () =>
      members.aggregate().match({ age: 25 }).sort('-name').project('name -_id').hint({ age: 1 });
    const [aggregate, wanted, streamed] = [
      built(),
      [{ full_name: 'Cy' }, { full_name: 'Bob' }],
      [] as unknown[],
    ];
    expect([await aggregate, await aggregate.exec()]).toEqual([wanted, wanted]);
    expect([aggregate.pipeline(), aggregate.model()]).toEqual([built().pipeline(), members]);
    for await (const row of built()) streamed.push(row);
    await built()
      .cursor()
      .eachAsync((row) => void streamed.push(row));
    expect(streamed).toEqual([...wanted, ...wanted]);
    expect(JSON.stringify(await built().explain())).toContain('"years":{"$eq":25}');
    expect(await members.collection.aggregate([{ $match: { age: 25 } }]).toArray()).toEqual([]);
  });

  it('translates the stages of hooks, which see the pipeline as it was written', async () => {
    const [schema, seen] = [mongooseSchema(Member) as Schema, [] as unknown[]];
    schema.pre('aggregate', function () {
      seen.push([this.model() === hooked, JSON.stringify(this.pipeline())]);
      this.pipeline().unshift({ $match: { isActive: true } });
    });
    const hooked = context.database.connection.model('Hooked', schema, 'members');
    expect(await hooked.aggregate([{ $match: { age: 25 } }])).toMatchObject([{ full_name: 'Cy' }]);
    expect(
      await hooked
        .aggregate([{ $match: { age: 25 } }])
        .cursor()
        .next(),
    ).toMatchObject({ full_name: 'Cy' });
    expect(seen).toEqual([1, 2].map(() => [true, '[{"$match":{"age":25}}]']));
  });

  it('takes the properties of subtypes, on the base model and on a discriminator', async () => {
    const payments = modelOf(Payment);
    await payments.create([
      { kind: 'card', amount: 5, number: 'SECRET' },
      { kind: 'cash', amount: 5 },
    ]);
    const { Card: cards, Cash: cash } = payments.discriminators!;
    expect(await payments.aggregate([{ $match: { number: 'SECRET' } }])).toMatchObject([{ sum: 5 }]);
    expect(await cards!.aggregate([{ $match: { amount: 5 } }])).toMatchObject([{ kind: 'card' }]);
    const all = [
      await payments.aggregate([{ $set: { kind: 'cash' } }]),
      await cash!
        .aggregate([{ $limit: 1 }])
        .cursor()
        .next(),
    ];
    expect(JSON.stringify(all)).not.toContain('SECRET');
  });

  it('tells a stored name from a property where the two are alike', async () => {
    class Size {
      @Field() @stored('w') @Optional() width?: number;
    }
    @Subtypes(() => ({ box: Box, bag: Bag }), { tag: 'kind' })
    abstract class Parcel {
      @Field() size!: Size;
      @Field(t.map(String, Cents)) @stored('by_land') fees!: Map<string, number>;
    }
    class Box extends Parcel {
      @Field() weight!: number;
    }
    class Bag extends Parcel {
      @Field() @stored('grams') weight!: number;
    }
    const parcels = modelOf(Parcel);
    await parcels.collection.insertOne({ kind: 'box', weight: 1, size: { w: 2 }, by_land: { no: 150 } });
    for (const $match of [
      { weight: 1 },
      { size: { width: 2 } },
      { size: { w: 2 } },
      { 'fees.no': 1.5 },
      { 'by_land.no': 150 },
    ])
      expect([$match, await parcels.aggregate([{ $match }, { $count: 'n' }])]).toEqual([$match, [{ n: 1 }]]);
  });

  it('waits for its connection', async () => {
    class Thing {
      @Field(t.int) @stored('years') age!: number;
    }
    const { host, port, name } = context.database.connection;
    const late = mongoose.createConnection();
    const things = late.model('Thing', mongooseSchema(Thing), 'members');
    const rows = things.aggregate([{ $match: { age: 36 } }, { $count: 'n' }]).exec();
    await late.openUri(`mongodb://${host}:${port}/${name}?directConnection=true`);
    await expect(rows.finally(() => things.init()).finally(() => late.close())).resolves.toEqual([{ n: 1 }]);
  });
});
