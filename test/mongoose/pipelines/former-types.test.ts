import { inspect } from 'node:util';
import mongoose, { Schema } from 'mongoose';
import { Field, Formerly, Optional, redact, Rename, serialize, t, WriteOnly } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { hiddenBy, mongooseSchema } from 'strict-mapper/mongoose';
import { describeReplicaSet } from '../../support/database.js';
import { useClubs } from './models.js';

class Bank {
  @Field() bankName!: string;
  @Field() @WriteOnly() iban!: string;
}
class OldBank {
  @Field() @WriteOnly() acct!: string;
}
class OpenBank {
  @Field() no!: string;
}
const bank = (iban: string) => ({ bankName: '?', iban });
class Payer {
  @Field()
  @Formerly(String, bank)
  @Formerly(OldBank, ({ acct }) => bank(acct))
  @Formerly(OpenBank, ({ no }) => bank(no))
  pay!: Bank;
  @Field(t.int) @Optional() level?: number;
}
class Firm {
  @Field([Payer]) payers!: Payer[];
}
class OldPlace {
  @Field() town!: string;
}
class Place {
  @Field() city!: string;
}
class Shop {
  @Field() @Rename('at', { in: 'mongo' }) @Formerly(OldPlace, ({ town }) => ({ city: town })) place!: Place;
  @Field([Place]) @Formerly(Place, (one) => [one]) depots!: Place[];
}

const OLD = ['SECRET', { acct: 'SECRET' }, { no: 'SECRET' }];
const PAYS = [...OLD, { bankName: 'B', iban: 'SECRET' }];
const SHOWN = [{}, {}, {}, { pay: { bankName: 'B' } }];
const CONVERTED = ['?', '?', '?', 'B'].map((bankName) => ({ pay: { bankName } }));
const NO_ID = { $unset: '_id' };
const json = (value: unknown) => JSON.parse(JSON.stringify(value));

describeReplicaSet('a value of a former type', () => {
  const { modelOf } = useClubs().database;
  let count = 0;
  async function filled(schema: any, documents: object[]): Promise<any> {
    const model = modelOf(Object, schema, `Retyped${count++}`);
    await model.collection.insertMany(documents);
    return model;
  }
  const payersOf = (schema: any) =>
    filled(
      schema,
      PAYS.map((pay) => ({ pay })),
    );

  it('is left out of a row, wherever a stage has put it', async () => {
    const payers = await payersOf(mongooseSchema(Payer));
    const rows = await payers.aggregate([NO_ID]);
    expect([json(rows), serialize(rows), redact(rows)]).toEqual([SHOWN, SHOWN, SHOWN]);
    expect(json(rows.slice(1).map(({ pay }: any) => pay))).toEqual([{}, {}, { bankName: 'B' }]);
    for (const stages of [
      [{ $project: { copy: '$pay' } }],
      [{ $group: { _id: '$_id', pay: { $first: '$pay' } } }],
      [{ $group: { _id: '$_id', all: { $push: '$pay' } } }],
      [{ $group: { _id: null, all: { $push: '$$ROOT' } } }],
      [{ $match: { pay: { $type: 'object' } } }, { $replaceWith: '$pay' }],
      [{ $unset: 'pay.iban' }],
      [{ $project: { 'pay.bankName': 1, 'pay.no': 1 } }],
    ]) {
      const text = JSON.stringify(await payers.aggregate(stages));
      expect([stages, text.includes('SECRET'), text.includes('"B"')]).toEqual([stages, false, true]);
    }
  });

  it('is left out at any depth, under a naming strategy too', async () => {
    const pays = [...OLD, { bank_name: 'B', iban: 'SECRET', acct: 'SECRET' }];
    const firms = await filled(mongooseSchema(Firm, {}, { naming: 'snake_case' }), [
      { payers: pays.map((pay) => ({ pay })) },
    ]);
    const rows = await firms.aggregate([NO_ID]);
    expect(json(rows)).toEqual([{ payers: [{}, {}, {}, { pay: { bank_name: 'B' } }] }]);
    expect(serialize(rows, { as: [Firm] })).toEqual([{ payers: CONVERTED }]);
  });

  it('is told from an item of a list that a stage has unwound', async () => {
    class Lax {
      @Field() @Optional() bankName?: string;
      @Field() @Optional() @WriteOnly() iban?: string;
    }
    class Many {
      @Field([Lax]) @Formerly(OpenBank, ({ no }) => [bank(no)]) pays!: Lax[];
      @Field([Bank]) @Formerly(Bank, (one) => [one]) banks!: Bank[];
    }
    const many = await filled(mongooseSchema(Many), [{ pays: { no: 'SECRET' }, banks: [bank('SECRET')] }]);
    expect(json(await many.aggregate([NO_ID, { $unwind: '$banks' }]))).toEqual([
      { banks: { bankName: '?' } },
    ]);
  });

  it('is left out of a document under hiddenBy', async () => {
    class Loose {
      @Field(t.unknown) pay!: unknown;
    }
    const payers = await payersOf(new Schema({ pay: Schema.Types.Mixed }).plugin(hiddenBy(Payer)));
    for (const lean of [false, true])
      for (const fields of ['-_id', '-_id -pay.iban']) {
        const found = await payers.find({}, fields, { lean });
        expect([json(found), serialize(found, { as: [Loose] })]).toEqual([SHOWN, SHOWN]);
        expect(() => serialize(found, { as: [Payer] })).toThrow(/^(?![^]*SECRET)[^]*pay must be an object/);
        expect(inspect(redact(found), { depth: 9 })).not.toContain('SECRET');
      }
  });

  it('is left out of the error of a write', async () => {
    const payers = await filled(mongooseSchema(Payer), [{ pay: 'SECRET', level: 'x' }]);
    const error = await payers.findOneAndUpdate({}, { level: 1 }).catch((thrown: unknown) => thrown);
    expect(error.document.pay).toBe('SECRET');
    expect(JSON.stringify(error.document) + inspect(redact(error))).not.toContain('SECRET');
  });

  it('is converted in a row that is written as a type', async () => {
    class Card {
      @Field() place!: Place;
    }
    const shops = await filled(mongooseSchema(Shop), [{ at: { town: 'Oslo' }, depots: { city: 'Moss' } }]);
    const place = { city: 'Oslo' };
    expect(serialize(await shops.aggregate([NO_ID]), { as: [Shop] })).toEqual([
      { place, depots: [{ city: 'Moss' }] },
    ]);
    for (const stage of [NO_ID, { $group: { _id: null, place: { $first: '$place' } } }])
      expect(serialize(await shops.aggregate([stage]), { as: [Card] })).toEqual([{ place }]);
    expect(json(await shops.aggregate([NO_ID]))[0].at).toEqual({ town: 'Oslo' });
  });

  it('hides what it is converted to, from a type that does not', async () => {
    class Account {
      @Field() bankName!: string;
      @Field() iban!: string;
    }
    class Open {
      @Field() pay!: Account;
    }
    const rows = await (await payersOf(mongooseSchema(Payer))).aggregate([NO_ID]);
    expect([serialize(rows, { as: [Payer] }), serialize(rows, { as: [Open] })]).toEqual([
      CONVERTED,
      CONVERTED,
    ]);
  });

  it('is left out, and not quoted, where it cannot be converted', async () => {
    const rows = await (await filled(mongooseSchema(Payer), [{ pay: ['SECRET'] }])).aggregate([NO_ID]);
    expect(json(rows)).toEqual([{}]);
    expect(() => serialize(rows, { as: [Payer] })).toThrow(/pay must be an object, got a list$/);
  });

  it('has $match refuse undefined under any name', async () => {
    const payers = await payersOf(mongooseSchema(Payer));
    for (const $match of [
      { level: undefined },
      { other: undefined },
      { $or: [{ level: { $ne: undefined } }] },
      { level: { $in: [1, undefined] } },
      { other: { $elemMatch: { a: undefined } } },
    ])
      await expect(payers.aggregate([{ $match }])).rejects.toThrow('is undefined in a filter');
    const plain = await payersOf(new Schema({}));
    expect(await plain.aggregate([{ $match: { level: undefined } }])).toHaveLength(4);
  });
});

describe('the issues of a value of a former type', () => {
  class Unlucky {
    @Field()
    @Formerly(OldBank, ({ acct }) => ({ bankName: 1, iban: acct }) as never)
    @Formerly(t.literal('SECRET'), (text) => text as never)
    pay!: Bank;
  }
  class Masked {
    @Field(t.int) @Formerly(OldBank, ({ acct }) => acct as never) pay!: number;
  }

  it.each([
    [Unlucky, 'SECRET'],
    [Unlucky, 'SECRET, damaged'],
    [Masked, { acct: 'SECRET' }],
  ])('do not quote it (%p, %j)', (type, pay) => {
    const result = mongoMapper({ bson: mongoose.mongo }).tryDeserialize(type as typeof Masked, { pay });
    expect(result.ok).toBe(false);
    expect(inspect(result, { depth: 9 })).not.toContain('SECRET');
  });
});
