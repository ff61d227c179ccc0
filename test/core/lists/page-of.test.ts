import {
  createMapper,
  Creator,
  type Page,
  Field,
  Optional,
  Output,
  sealModels,
  pageOf,
  queryOf,
  redact,
  Rest,
  Subtypes,
  t,
} from 'strict-mapper';
import { newPage } from '../../../src/core/internal.js';
import { places, thrown } from '../../support/outcomes.js';
import { anOrder, ID, Order, OrderQuery, WRITTEN } from './orders.js';

const mapper = createMapper({ naming: 'snake_case' });
const client = createMapper({ naming: 'snake_case', side: 'client' });
const choosing = (...fields: string[]) => Object.assign(new OrderQuery(), { fields });

@Subtypes(() => ({ card: Card }), { tag: 'type' })
class Payment {
  @Field() amount!: number;
}
class Card extends Payment {
  @Field() lastFour!: string;
  @Rest() others!: Record<string, unknown>;
}

describe('a page', () => {
  it('looks plain, and is written whole where no fields are chosen', () => {
    const page = newPage(new OrderQuery(), [anOrder()], 'abc', 0);
    expect({ ...page }).toStrictEqual({ items: [anOrder()], next: 'abc', total: 0 });
    expect(Object.keys(newPage(new OrderQuery(), []))).toEqual(['items']);
    const written = { items: [WRITTEN], next: 'abc', total: 0 };
    expect(mapper.serialize(page)).toEqual(written);
    expect(mapper.serialize({ ...page }, { as: pageOf(Order) })).toEqual(written);
    expect(JSON.parse(mapper.stringify(page))).toEqual(written);
    expect(redact(page)).toMatchObject({ items: [{ id: ID, doorCode: '[hidden]' }], next: 'abc' });
  });

  it('is written with only the chosen fields, however it is reached', () => {
    const page = newPage(choosing('label', 'parcel', 'card', 'doorCode', 'costPrice'), [anOrder()]);
    const written = { items: [{ parcel_weight_grams: 3, card: '4242', label: 'paid 12' }] };
    expect(mapper.serialize(page)).toEqual(written);
    expect(mapper.serialize(page, { as: pageOf(Order) })).toEqual(written);
    expect(mapper.serialize({ data: [page] })).toEqual({ data: [written] });
    expect(mapper.stringify({ data: page })).toBe(JSON.stringify({ data: written }));
  });

  it('is right for more choices than get code', () => {
    const names = ['id', 'status', 'total', 'card', 'label', 'customer'] as const;
    for (let bits = 0; bits < 64; bits++) {
      const fields = names.filter((_, index) => bits & (1 << index));
      expect(mapper.serialize(newPage(choosing(...fields), [anOrder()]))).toEqual({
        items: [Object.fromEntries(fields.map((name) => [name, WRITTEN[name]]))],
      });
    }
  });

  it('takes rows that have only the chosen fields, and no fewer', () => {
    expect(mapper.serialize(newPage(choosing('id'), [{ id: ID }]))).toEqual({ items: [{ id: ID }] });
    expect(thrown(() => mapper.serialize(newPage(choosing('id', 'total'), [{ id: ID }])))).toEqual([
      'missing items[0].total',
    ]);
  });

  it('runs only the outputs that are chosen, and waits for them', async () => {
    const ran: string[] = [];
    class Photo {
      @Output(() => Promise.resolve((ran.push('url'), 'signed'))) url!: string;
      @Output(() => (ran.push('size'), 1)) size!: number;
    }
    const query = Object.assign(new (queryOf(Photo))(), { fields: ['url'] });
    const page = newPage(query, [Object.assign(new Photo(), { url: 'a', size: 2 })]);
    expect(await mapper.serializeAsync(page)).toEqual({ items: [{ url: 'signed' }] });
    expect(new Set(ran)).toEqual(new Set(['url']));
  });

  it('is trimmed by JSON.stringify under a seal', () => {
    const unseal = sealModels();
    const text = JSON.stringify([newPage(choosing('id'), [anOrder()]), choosing('id')]);
    unseal();
    expect(JSON.parse(text)).toEqual([{ items: [{ id: ID }] }, { fields: 'id', limit: 20 }]);
  });

  it('keeps the tag of a subtype', () => {
    const card = Object.assign(new Card(), { amount: 1, lastFour: '4242', others: { a: 1 } });
    const query = Object.assign(new (queryOf(Payment))(), { fields: ['lastFour'] });
    const written = mapper.serialize(newPage(query, [card]));
    expect(written).toEqual({ items: [{ type: 'card', last_four: '4242' }] });
    expect(client.deserialize(pageOf(Payment), written).items[0]).toBeInstanceOf(Card);
    const { $defs } = mapper.jsonSchema(pageOf(Payment), { io: 'output' }) as any;
    expect($defs.PartialCard.required).toEqual(['type']);
  });
});

describe('a client', () => {
  it('reads a page, whole or not', () => {
    const page = client.parse(pageOf(Order), JSON.stringify({ items: [WRITTEN, { total: 1 }], next: 'n' }));
    expect(page.items.map((item) => item instanceof Order)).toEqual([true, true]);
    expect(page).toMatchObject({
      items: [{ createdAt: new Date(0), label: 'paid 12' }, { total: 1 }],
      next: 'n',
    });
    expect(places(client.tryDeserialize(pageOf(Order), { items: [{ total: 'x', customer: {} }] }))).toEqual([
      'invalid_type items[0].total',
      'missing items[0].customer.home_city',
    ]);
  });

  it('calls no creator with too little, and reads a page inside an item', () => {
    @Creator(({ name, children }: any) => new Topic(name.toUpperCase(), children))
    class Topic {
      @Field() name: string;
      @Optional() @Field(() => pageOf(Topic)) children?: Page<Topic>;

      constructor(name: string, children?: Page<Topic>) {
        [this.name, this.children] = [name, children];
      }
    }
    const { items } = client.deserialize(pageOf(Topic), {
      items: [{ children: { items: [{ name: 'a' }, {}] } }],
    });
    expect(items).toEqual([{ children: { items: [{ name: 'A' }, {}] } }]);
  });

  it('gives an item no default in place of a field that was not sent', () => {
    class Folder {
      @Field() name!: string;
      @Optional(5) size!: number;
      @Optional() colour?: string = 'red';
      @Optional() @Field(t.nullable(() => Folder)) parent?: Folder | null;
    }
    const { items } = client.deserialize(pageOf(Folder), { items: [{ parent: { name: 'a' } }] });
    expect([items[0]?.size, items[0]?.colour, items[0]?.parent?.size]).toEqual([undefined, undefined, 5]);
    expect(places(client.tryDeserialize(pageOf(Folder), { items: [{ parent: {} }] }))).toEqual([
      'missing items[0].parent.name',
    ]);
  });
});
