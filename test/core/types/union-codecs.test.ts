import { Field, serialize, stringify, t } from 'strict-mapper';
import { model, thrown } from '../../support/outcomes.js';

class Money {
  constructor(readonly amount: number) {}
}

const Blank = t.codec(t.literal(''), { decode: (): string[] => [], encode: () => '' as const });
const Csv = t.codec(String, { decode: (text) => text.split(','), encode: (list) => list.join() });
const Lower = t.codec(String, { decode: (text) => text, encode: (text) => text.toLowerCase() });
const Link = t.codec(String, { decode: (text) => new URL(text), encode: String });
const Day = t.codec(String, {
  decode: (text) => new Date(text),
  encode: (date) => date.toISOString().slice(0, 10),
});
const Cents = t.codec(t.int, {
  decode: (cents) => new Money(cents / 100),
  encode: ({ amount }) => Math.round(amount * 100),
});
const Count = t.codec(Number, { decode: (length) => 'x'.repeat(length), encode: (text) => text.length });
const OneWay = t.codec(String, {
  decode: (): Money => {
    throw new Error('is never read');
  },
  encode: ({ amount }) => `$${amount}`,
});
const Tree: any = t.union([() => Tree], Day);
const noon = new Date('2024-05-06T12:00:00Z');

const holding = (type: any, value: unknown) =>
  Object.assign(new (model({ a: [Field(type)] }))(), { a: value });

describe('writing a union that has a codec', () => {
  it.each<[string, unknown, unknown]>([
    ['a list with a wrong item', t.union([String], Blank), ['chess', 7]],
    ['the same with the codec first', t.union(Blank, [String]), ['chess', 7]],
    ['a list that the codec would convert', t.union([String], Csv), ['chess', 7]],
    ['text', t.union([String], Blank), 'chess'],
    ['text that only the codec could take', t.union(Number, Blank), 'chess'],
    ['a list that only the codec could take', t.union(Number, Blank), ['chess']],
    ['a value that comes back as another sort', t.union(Boolean, Count), ['a']],
    ['a value for a nullable codec', t.union([String], t.nullable(Blank)), 7],
    ['items for a list of codecs', t.union(Number, [Blank]), ['chess']],
    ['values for a record of codecs', t.union(Number, t.record(Blank)), { a: 7 }],
    ['a value for a codec in an inner union', t.union(t.union(Boolean, Csv), [String]), ['chess', 7]],
    ['a value whose own case is in an inner union', t.union(t.union(Boolean, [String]), Csv), ['chess', 7]],
  ])('refuses %s', (_, type, value) => {
    const instance = holding(type, value);
    expect(thrown(() => serialize(instance))).toEqual(['no_match a']);
    expect(thrown(() => stringify(instance))).toEqual(['no_match a']);
  });

  it.each<[string, unknown, unknown, unknown]>([
    ['a list as a list', t.union(Blank, [String]), ['chess'], ['chess']],
    ["the codec's own value by it", t.union(Blank, [String]), [], ''],
    ['by the codec that keeps the value', t.union(Blank, Csv), ['a', 'b'], 'a,b'],
    ['by the case that keeps the value', t.union(Csv, [String]), ['a,b'], ['a,b']],
    ['as JSON what a codec would change', t.union(Csv, t.json), ['a', 7], ['a', 7]],
    ['a number as a number', t.union(Link, Number), 7, 7],
    ['an instance by its own codec', t.union(Link, Cents), new Money(1.234), 123],
    ['an instance with hidden state', t.union(Link, String), new URL('http://a.test/'), 'http://a.test/'],
    ['a plain object for an instance', t.union(String, Cents), { amount: 2 }, 200],
    ['by a codec that rounds', t.union(Number, Day), noon, '2024-05-06'],
    ['by a codec that rounds, before t.unknown', t.union(Cents, t.unknown), new Money(1.234), 123],
    ['by a list of codecs that round', t.union([String], [Day]), [noon], ['2024-05-06']],
    ['by a codec that rounds, in a recursive type', Tree, [[noon], noon], [['2024-05-06'], '2024-05-06']],
    ['by a codec that normalises, beside a literal', t.union(t.literal('auto'), Lower), 'RED', 'red'],
    ['by a codec for output alone', t.union(Number, OneWay), new Money(2), '$2'],
  ])('writes %s', (_, type, value, expected) => {
    const instance = holding(type, value);
    expect(serialize(instance)).toEqual({ a: expected });
    expect(JSON.parse(stringify(instance))).toEqual({ a: expected });
  });

  it("does not leave a model for another because a field's codec changes its value", () => {
    const type = t.union(model({ name: [Field(Lower)] }), model({ name: [Field(String)] }));
    expect(serialize(holding(type, { name: 'ANN' }))).toEqual({ a: { name: 'ann' } });
  });
});
