import {
  Alias,
  Field,
  OmitIf,
  Optional,
  pickOf,
  queryOf,
  Rename,
  Rest,
  Subtypes,
  t,
  WriteOnly,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { describeReplicaSet, useDatabase } from '../../support/database.js';
import { ask } from '../../support/pages.js';

const database = useDatabase();
const mongo = mongoMapper();
const stored = (name: string) => Rename(name, { in: 'mongo' });

class Base {
  @Field(t.int) @stored('_id') id!: number;
}
class Card {
  @Field() @WriteOnly() @stored('no') @Alias('old', { in: 'mongo' }) pan!: string;
}
class Bank {
  @Field() @stored('no') @Alias('old', { in: 'mongo' }) account!: string;
}
class Cash {
  @Field() @Optional() till?: string;
}
class Other {
  @Rest() @WriteOnly() rest!: Record<string, unknown>;
}
const cases = { card: Card, bank: Bank, cash: Cash };
const beside = t.tagged(cases, { tag: 'kind', fallback: Other });

class Order extends Base {
  @Field(beside) @Alias('paid', { in: 'mongo' }) @Optional() one?: any;
  @Field([beside]) @Optional() many?: any[];
  @Field(t.record(beside)) @Optional() named?: any;
  @Field(t.tagged(cases, { tag: 'kind', content: 'data' })) @Optional() wrapped?: any;
  @Field(t.union(Card, Bank)) @Optional() untagged?: any;
  @Field(t.union(String, Bank)) @Optional() textOrBank?: any;
  @Field(t.union(Bank, [Card])) @Optional() bankOrCards?: any;
}

async function idsIn(documents: object[], type: any, options: object) {
  const collection = database.collection();
  await collection.insertMany(documents.map((each, _id) => ({ _id, ...each })) as never[]);
  const Query = queryOf<any>(type, options);
  return async (text: string) =>
    (await mongo.findPage(collection, ask(Query, text))).items.map(({ id }) => id);
}

describeReplicaSet('a path that only some cases have', () => {
  const payments = [
    { kind: 'bank', no: '42' },
    { kind: 'bank', old: '42' },
    { kind: 'bank', no: '9' },
    { kind: 'card', no: '42' },
    { kind: 'card', old: '42' },
    { kind: 'cash', no: '42' },
    { kind: 'gift', no: '42' },
  ];
  const wrapped = ({ kind, ...data }: any) => ({ wrapped: { kind: kind === 'gift' ? 'cash' : kind, data } });

  it.each<[string, (payment: object) => object]>([
    ['one', (one) => ({ one })],
    ['one', (paid) => ({ paid })],
    ['many', (each) => ({ many: [each, { kind: 'card', no: '42' }] })],
    ['named.a', (a) => ({ named: { a } })],
    ['wrapped', wrapped],
  ])('is absent in the others, under %s', async (holder, place) => {
    const ids = await idsIn(payments.map(place), Order, { filter: [`${holder}.account`] });
    const name = `${holder}${holder === 'wrapped' ? '.data' : ''}.account`;
    for (const condition of ['=42', '[in]=42', '[prefix]=4', '[contains]=2', '[lt]=5'])
      expect(await ids(name + condition)).toEqual([0, 1]);
    for (const condition of ['[ne]=42', '[nin]=42'])
      expect(await ids(name + condition)).toEqual([2, 3, 4, 5, 6]);
    expect(await ids(`${name}[exists]=true`)).toEqual([0, 1, 2]);
    expect(await ids(`${name}[exists]=false`)).toEqual([3, 4, 5, 6]);
  });

  @Subtypes(() => ({ open: Open, shut: Shut }), { tag: 'kind', fallback: () => Unknown })
  class Note extends Base {}
  class Open extends Note {
    @Field() text!: string;
  }
  class Shut extends Note {
    @Field() @WriteOnly() @stored('text') secret!: string;
  }
  class Unknown extends Note {
    @Field() @Optional('a') text!: string;
  }
  const notes = [...['open', 'shut', 'new'].map((kind) => ({ kind, text: 'a' })), { kind: 'new' }];

  it('is found in a fallback that has it', async () => {
    const ids = await idsIn(notes, Note, { filter: ['text', 'kind'] });
    expect([await ids('text=a'), await ids('text[ne]=a'), await ids('kind=shut')]).toEqual([
      [0, 2, 3],
      [1],
      [1],
    ]);
  });

  it('is a sort key only in a list of that case', async () => {
    for (const [type, path] of [
      [Note, 'text'],
      [Note, 'kind'],
      [Order, 'one.account'],
      [Order, 'untagged.account'],
    ] as const)
      await expect((await idsIn([{}], type, { sort: [path] }))('')).rejects.toThrow(
        'only some cases have it',
      );
    expect(await (await idsIn(notes, Open, { sort: ['text'] }))('sort=text')).toEqual([0]);
  });

  it('needs a tag where a union has several kinds of object', async () => {
    await expect((await idsIn([{}], Order, { filter: ['untagged.account'] }))('')).rejects.toThrow(
      'Give them a tag',
    );
    const documents = [
      { textOrBank: { no: '42' }, bankOrCards: { no: '42' } },
      { textOrBank: '42', bankOrCards: [{ no: '42' }] },
    ];
    const ids = await idsIn(documents, Order, { filter: ['textOrBank.account', 'bankOrCards.account'] });
    expect([await ids('textOrBank.account=42'), await ids('bankOrCards.account=42')]).toEqual([[0], [0]]);
  });
});

it("keeps an id that the class's @OmitIf may hide out of a cursor", async () => {
  @OmitIf((_, self: Masked) => self.id > 0)
  class Masked extends Base {}
  await expect((await idsIn([{}], Masked, {}))('')).rejects.toThrow('cannot be paged');
});

describeReplicaSet('a derived class on the driver', () => {
  @Subtypes(() => ({ staff: Staff, guest: Guest }), { tag: 'kind' })
  class Person extends Base {
    @Field() phone!: string;
  }
  class Staff extends Person {
    @WriteOnly() override phone: string = '';
  }
  class Guest extends Person {}
  const people = [
    { kind: 'staff', phone: '1' },
    { kind: 'guest', phone: '2' },
  ];

  it('may not show what a subtype of its source hides', async () => {
    await expect((await idsIn(people, pickOf(Person, ['id', 'phone']), {}))('')).rejects.toThrow(
      'show phone in documents of Staff',
    );
    expect(await (await idsIn(people, pickOf(Person, ['id']), {}))('')).toEqual([0, 1]);
  });

  it('lists only the subtype that it was derived from', async () => {
    expect(await (await idsIn(people, pickOf(Guest, ['id', 'phone']), {}))('')).toEqual([1]);
  });

  it('refuses to fetch for the handler what its items lack', async () => {
    const query = ask(queryOf(pickOf(Person, ['id'])), '');
    await expect(mongo.findPage(database.collection(), query, {}, { needs: ['phone'] })).rejects.toThrow(
      'do not have',
    );
  });
});
