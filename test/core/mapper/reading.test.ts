import { runInNewContext } from 'node:vm';
import {
  Check,
  Coerce,
  createMapper,
  Creator,
  deserialize,
  Email,
  Enum,
  Field,
  IgnoreUnknown,
  type Issue,
  MappingError,
  Max,
  Min,
  MinLength,
  Optional,
  ReadOnly,
  Result,
  StrictUnknown,
  t,
  tryDeserialize,
  tryParse,
  WriteOnly,
} from 'strict-mapper';
import { faults, issuesOf, messages, model, places, thrown } from '../../support/outcomes.js';

class Location {
  @Field() @Min(-90) @Max(90) lat!: number;
  @Field() @Min(-180) @Max(180) long!: number;
}
class Place {
  @Field() @MinLength(2) name!: string;
  @Field() location!: Location;
}
const badPlace = { location: { lat: 'xxx', long: 200 } };

describe('reading and reporting', () => {
  it('gives instances at every depth', () => {
    const place = deserialize(Place, { name: 'Oslo', location: { lat: 59.9, long: 10.7 }, extra: 1 });
    expect(place).toBeInstanceOf(Place);
    expect(place.location).toBeInstanceOf(Location);
    expect(place).toEqual({ name: 'Oslo', location: { lat: 59.9, long: 10.7 } });
  });

  it('reports every fault with its place', () => {
    expect(issuesOf(tryDeserialize(Place, badPlace))).toEqual([
      { code: 'missing', path: ['name'], message: 'is required', params: {} },
      {
        code: 'invalid_type',
        path: ['location', 'lat'],
        message: 'must be a number, got "xxx"',
        params: { expected: 'number', received: 'string', value: 'xxx' },
      },
      {
        code: 'too_big',
        path: ['location', 'long'],
        message: 'must be at most 180',
        params: { maximum: 180, value: 200 },
      },
    ]);
  });

  it('stops at the first fault with failFast', () => {
    expect(places(tryDeserialize(Place, badPlace, { failFast: true }))).toEqual(['missing name']);
  });

  it('throws the same issues from deserialize, with a readable message', () => {
    expect(() => deserialize(Place, badPlace)).toThrow(
      'name is required\nlocation.lat must be a number, got "xxx"',
    );
  });

  it('lists the choices and suggests a near miss', () => {
    @StrictUnknown
    class Signup {
      @Email email!: string;
      @Enum(['morning', 'evening']) contact!: string;
    }
    const result = tryDeserialize(Signup, { emial: 'a@b.c', contact: 'mornin' });
    expect(places(result)).toEqual(['missing email', 'invalid_value contact', 'unknown_key emial']);
    expect(messages(result).slice(1)).toEqual([
      'must be one of "morning", "evening", got "mornin"; did you mean "morning"?',
      'is not a known key (allowed: "email", "contact"); did you mean "email"?',
    ]);
  });

  it('reports each bad item of a list of coerced integers', () => {
    expect(places(tryDeserialize([t.int], ['12', '13', '13a', '14', 'foo'], { coerce: true }))).toEqual([
      'invalid_type [2]',
      'invalid_type [4]',
    ]);
  });

  it('gathers the issues of many blocks, each under its name', () => {
    const blocks = Array.from({ length: 20 }, (_, index) => {
      const text = index === 3 ? '{"size":' : index === 11 ? '{"size":"big"}' : `{"size":${index}}`;
      return [`block${index}`, tryParse(model({ size: [Field(t.int)] }), text)] as const;
    });
    expect(places(Result.all(Object.fromEntries(blocks)))).toEqual([
      'syntax block3',
      'invalid_type block11.size',
    ]);
  });

  it("keeps a field's own wording, and lets the caller reword the rest from code and params", () => {
    const Form = model({
      age: [Field(Number), Min(18, { message: 'is too young' })],
      size: [Field(Number), Min(1)],
      name: [Field(String)],
    });
    const french = (issue: Issue) =>
      issue.code === 'too_small' ? `doit être au moins ${issue.params.minimum}` : undefined;
    expect(messages(tryDeserialize(Form, { age: 3, size: 0 }, { messages: french }))).toEqual([
      'is too young',
      'doit être au moins 1',
      'is required',
    ]);
  });

  it('does not take a number for a string, or a string for a number', () => {
    const Pair = model({ s: [Field(String)], n: [Field(Number)], b: [Field(Boolean)] });
    expect(places(tryDeserialize(Pair, { s: 3, n: '3', b: 'false' }))).toEqual([
      'invalid_type s',
      'invalid_type n',
      'invalid_type b',
    ]);
  });

  it('coerces only where asked, and only clean text', () => {
    const Pair = model({
      a: [Field(t.int), Coerce()],
      b: [Field(t.int), Coerce()],
      inner: [Field(Location), Coerce(), Optional()],
    });
    expect(deserialize(Pair, { a: '123', b: 456 })).toEqual({ a: 123, b: 456 });
    expect(places(tryDeserialize(Pair, { a: '1x', b: '', inner: { lat: '1', long: 1 } }))).toEqual([
      'invalid_type a',
      'invalid_type b',
      'invalid_type inner.lat',
    ]);
  });

  it('makes an issue of what a codec or creator throws, and goes on', () => {
    const refuse = (): never => {
      throw new Error('is not on sale');
    };
    const Cart = model({
      a: [Field(t.codec(String, { decode: refuse, encode: String }))],
      b: [Field(model({ x: [Field(Number)] }, [Creator(refuse)]))],
      c: [Field(Number)],
    });
    const result = tryDeserialize(Cart, { a: 'x', b: { x: 1 } });
    expect(places(result)).toEqual(['custom a', 'custom b', 'missing c']);
    expect(messages(result)[0]).toBe('is not on sale');
  });

  it.each([
    [undefined, 'missing'],
    [null, 'invalid_type'],
    ['text', 'invalid_type'],
    [[], 'invalid_type'],
    [new Date(), 'invalid_type'],
    [new Map(), 'invalid_type'],
  ])('refuses %p where an object belongs', (value, code) => {
    expect(places(tryDeserialize(model({ a: [Field(Number), Optional()] }), value))).toEqual([code]);
  });

  it('reads objects from another realm and with no prototype', () => {
    const foreign = runInNewContext('({ at: new Date(5), list: [{ lat: 1, long: 2 }] })');
    const Log = model({ at: [Field(Date)], list: [Field([Location])] });
    expect(deserialize(Log, foreign)).toEqual({ at: new Date(5), list: [{ lat: 1, long: 2 }] });
    expect(deserialize(Location, Object.assign(Object.create(null), { lat: 1, long: 2 }))).toEqual({
      lat: 1,
      long: 2,
    });
  });

  it('cuts echoed values short, and escapes them', () => {
    const [message] = messages(tryDeserialize(Number, `\u001b[2J\u202e${'x'.repeat(10_000)}`));
    expect(message).toBe(`must be a number, got "\\u001b[2J\\u202e${'x'.repeat(54)}…"`);
  });

  it('never echoes a write-only value, at any depth or in any branch', () => {
    const parseIt = (text: string) => BigInt(text);
    const Login = model({
      pin: [Field(Number), WriteOnly()],
      role: [Enum(['hunter1']), WriteOnly()],
      nested: [Field(t.union(Location, [Number])), WriteOnly()],
      key: [Field(t.codec(String, { decode: parseIt, encode: String })), WriteOnly()],
      mail: [Field(String), Email(), MinLength(8), WriteOnly()],
    });
    const result = tryDeserialize(Login, {
      pin: 'hunter2',
      role: 'hunter2',
      nested: { lat: 'hunter2' },
      key: 'hunter2',
      mail: 'hunter2',
    });
    expect(places(result)).toHaveLength(6);
    expect(JSON.stringify(result)).not.toMatch(/hunter2|did you mean|got 7/);
  });
});

describe('unknown and read-only keys', () => {
  const input = { lat: 1, long: 2, extra: 3 };

  it('lets the class beat the call, and the call beat the mapper', () => {
    @IgnoreUnknown()
    class Loose extends Location {}
    @StrictUnknown()
    class Strict extends Location {}
    class StrictChild extends Strict {}
    const strict = createMapper({ unknown: 'reject' });
    expect(places(strict.tryDeserialize(Location, input))).toEqual(['unknown_key extra']);
    expect(places(strict.tryDeserialize(Location, input, { unknown: 'strip' }))).toEqual([]);
    expect(places(strict.tryDeserialize(Loose, input, { unknown: 'reject' }))).toEqual([]);
    expect(places(tryDeserialize(StrictChild, input, { unknown: 'strip' }))).toEqual(['unknown_key extra']);
  });

  it('treats read-only keys as unknown ones, unless told otherwise', () => {
    class Account {
      @Field() @ReadOnly id!: string;
      @Field() name!: string;
      @Field() get shout(): string {
        return this.name.toUpperCase();
      }
    }
    const sent = { id: '1', name: 'a', shout: 'A' };
    expect(Object.entries(deserialize(Account, sent))).toEqual([['name', 'a']]);
    expect(places(tryDeserialize(Account, sent, { unknown: 'reject' }))).toEqual([
      'read_only id',
      'read_only shout',
    ]);
    expect(places(tryDeserialize(Account, sent, { readOnly: 'reject' }))).toEqual([
      'read_only id',
      'read_only shout',
    ]);
    expect(
      places(tryDeserialize(Account, { ...sent, x: 1 }, { unknown: 'reject', readOnly: 'strip' })),
    ).toEqual(['unknown_key x']);
  });

  it('treats __proto__ and constructor as data', () => {
    const hostile = JSON.parse(
      '{"lat":1,"long":2,"__proto__":{"admin":true},"constructor":{"prototype":{"admin":true}}}',
    );
    expect(Object.getPrototypeOf(deserialize(Location, hostile))).toBe(Location.prototype);
    expect(places(tryDeserialize(Location, hostile, { unknown: 'reject' }))).toEqual([
      'unknown_key __proto__',
      'unknown_key constructor',
    ]);
    for (const type of [t.json, t.record(t.json)]) {
      const copy: any = deserialize(type, hostile);
      expect(Object.keys(copy)).toEqual(['lat', 'long', '__proto__', 'constructor']);
      expect(copy.admin).toBeUndefined();
    }
    expect(
      places(
        tryDeserialize(model({ constructor: [Field(String)], toString: [Field(String), Optional()] }), {}),
      ),
    ).toEqual(['missing constructor']);
  });

  it('does not read a key from a polluted Object.prototype', () => {
    const Flags = model({ admin: [Field(Boolean), Optional(false)] });
    expect(deserialize(Flags, {}).admin).toBe(false);
    Object.assign(Object.prototype, { admin: true });
    try {
      expect(deserialize(Flags, {}).admin).toBe(false);
    } finally {
      Reflect.deleteProperty(Object.prototype, 'admin');
    }
  });
});

describe('limits', () => {
  class Chain {
    @Field(() => Chain) @Optional() next?: Chain;
  }
  const chain = (depth: number) => Array.from({ length: depth - 1 }).reduce((next) => ({ next }), {});

  it('allows nesting up to maxDepth, and names the setting past it', () => {
    expect(places(tryDeserialize(Chain, chain(500)))).toEqual([]);
    expect(messages(tryDeserialize(Chain, chain(501)))).toEqual([
      'is nested more than 500 levels deep (limits.maxDepth)',
    ]);
    expect(places(tryDeserialize([[t.json]], [[[]]], { limits: { maxDepth: 2 } }))).toEqual(['limit [0][0]']);
  });

  it('gives an issue, not a stack overflow, when the limit is set beyond the stack', () => {
    expect(places(tryDeserialize(Chain, chain(200_000), { limits: { maxDepth: 1e9 } }))).toEqual(['limit']);
  });

  it('is not got round by a fallback or a union', () => {
    expect(
      issuesOf(tryDeserialize(t.fallback(t.union(Chain, t.json), null), chain(600))).map(({ code }) => code),
    ).toEqual(['limit']);
  });

  it('stops after maxIssues, and says so', () => {
    const issues = issuesOf(tryDeserialize([Number], Array(100_000).fill('x')));
    expect(issues).toHaveLength(101);
    expect(issues[100]).toMatchObject({ code: 'limit', params: { setting: 'maxIssues', limit: 100 } });
    expect(issuesOf(tryDeserialize([Number], ['x', 'y'], { limits: { maxIssues: 2 } }))).toHaveLength(2);
  });
});

describe('options', () => {
  it('refuses a misspelt name or value', () => {
    expect(faults(() => createMapper({ unknwon: 'reject' } as any))).toEqual([
      'There is no option "unknwon". Did you mean "unknown"?',
    ]);
    expect(faults(() => deserialize(String, '', { unknown: 'rejected' } as any))).toEqual([
      'The option "unknown" must be "strip" or "reject".',
    ]);
    expect(faults(() => createMapper({ limits: { maxDept: 3 } } as any))[0]).toMatch('maxDepth');
  });
});

describe('Result', () => {
  const good = tryDeserialize(Number, 2);
  const bad = tryDeserialize(Number, 'x');

  it('combines, partitions and opens results', () => {
    expect(Result.all([good, good])).toEqual({ ok: true, value: [2, 2] });
    expect(Result.all({ a: good })).toEqual({ ok: true, value: { a: 2 } });
    expect(places(Result.all([good, bad]))).toEqual(['invalid_type [1]']);
    expect(Result.partition([bad, good])).toMatchObject({ values: [2], issues: [{ path: [0] }] });
    expect(Result.map(good, (n) => n * 2)).toEqual({ ok: true, value: 4 });
    expect(Result.map(bad, (n) => n * 2)).toBe(bad);
    expect([good, bad].map((result) => Result.fold(result, String, (issues) => issues.length))).toEqual([
      '2',
      1,
    ]);
    expect([
      Result.getOrElse(good, 0),
      Result.getOrElse(bad, 0),
      Result.getOrElse(bad, (issues) => issues.length),
    ]).toEqual([2, 0, 1]);
  });

  it('keeps instanceof exact for a subclass of MappingError', () => {
    class Mine extends MappingError {}
    expect([new Mine([]) instanceof MappingError, new MappingError([]) instanceof Mine]).toEqual([
      true,
      false,
    ]);
    expect(thrown(() => deserialize(Number, 'x'))).toEqual(['invalid_type']);
  });
});

it('takes a key whose value is undefined for one that was not sent', () => {
  const input = { lat: 1, long: undefined, other: undefined };
  expect(places(tryDeserialize(Location, input, { unknown: 'reject' }))).toEqual(['missing long']);
});

it("offers a check's message to the option messages, but not a constraint's own", () => {
  const Form = model({
    a: [Field(String), Check(() => 'key.taken')],
    b: [Field(String), MinLength(1, { message: 'key.own' })],
  });
  const translate = ({ message }: Issue) => `${message} in French`;
  expect(messages(tryDeserialize(Form, { a: '', b: '' }, { messages: translate }))).toEqual([
    'key.taken in French',
    'key.own',
  ]);
});

it('has an async twin of each function but parseLines and the schemas', () => {
  const mapper: any = createMapper();
  const names = 'deserialize tryDeserialize parse tryParse serialize stringify applyPatch validate'.split(
    ' ',
  );
  expect(names.filter((name) => typeof mapper[`${name}Async`] !== 'function')).toEqual([]);
});
