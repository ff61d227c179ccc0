import fc from 'fast-check';
import {
  Check,
  createMapper,
  deserialize,
  Email,
  Field,
  formatIssues,
  type Issue,
  MappingError,
  Max,
  MaxLength,
  Min,
  MultipleOf,
  Normalize,
  Output,
  Pattern,
  type Result,
  StrictUnknown,
  t,
  tryDeserialize,
  tryParse,
  WriteOnly,
} from 'strict-mapper';
import { cases, RUNS } from '../../support/generated-models.js';
import { issuesOf, messages, model } from '../../support/outcomes.js';

const quiet = createMapper({ quoteValues: false });
const refuse = (value: unknown): never => {
  throw new Error(`cannot take ${JSON.stringify(value)}`);
};

/** No type, key or wording has a run of sevens or a Q, so any part of a marker shows. */
const MARKER = /777|Q/i;
const markers = fc.constantFrom<unknown>(
  'Q777',
  'rQd',
  '777',
  '777,7',
  '777-01-01',
  '{"a":Q777}',
  'Q777'.repeat(50),
  777,
  -777.5,
  7.77e77,
);
const { value: inputs } = fc.letrec<{ value: unknown }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    markers,
    fc.array(tie('value'), { maxLength: 2 }),
    fc.record({ a: tie('value'), b: tie('value') }),
  ),
}));

const LEAVES = [
  String,
  Number,
  Boolean,
  Date,
  BigInt,
  t.int,
  t.decimal,
  t.uuid,
  t.objectId,
  t.dateOnly,
  t.bytes,
  t.enum(['red', 'green']),
  t.literal(1),
  t.with(String, Email()),
  t.with(String, Pattern(/^a$/)),
  t.with(String, MaxLength(1)),
  t.with(Number, Min(0), Max(1), MultipleOf(2)),
  t.with(t.json, Normalize(refuse)),
  t.with(
    t.json,
    Check((value) => `${JSON.stringify(value)} is taken`),
  ),
  t.with(
    t.json,
    Check((value) => ({ params: { sent: value } })),
  ),
  t.with(String, MaxLength(1, { message: (issue) => JSON.stringify(issue) })),
  t.codec(t.json, { decode: refuse, encode: refuse }),
  t.codec(t.json, { decode: (value) => deserialize(t.union(t.uuid, [Boolean]), value), encode: refuse }),
];
const { type: types } = fc.letrec<{ type: any }>((tie) => {
  const pair = fc.tuple(tie('type'), tie('type'));
  return {
    type: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom<any>(...LEAVES),
      tie('type').map((item) => [item]),
      tie('type').map((item) => t.record(item)),
      pair.map(([a, b]) => t.union(a, b)),
      pair.map(([a, b]) => model({ a: [Field(a)], b: [Field(b)] })),
      tie('type').map((b) => t.tagged({ one: model({ b: [Field(b)] }) }, { tag: 'a' })),
    ),
  };
});

function reportOf(step: () => Result<unknown>, source?: string): string {
  let issues: readonly Issue[] = [];
  try {
    const result = step();
    if (!result.ok) issues = result.issues;
  } catch (error) {
    if (!(error instanceof MappingError)) throw error;
    ({ issues } = error);
  }
  const report = JSON.stringify(issues) + formatIssues(issues, { source }) + new MappingError(issues).message;
  return report.replace(/(column\W+)\d+|uni(q)ue|re(q)uired|(q)uote/gi, '');
}

it('shows no planted value, by any way in or out', () => {
  let quoted = 0;
  fc.assert(
    fc.property(types, inputs, fc.nat(), (type, input, place) => {
      const Holder = model({ a: [Field(type)] });
      const text = JSON.stringify({ a: input });
      const broken = text.slice(0, place % text.length) + text.slice((place % text.length) + 1);
      const reportsOf = (mapper: typeof quiet) => [
        reportOf(() => mapper.tryDeserialize(Holder, { a: input })),
        reportOf(() => mapper.tryDeserialize(Holder, { a: input }, { from: 'form' })),
        reportOf(() => mapper.tryParse(Holder, text), text),
        reportOf(() => mapper.tryParse(Holder, broken), broken),
        reportOf(() => mapper.validate(Object.assign(new Holder(), { a: input }))),
        reportOf(() => ({ ok: true, value: mapper.serialize({ a: input }, { as: Holder }) })),
        reportOf(() => ({ ok: true, value: mapper.applyPatch(new Holder(), { a: input }) })),
      ];
      for (const report of reportsOf(quiet)) expect(report).not.toMatch(MARKER);
      quoted += reportsOf(createMapper()).filter((report) => MARKER.test(report)).length;
    }),
    { ...RUNS, numRuns: RUNS.numRuns * 5 },
  );
  expect(quoted).toBeGreaterThan(RUNS.numRuns);
});

it('shows no value that is planted in the input of any generated model', () => {
  const planted = (value: unknown, choices: Iterator<number>): unknown => {
    const choice = choices.next().value % 8;
    if (typeof value !== 'object' || value === null) return ['Zq777z', 777_777.5][choice] ?? value;
    if (Array.isArray(value)) return value.map((item) => planted(item, choices));
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, planted(part, choices)]));
  };
  const quoted = { true: 0, false: 0 };
  fc.assert(
    fc.property(
      cases({ roles: true }),
      fc.noBias(fc.infiniteStream(fc.nat())),
      ({ type, valid }, choices) => {
        for (const input of valid.map((each) => planted(each, choices)))
          for (const quoteValues of [true, false]) {
            const text = JSON.stringify(input);
            const api = createMapper({ quoteValues, view: 'admin' });
            const storage = createMapper({ quoteValues, storage: true });
            const reports = [
              reportOf(() => api.tryParse(type, text), text),
              reportOf(() => api.tryParse(t.patch(type), text), text),
              reportOf(() => api.tryDeserialize(type, input, { from: 'form' })),
              reportOf(() => storage.tryDeserialize(type, input)),
              reportOf(() => createMapper({ quoteValues, side: 'client' }).tryParse(type, text), text),
            ];
            quoted[`${quoteValues}`] += reports.filter((report) => /q777|777777/i.test(report)).length;
          }
        expect(quoted.false).toBe(0);
      },
    ),
    RUNS,
  );
  expect(quoted.true).toBeGreaterThan(RUNS.numRuns);
});

it('keeps what the model says, and the place', () => {
  const Order = model(
    {
      size: [Field(t.enum(['small', 'large']))],
      code: [Field(String), Check(() => 'is not in use')],
      note: [Field(String), Check(() => false, { message: 'is rude' })],
    },
    [StrictUnknown()],
  );
  const result = tryParse(Order, '{"size":"smal","code":"a","note":"b"}', { quoteValues: false });
  expect(messages(result)).toEqual([
    'must be one of "small", "large", got a string',
    'is not in use',
    'is rude',
  ]);
  expect(issuesOf(result)[0]).toMatchObject({
    path: ['size'],
    line: 1,
    column: 9,
    params: { redacted: true },
  });
  expect(messages(tryDeserialize(Order, { sise: 1 }, { quoteValues: false })).at(-1)).toContain(
    'did you mean "size"?',
  );
});

it.each(['{"pasword: "Qx"}', '{"pw: "Qx"}', '{"pw: ["Qx"]}', '{"pasword": Qx}', '{"a":{"passwrod:"Qx"}}'])(
  'shows no character of a secret under a misspelt key: %s',
  (source) => {
    const Login = model({ password: [Field(String), WriteOnly()] });
    expect(issuesOf(tryParse(Login, source))[0]?.code).toBe('syntax');
    expect(reportOf(() => tryParse(Login, source), source)).not.toMatch(MARKER);
  },
);

it("leaves an error's cause as it was thrown", () => {
  const cause = new Error('cannot sign Q777');
  const Link = model({
    url: [
      Field(String),
      Output(() => {
        throw cause;
      }),
    ],
  });
  expect(() => quiet.serialize(new Link())).toThrow(
    expect.objectContaining({ cause, message: expect.not.stringMatching(MARKER) }),
  );
});
