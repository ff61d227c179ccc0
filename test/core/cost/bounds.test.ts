import {
  Check,
  CheckAsync,
  deserialize,
  Enum,
  Field,
  Optional,
  parse,
  t,
  tryDeserialize,
  tryDeserializeAsync,
  tryParse,
} from 'strict-mapper';
import { issuesOf, model, places } from '../../support/outcomes.js';

const nest = (depth: number, innermost: object) =>
  Array.from({ length: depth }).reduce((next) => ({ next }), innermost);

describe('a call from inside a callback', () => {
  let reads = 0;
  const leaf = [Field(String), Optional(), Check(() => (reads++, false))];
  const calling = (type: () => any) =>
    t.codec(t.json, { decode: (value) => deserialize(type(), value), encode: () => null });
  const ByCodec: any = model({ leaf, next: [Field(calling(() => ByCodec)), Optional()] });
  const InUnion: any = model({
    leaf,
    next: [
      Field(
        t.union(
          Number,
          calling(() => InUnion),
        ),
      ),
      Optional(),
    ],
  });
  const ByCheck: any = model({
    leaf,
    next: [Field(t.json), Optional(), Check((value) => tryDeserialize(ByCheck, value).ok)],
  });

  it.each([
    ['a codec', ByCodec],
    ['a codec in a union', InUnion],
    ['a check', ByCheck],
  ])('reads a bad leaf no more often at depth 16 than at 4, through %s', (_, type) => {
    const [shallow, deep] = [4, 16].map((depth) => {
      reads = 0;
      expect(tryParse(type, JSON.stringify(nest(depth, { leaf: 'x' }))).ok).toBe(false);
      return reads;
    });
    expect(deep).toBe(shallow);
    expect(deep).toBeLessThan(10);
  });

  it('keeps the place of the leaf', () => {
    expect(places(tryDeserialize(ByCodec, nest(5, { leaf: 'x' })))).toEqual([
      `custom ${'next.'.repeat(5)}leaf`,
    ]);
    expect(JSON.stringify(tryDeserialize(InUnion, nest(5, { leaf: 'x' })))).toContain(
      JSON.stringify([...Array(5).fill('next'), 'leaf']),
    );
  });
});

describe('an alternative that is thrown away', () => {
  it('is read no further than its first fault, so its unknown keys are not looked at', () => {
    let listings = 0;
    const input = new Proxy({ b: 1 }, { ownKeys: (target) => (listings++, Reflect.ownKeys(target)) });
    const type = t.union(model({ a: [Field(Number)] }), model({ b: [Field(Number)] }));
    expect(deserialize(type, input, { unknown: 'reject' })).toEqual({ b: 1 });
    expect(listings).toBe(1);
  });

  it('leaves no async check behind, and those of the one that is kept run once, in their places', async () => {
    const seen: string[] = [];
    const Part = model({
      ids: [Field([String]), CheckAsync((id: string) => (seen.push(id), id !== 'b'), { each: true })],
      inner: [Field(() => Part), Optional()],
    });
    const type = t.union(
      model({ x: [Field(Part)], y: [Field(Part)], late: [Field(Number)] }),
      model({ x: [Field(Part)], y: [Field(Part)] }),
    );
    const part = { ids: ['a'], inner: { ids: ['b'] } };
    expect(places(await tryDeserializeAsync(type, { x: part, y: part }))).toEqual([
      'custom x.inner.ids[0]',
      'custom y.inner.ids[0]',
    ]);
    expect(seen).toEqual(['a', 'b', 'a', 'b']);
  });

  it('does not make two places share one instance', () => {
    const Part: any = model({ inner: [Field(() => Part), Optional()] });
    const part = { inner: {} };
    const [first, second] = deserialize(t.union(t.tuple(Part, Part, Number), [Part]), [
      part,
      part,
      {},
    ]) as any[];
    expect([first === second, first.inner === second.inner]).toEqual([false, false]);
  });
});

describe('a report', () => {
  it('has one allowance for the reasons of all alternatives, beyond the first of each', () => {
    const wide = (prefix: string) =>
      model(
        Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`${prefix}${index}`, [Field(Number)]])),
      );
    const issues = issuesOf(tryDeserialize([t.union(wide('a'), wide('b'))], Array(100).fill({})));
    const reasons = issues.flatMap((issue) =>
      issue.code === 'no_match' ? issue.params.branches.map((branch) => branch.issues.length) : [],
    );
    expect([
      reasons.length,
      reasons[0],
      Math.min(...reasons),
      reasons.reduce((sum, count) => sum + count),
    ]).toEqual([200, 30, 1, 300]);
  });

  it('cuts a long key in its paths, and still places the issue', () => {
    const [issue] = issuesOf(tryParse(t.record([Number]), `{"${'k'.repeat(1000)}":["x"]}`));
    expect([issue!.path, issue!.column]).toEqual([[`${'k'.repeat(199)}…`, 0], 1006]);
  });

  it('lists fewer issues when their paths are very long', () => {
    const Tree: any = t.record(() => Tree);
    const key = 'k'.repeat(200);
    const leaves = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [index, 1]));
    const issues = issuesOf(
      tryDeserialize(
        Tree,
        Array.from({ length: 400 }).reduce((inner) => ({ [key]: inner }), leaves),
      ),
    );
    expect([issues.length, issues.at(-1)!.code]).toEqual([6, 'limit']);
  });
});

describe('thousands of names', () => {
  const names = Array.from({ length: 4000 }, (_, index) => `SKU-${index}`);

  it('are read as the values of an enum', () => {
    const Item = model({ sku: [Enum(names)] });
    expect(parse([Item], '[{"sku":"SKU-3999"}, {"sku": "SKU-\\u0030"}]')).toEqual([
      { sku: 'SKU-3999' },
      { sku: 'SKU-0' },
    ]);
    expect(issuesOf(tryParse(Item, '{"sku":"sku-17"}'))[0]!.params).toMatchObject({ suggestion: 'SKU-17' });
  });

  it.each([40, 300, 4000])('are read as the keys of a model with %i fields', (count) => {
    const keys = names.slice(0, count);
    const Wide = model(Object.fromEntries(keys.map((key) => [key, [Field(Number)]])));
    const input = Object.fromEntries(keys.map((key, index) => [key, index]));
    expect(parse(Wide, JSON.stringify({ other: 1, ...input }, null, 1).replaceAll('":', '" :'))).toEqual(
      input,
    );
  });

  it('are read as the cases of a tagged type', () => {
    const Case = model({ a: [Field(Number)] });
    expect(
      parse(
        t.tagged(Object.fromEntries(names.map((name) => [name, Case])), { tag: 'type' }),
        '{"type":"SKU-3999","a":1}',
      ),
    ).toEqual({ a: 1 });
  });
});

describe('numbers that are longer when they are written out', () => {
  const many = (count: number, number: string) => `[${Array(count).fill(number).join()}]`;

  it.each([
    ['decimal', t.decimal, '1e-900'],
    ['bigint', BigInt, '1e900'],
    ['fallback', t.fallback(BigInt, 0n), '1e900'],
  ])('share one allowance as a %s', (_, type: any, number) => {
    expect(parse([type], many(1000, number))).toHaveLength(1000);
    expect(issuesOf(tryParse([type], many(2000, number))).map(({ message }) => message)).toEqual([
      'makes the numbers with exponents longer than 1000000 characters in all (limits.maxNumberLength)',
    ]);
  });

  it('do not count where the exponent is an everyday one', () => {
    expect(parse([BigInt], many(60_000, '1e18'))).toHaveLength(60_000);
  });
});

it('shares one copy of the input among the deeper calls of a recursive codec', () => {
  const seen = new Set<unknown>();
  const last = (value: any): unknown => (value.next ? last(value.next) : value);
  const decode = (value: any) => (seen.add(last(value)), deserialize(Link, value));
  const Link: any = model({ next: [Field(t.codec(t.json, { decode, encode: () => null })), Optional()] });
  const input = nest(50, {});
  deserialize(Link, input);
  expect([seen.size < 10, seen.has(last(input))]).toEqual([true, false]);
});

it('counts an issue that lists thousands of values for several, and still finds the nearest', () => {
  const values = Array.from({ length: 5000 }, (_, index) => `city-${index * 7919}`);
  const issues = issuesOf(tryDeserialize([t.enum(values)], Array(500).fill('ctiy-791900')));
  expect([issues.length, issues[0]!.params]).toMatchObject([11, { suggestion: 'city-791900' }]);
});
