import querystring from 'node:querystring';
import { deserialize, Enum, Field, Optional, Rename, t, tryDeserialize } from 'strict-mapper';
import { messages, model, places } from '../../support/outcomes.js';

class Range {
  @Field() from!: number;
  @Field() @Optional() to?: number;
}
class Search {
  @Field() @Optional() q?: string;
  @Field() @Optional() open?: boolean;
  @Field(t.int) @Optional() @Rename('page[size]') size?: number;
  @Field() @Optional() since?: Date;
  @Field([String]) @Optional() words?: string[];
  @Field([t.int]) @Optional() years?: number[];
  @Enum([1, 2], { each: true }) @Optional() levels?: (1 | 2)[];
  @Field() @Optional() range?: Range;
  @Field([Range]) @Optional() ranges?: Range[];
  @Field(t.record(Number)) @Optional() scores?: Record<string, number>;
}
const read = (query: string) => tryDeserialize(Search, new URLSearchParams(query), { from: 'form' });

describe("from: 'form'", () => {
  it.each([
    ['open=OFF&since=2026-03-01', { open: false, since: new Date('2026-03-01T00:00:00Z') }],
    ['q=&open=&page[size]=&words=&range=', { q: '' }],
    ['page[size]=5', { size: 5 }],
    ['words=a,b', { words: ['a,b'] }],
    ['words[]=a&words[]=b', { words: ['a', 'b'] }],
    ['years=2020,2021&years=2022&levels=2', { years: [2020, 2021, 2022], levels: [2] }],
    ['years[10]=2&years[9]=1', { years: [1, 2] }],
    ['years[999999999]=1', { years: [1] }],
    ['range[from]=1&range.to=2', { range: { from: 1, to: 2 } }],
    ['ranges[1][from]=2&ranges[0].from=1', { ranges: [{ from: 1 }, { from: 2 }] }],
    ['range={"from":1}&ranges=[{"from":2,"to":3}]', { range: { from: 1 }, ranges: [{ from: 2, to: 3 }] }],
    ['ranges={"from":2,"to":3}', { ranges: [{ from: 2, to: 3 }] }],
    ['scores[a.b]=1&scores[5]=2', { scores: { 'a.b': 1, 5: 2 } }],
    ['x=1&x[y]=2&__proto__[q]=z&constructor[prototype][q]=z', {}],
  ])('reads %s', (query, value) => {
    expect(read(query)).toEqual({ ok: true, value });
  });

  it.each([
    ['years=2020,soon', ['invalid_type years[1]']],
    ['years[7]=soon', ['invalid_type years[7]']],
    ['open=maybe', ['invalid_type open']],
    ['q=a&q=b', ['invalid_type q']],
    ['q[$ne]=a', ['invalid_type q']],
    ['range=1&range[from]=1', ['invalid_type range']],
    ['range={"from":"1"}', ['invalid_type range.from']],
    ['range={"from":1,}', ['syntax range']],
    ['range={"from":1,"from":2}', ['duplicate_key range.from']],
  ])('refuses %s', (query, expected) => {
    expect(places(read(query))).toEqual(expected);
  });

  it('names an ambiguity and does not guess', () => {
    expect(messages(read('since=03/04/2026&range[from]=1,5')).join()).toMatch(
      /order of day and month is ambiguous.*comma is ambiguous/,
    );
  });

  it('reads FormData and flat records', () => {
    const data = new FormData();
    data.append('years', '1');
    data.append('years', '2');
    expect(deserialize(Search, data, { from: 'form' })).toEqual({ years: [1, 2] });
    expect(
      deserialize(Search, Object.assign(Object.create(null), { 'years[]': ['1', '2'], 'range.from': '3' }), {
        from: 'form',
      }),
    ).toEqual({ years: [1, 2], range: { from: 3 } });
  });

  it('does not walk the holes of a list that a platform made', () => {
    const sparse: string[] = [];
    sparse[4_000_000_000] = '1';
    expect(deserialize(Search, { years: sparse }, { from: 'form' })).toEqual({ years: [1] });
  });

  it('holds a key with endless steps to the depth limit', () => {
    const result = tryDeserialize(
      model({ a: [Field(t.json)] }),
      { [`a${'[a]'.repeat(100_000)}`]: '1' },
      { from: 'form' },
    );
    expect(messages(result)).toEqual(['is nested more than 500 levels deep (limits.maxDepth)']);
  });
});

it.each([
  ['q=tea&open=true', { q: 'tea', open: true }],
  ['q=tea&range[from]=1', { q: 'tea', range: { from: 1 } }],
  ['words=a&words=b&range.from=1', { words: ['a', 'b'], range: { from: 1 } }],
  ['page[size]=5&scores[a]=1', { size: 5, scores: { a: 1 } }],
])('reads %s from an object with no prototype, as Express gives it', (query, expected) => {
  expect(deserialize(Search, querystring.parse(query), { from: 'form' })).toEqual(expected);
});
