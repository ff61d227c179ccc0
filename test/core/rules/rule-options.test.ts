import {
  applyPatch,
  Check,
  CheckAsync,
  Coerce,
  createMapper,
  deserialize,
  Email,
  Enum,
  Field,
  Format,
  jsonSchema,
  Lowercase,
  Max,
  MaxLength,
  Min,
  MinLength,
  MultipleOf,
  Normalize,
  Optional,
  Pattern,
  Rename,
  t,
  Trim,
  tryDeserialize,
  tryDeserializeAsync,
  tryParse,
  Unique,
  Url,
  Uuid,
} from 'strict-mapper';
import { faults, issuesOf, messages, model, places, thrown } from '../../support/outcomes.js';

const accepted = (type: any, values: unknown[]) => values.filter((value) => tryDeserialize(type, value).ok);

describe('@Min and @Max', () => {
  it('refuse the limit itself when exclusive, and say so', () => {
    const Share = t.with(Number, Min(0, { exclusive: true }), Max(1, { exclusive: true }));
    expect(accepted(Share, [0, 0.5, 1])).toEqual([0.5]);
    expect(accepted(t.with(t.decimal, Min('0', { exclusive: true })), ['0.00', '0.01'])).toEqual(['0.01']);
    expect(issuesOf(tryDeserialize([Share], [0, 1]))).toMatchObject([
      { message: 'must be more than 0', params: { minimum: 0, exclusive: true } },
      { message: 'must be less than 1', params: { maximum: 1, exclusive: true } },
    ]);
    expect(jsonSchema(Share)).toMatchObject({ exclusiveMinimum: 0, exclusiveMaximum: 1 });
    expect(jsonSchema(Share, { target: 'openapi-3.0' })).toEqual({
      type: 'number',
      minimum: 0,
      exclusiveMinimum: true,
      maximum: 1,
      exclusiveMaximum: true,
    });
    expect(
      jsonSchema(t.with(Number, Min(0, { exclusive: true }), Min(5)), { target: 'openapi-3.0' }),
    ).toEqual({ type: 'number', minimum: 5 });
  });

  it('ask a function for the limit each time, and name the one that it gave', () => {
    let now = new Date('2026-01-01T00:00:00Z');
    const Booking = model({ start: [Field(Date), Min(() => now), Optional(new Date(0))] });
    const input = { start: '2026-06-01T00:00:00Z' };
    expect(places(tryDeserialize(Booking, input))).toEqual([]);
    now = new Date('2027-01-01T00:00:00Z');
    expect(messages(tryDeserialize(Booking, input))).toEqual(['must be at least 2027-01-01T00:00:00.000Z']);
    expect(createMapper({ storage: true }).tryDeserialize(Booking, input).ok).toBe(true);
    expect(
      jsonSchema(
        t.with(
          Number,
          Max(() => 5),
        ),
        { target: 'openapi-3.0' },
      ),
    ).toEqual({ type: 'number' });
  });

  it('refuse a function that gives the wrong kind of limit', () => {
    const Wrong = t.with(Date, Min(Date.now));
    expect(faults(() => tryDeserialize(Wrong, '2026-06-01T00:00:00Z'))).toEqual([
      '@Min needs a Date as its limit, and its function returned number.',
    ]);
  });
});

describe('@Unique with "by"', () => {
  it('compares the keys by content, and passes over items that have none', () => {
    const Line = model({ sku: [Field(String), Optional()], size: [Field(Number)] });
    const lines = [{ sku: 'a', size: 1 }, { size: 1 }, { size: 1 }, { sku: 'a', size: 2 }];
    expect(issuesOf(tryDeserialize(t.with([Line], Unique({ by: (line) => line.sku })), lines))).toMatchObject(
      [{ code: 'not_unique', path: [3], params: { firstIndex: 0 } }],
    );
    expect(
      places(tryDeserialize(t.with([Line], Unique({ by: (line) => [line.sku, line.size] })), lines)),
    ).toEqual(['not_unique [2]']);
  });
});

describe('@Email and @Url', () => {
  it('take letters of any script when international, but nothing unseen', () => {
    const good = ['zoé@école.fr', '用户@例子.中国', 'a@b.c', 'Zoé@ÉCOLE.fr'];
    const bad = [
      'zo é@a.fr',
      'zo\u00a0e@a.fr',
      'a\u202e@a.fr',
      'a@-é.fr',
      'a@é..fr',
      'é',
      'a\ud800@a.fr',
      'a@😀.fr',
    ];
    expect(accepted(t.with(String, Email({ international: true })), [...good, ...bad])).toEqual(good);
    expect(accepted(t.with(String, Email()), good)).toEqual(['a@b.c']);
    const urls = ['https://école.fr/été?q=é#à', 'https://例子.中国:8443'];
    expect(
      accepted(t.with(String, Url({ international: true })), [
        ...urls,
        'https://é.fr/a b',
        'https://é\u200b.fr',
        'é',
      ]),
    ).toEqual(urls);
  });

  it('refuse a host with no dot when told to, and say why', () => {
    const Address = t.with(String, Email({ requireDot: true }));
    expect(accepted(Address, ['a@b.c', 'a.b@localhost', 'a@[127.0.0.1]', '"a@b.c"@d'])).toEqual(['a@b.c']);
    expect(messages(tryDeserialize(Address, 'a@gmail'))).toEqual([
      'must be an email address, got "a@gmail": its host name needs a dot, as example.com has',
    ]);
    const good = ['https://a.b', 'https://u:p@a.b:1/c', 'http://10.0.0.1', 'http://[::1]/'];
    const bad = ['http://localhost/a.b', 'http://a.b@localhost', 'http://localhost.', 'http://localhost?a.b'];
    expect(accepted(t.with(String, Url({ requireDot: true })), [...good, ...bad])).toEqual(good);
  });
});

describe("@Field's message", () => {
  const Form = model({
    age: [Field(t.int, { message: 'doit être un entier' }), Min(18)],
    tags: [Field([String], { message: (issue) => `${issue.code}!` }), Optional()],
    size: [Field({ message: 'S ou M' }), Enum(['S', 'M']), Optional()],
  });

  it('words a missing or wrongly typed value, and nothing else', () => {
    expect(messages(tryDeserialize(Form, { tags: 'a', size: 'XL' }))).toEqual([
      'doit être un entier',
      'invalid_type!',
      'S ou M',
    ]);
    expect(messages(tryParse(Form, '{"age": "x"}', { failFast: true }))).toEqual(['doit être un entier']);
    expect(messages(tryDeserialize(Form, { age: 3, tags: [1] }))).toEqual([
      'must be at least 18',
      'must be a string, got 1',
    ]);
  });

  it('does so in a patch', () => {
    expect(messages(tryDeserialize(t.patch(Form), { age: 'x' }))).toEqual(['doit être un entier']);
    expect(() => applyPatch(deserialize(Form, { age: 20 }), { age: 'x' })).toThrow('age doit être un entier');
  });
});

describe('t.with', () => {
  const Address = t.with(String, Trim(), Lowercase(), Email());

  it('brings its rules wherever a type goes', () => {
    const Team = model({ lead: [Field(Address), MinLength(6)], byRole: [Field(t.record([Address]))] });
    expect(deserialize(Team, { lead: ' Al@b.fr ', byRole: { a: ['X@Y.Z'] } })).toEqual({
      lead: 'al@b.fr',
      byRole: { a: ['x@y.z'] },
    });
    const wrong = { lead: 'a@b', byRole: { a: ['x'] } };
    expect(places(tryDeserialize(Team, wrong))).toEqual(['too_small lead', 'invalid_format byRole.a[0]']);
    expect(places(tryDeserialize(t.map(Address, Number), { x: 1 }))).toEqual(['invalid_format x']);
    expect(thrown(() => applyPatch(deserialize(Team, { lead: 'al@b.fr', byRole: {} }), wrong))).toEqual([
      'too_small lead',
      'invalid_format byRole.a[0]',
    ]);
    expect(createMapper({ storage: true }).deserialize(Team, wrong)).toEqual(wrong);
    expect(jsonSchema([Address]).items).toEqual({ type: 'string', format: 'email' });
    expect(deserialize(t.with(t.int, Coerce(), Min(1)), '2')).toBe(2);
  });

  it('refuses what is no rule, a rule that does not fit, and a condition', () => {
    const fault = (...rules: any[]) => faults(() => jsonSchema(t.with(String, ...rules)))[0];
    expect([Optional(), Rename('a'), 'x'].map((each) => fault(each)?.slice(0, 23))).toEqual(
      Array(3).fill('t.with takes only rules'),
    );
    expect(fault(Min(1))).toContain('use @MinLength');
    expect(fault(Email({ when: () => true }))).toContain('no object for "when"');
    expect(deserialize(t.with(String, Trim), ' a ')).toBe('a');
  });
});

describe('every rule', () => {
  /** Each rule under these options, with an item's type and an item that it refuses. */
  const refusing = (options: any): [any, any, unknown][] => [
    [Min(1, options), Number, 0],
    [Max(1, options), Number, 2],
    [MultipleOf(2, options), Number, 1],
    [MinLength(1, options), String, ''],
    [MaxLength(1, options), String, 'ab'],
    [Unique(options), [Number], [1, 1]],
    [Email(options), String, 'x'],
    [Url(options), String, 'x'],
    [Uuid(options), String, 'x'],
    [Format('ipv4', options), String, 'x'],
    [Pattern(/a/, options), String, 'x'],
    [Check(() => false, options), String, 'x'],
    [CheckAsync(() => false, options), String, 'x'],
  ];

  it('that refuses takes each, a message as a function, and a condition', async () => {
    const options = { each: true, message: () => 'is ours', when: (self: any) => self.isOn };
    for (const [rule, type, item] of refusing(options)) {
      const Form = model({ isOn: [Field(Boolean)], items: [Field([type]), rule] });
      const [issue] = issuesOf(await tryDeserializeAsync(Form, { isOn: true, items: [item] }));
      expect([issue!.message, issue!.path.slice(0, 2)]).toEqual(['is ours', ['items', 0]]);
      expect(places(await tryDeserializeAsync(Form, { isOn: false, items: [item] }))).toEqual([]);
    }
  });

  it('that normalises takes each', () => {
    const each = { each: true } as const;
    const Words = t.with(
      [String],
      Trim(each),
      Lowercase(each),
      Normalize((word: string) => `${word}!`, each),
    );
    expect(deserialize(Words, [' A '])).toEqual(['a!']);
  });
});

it('a length counts bytes', () => {
  const Key = t.with(t.bytes, MinLength(2), MaxLength(2));
  expect(issuesOf(tryDeserialize([Key], ['AA==', 'AAA=', 'AAAA']))).toMatchObject([
    { path: [0], params: { minimum: 2, length: 1 } },
    { path: [2], params: { maximum: 2, length: 3 } },
  ]);
});

it('a bound on a bigint, a decimal or a date stays out of the schema', () => {
  for (const [type, limit] of [
    [BigInt, 1n],
    [t.decimal, '1'],
    [Date, new Date(0)],
  ] as [any, any][])
    expect(jsonSchema(t.with(type, Min(limit)))).toEqual(jsonSchema(type));
});
