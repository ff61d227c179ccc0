import {
  Check,
  CheckAsync,
  deserialize,
  deserializeAsync,
  Email,
  Field,
  Format,
  Lowercase,
  Max,
  MaxLength,
  Min,
  MinLength,
  MultipleOf,
  Normalize,
  Nullable,
  parseAsync,
  Pattern,
  Rename,
  standardSchema,
  t,
  Trim,
  tryDeserialize,
  tryDeserializeAsync,
  tryParse,
  Unique,
  Url,
  Uuid,
} from 'strict-mapper';
import { corpusFiles, describeCorpus } from '../../support/corpus.js';
import { faults, issuesOf, messages, model, places } from '../../support/outcomes.js';

const verdict = (type: any, rule: any, value: unknown) =>
  places(tryDeserialize(model({ a: [Field(type), rule] }), { a: value })).join();

describe('constraints', () => {
  it.each<[string, any]>([
    ['a minimum', Min(new Date(0))],
    ['a maximum', Max(new Date(0))],
    ['a limit that moves', Min(() => new Date(0))],
    ['a number as the limit', Max(5)],
  ])('report an invalid Date in a value of any type, under %s', (_, rule) => {
    expect(verdict(t.unknown, rule, new Date(NaN))).toBe('invalid_type a');
  });

  it.each<[string, any, any, unknown, unknown, string]>([
    ['a minimum', Number, Min(1), 1, 0.99, 'too_small a'],
    ['a bigint maximum', BigInt, Max(2n ** 64n), '18446744073709551616', '18446744073709551617', 'too_big a'],
    ['a decimal minimum', t.decimal, Min('-0.10'), '-0.1', '-0.10000000000000000001', 'too_small a'],
    ['a date maximum', Date, Max(new Date(0)), '1970-01-01T00:00:00Z', '1970-01-01T00:00:01Z', 'too_big a'],
    ['a multiple, in decimal', Number, MultipleOf(0.1), 0.3, 0.35, 'not_multiple a'],
    ['a length in code points', String, MaxLength(2), '😀😀', 'abc', 'too_big a'],
    ['a short length in code points', String, MinLength(2), 'ab', '😀', 'too_small a'],
    ['the size of a map', t.map(String, Number), MinLength(1), { a: 1 }, {}, 'too_small a'],
    ['each item', [String], MinLength(2, { each: true }), ['ab'], ['ab', 'c'], 'too_small a[1]'],
    [
      'each value of a nullable record',
      t.nullable(t.record(Number)),
      Min(0, { each: true }),
      null,
      { k: -1 },
      'too_small a.k',
    ],
    ['a global pattern', [String], Pattern(/^a/g, { each: true }), ['a', 'a'], ['b'], 'invalid_format a[0]'],
    [
      'unique dates',
      [Date],
      Unique(),
      ['2026-01-01T00:00:00Z'],
      ['2026-01-01T01:00:00+01:00', '2026-01-01T00:00:00Z'],
      'not_unique a[1]',
    ],
    [
      'unique long texts',
      [String],
      Unique(),
      ['a'.repeat(20_000), `${'a'.repeat(19_999)}b`],
      ['a'.repeat(20_000), 'a'.repeat(20_000)],
      'not_unique a[1]',
    ],
    ['an email', String, Email(), 'a.b+c@x-y.example', 'a@b@c', 'invalid_format a'],
    ['a uuid', String, Uuid(), '00000000-0000-0000-0000-000000000000', '0', 'invalid_format a'],
    [
      'a web address',
      String,
      Url(),
      'HTTPS://a.example/x?y#z',
      'javascript://a.example/%0Aalert(1)',
      'invalid_format a',
    ],
    ['a host in a web address', String, Url(), 'http://[::1]:80', 'http:///path', 'invalid_format a'],
    [
      'other protocols',
      String,
      Url({ protocols: ['ftp'] }),
      'ftp://a.example',
      'https://a.example',
      'invalid_format a',
    ],
  ])('holds %s', (_, type, rule, good, bad, expected) => {
    expect([verdict(type, rule, good), verdict(type, rule, bad)]).toEqual(['', expected]);
  });
});

describeCorpus('the JSON Schema test suite', () => {
  const typeOf = {
    minLength: 'string',
    maxLength: 'string',
    multipleOf: 'number',
    format: 'string',
    uniqueItems: 'object',
  } as const;
  it.each(corpusFiles('formats'))('agrees with $name', ({ bytes }) => {
    let compared = 0;
    for (const { schema, tests } of JSON.parse(bytes.toString())) {
      const keyword = (Object.keys(typeOf) as (keyof typeof typeOf)[]).find((name) => schema[name]);
      if (keyword === undefined || 'prefixItems' in schema) continue;
      const rule = {
        minLength: MinLength,
        maxLength: MaxLength,
        multipleOf: MultipleOf,
        format: Format,
        uniqueItems: () => Unique(),
      }[keyword](schema[keyword] as never);
      const type = { string: String, number: Number, object: [t.json] }[typeOf[keyword]];
      // The suite also says that a keyword ignores other types, which a typed field never sees.
      for (const { data, valid, description } of tests.filter(
        (each: any) => typeof each.data === typeOf[keyword] && each.data !== null,
      )) {
        expect([description, verdict(type, rule, data) === '']).toEqual([description, valid]);
        compared++;
      }
    }
    expect(compared).toBeGreaterThan(4);
  });
});

describe('normalisers and checks', () => {
  it('normalises from the top down, before the constraints, and never on null', () => {
    class Login {
      @Field(String)
      @Nullable()
      @MaxLength(4)
      @Trim
      @Lowercase
      @Normalize((text: string) => `${text}X`)
      name!: string | null;
    }
    expect([' ABC ', null].map((name) => deserialize(Login, { name }).name)).toEqual(['abcX', null]);
  });

  it('takes true, false, a message or details, and is given the context', () => {
    const Form = model({
      a: [
        Field(t.json),
        Check((value: any, context) => (value === 'context' ? (context.answer as string) : value)),
      ],
    });
    const read = (a: unknown) => tryDeserialize(Form, { a }, { context: { answer: 'from context' } });
    expect(read(true).ok).toBe(true);
    expect([false, 'is off', 'context'].flatMap((a) => messages(read(a)))).toEqual([
      'is not valid',
      'is off',
      'from context',
    ]);
    expect(issuesOf(read({ message: 'm', path: ['b', 0], params: { n: 1 } }))).toEqual([
      { code: 'custom', message: 'm', path: ['a', 'b', 0], params: { n: 1 } },
    ]);
  });

  it('runs a class check only on fields that passed, and reports by outside names', () => {
    @Check((trip: Trip) => trip.from < trip.to || { message: 'must be after the start', path: 'to' })
    class Trip {
      @Field() from!: number;
      @Field() @Rename('until') to!: number;
    }
    class Cruise extends Trip {}
    expect(
      places(
        tryDeserialize(
          [Cruise],
          [
            { from: 2, until: 1 },
            { from: 'x', until: 1 },
          ],
        ),
      ),
    ).toEqual(['custom [0].until', 'invalid_type [1].from']);
  });

  it('passes on what a check throws, even inside a union', () => {
    const outage = new Error('database is down');
    const Form = model({
      a: [
        Field(String),
        Check(() => {
          throw outage;
        }),
      ],
    });
    expect(() => tryDeserialize(t.union(Form, t.json), { a: '' })).toThrow(outage);
    expect(() => tryParse(Form, '{"a":""}')).toThrow(outage);
  });

  it('refuses a check that returns nothing, or a promise', () => {
    const reading = (check: any) => () =>
      tryDeserialize(model({ a: [Field(String), Check(check)] }), { a: '' });
    expect(faults(reading(() => undefined))[0]).toMatch('returned nothing');
    expect(faults(reading(async () => true))[0]).toMatch('Use @CheckAsync');
  });
});

describe('async checks', () => {
  const setUp = () => {
    const calls: string[] = [];
    const isFree = async (code: string) => (calls.push(code), code !== 'taken' || 'is taken');
    const Item = model({ code: [Field(String), MinLength(3), CheckAsync(isFree)], n: [Field(Number)] }, [
      CheckAsync(async () => (calls.push('class'), true)),
    ]);
    return { calls, Item };
  };

  it('runs each exactly once, only on what passed everything cheaper', async () => {
    const { calls, Item } = setUp();
    const result = await tryDeserializeAsync(
      [Item],
      [
        { code: 'x', n: 1 },
        { code: 'taken', n: 1 },
        { code: 'free', n: 1 },
        { code: 'also', n: 'x' },
      ],
    );
    expect(places(result)).toEqual(['too_small [0].code', 'invalid_type [3].n', 'custom [1].code']);
    expect(calls).toEqual(['taken', 'free', 'class', 'also']);
  });

  it('runs none for a branch that lost, and none after failFast', async () => {
    const { calls, Item } = setUp();
    await deserializeAsync(t.union(Item, t.json), { code: 'free' });
    await tryDeserializeAsync(Item, { code: 'free' }, { failFast: true });
    expect(calls).toEqual([]);
  });

  it('refuses a synchronous call, whatever the data', () => {
    const { Item } = setUp();
    expect(faults(() => tryDeserialize([Item], []))[0]).toMatch('Use deserializeAsync');
    expect(faults(() => tryParse([Item], '[]'))[0]).toMatch('Use parseAsync');
  });

  it('works from text and as a Standard Schema', async () => {
    const { Item } = setUp();
    await expect(parseAsync(Item, '{"n":1,\n"code":"taken"}')).rejects.toThrow(
      'code is taken (line 2, column 8)',
    );
    await expect(standardSchema(Item)['~standard'].validate({ code: 'taken', n: 1 })).resolves.toMatchObject({
      issues: [{ path: ['code'], message: 'is taken' }],
    });
  });

  it('passes on a rejection', async () => {
    await expect(
      tryDeserializeAsync(
        model({ a: [Field(String), CheckAsync(() => Promise.reject(new Error('down')))] }),
        { a: '' },
      ),
    ).rejects.toThrow('down');
  });
});

it('async checks run in turn, and do not pick the branch of a union', async () => {
  const events: string[] = [];
  const slow = async (name: string) => {
    events.push(`${name} starts`);
    await new Promise(setImmediate);
    events.push(`${name} ends`);
    return name === 'a';
  };
  const First = model({ names: [Field([String]), CheckAsync(slow, { each: true })] });
  expect(places(await tryDeserializeAsync(t.union(First, t.json), { names: ['a', 'b'] }))).toEqual([
    'custom names[1]',
  ]);
  expect(events).toEqual(['a starts', 'a ends', 'b starts', 'b ends']);
});
