import { Ajv } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import fc from 'fast-check';
import {
  Combine,
  deserialize,
  Email,
  Enum,
  Field,
  Flatten,
  Ignore,
  jsonSchema,
  Min,
  Naming,
  Nullable,
  Optional,
  ReadOnly,
  Rest,
  serialize,
  standardSchema,
  StrictUnknown,
  t,
  tryDeserialize,
  Url,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { cases, RUNS } from '../../support/generated-models.js';
import { faults, model } from '../../support/outcomes.js';

function validator(schema: object, Class: typeof Ajv = Ajv2020) {
  const ajv = new Class({
    strictSchema: true,
    strictTypes: false,
    strictTuples: false,
    ownProperties: true,
    code: { optimize: false },
  });
  addFormats.default(ajv);
  return ajv.compile(schema);
}

@StrictUnknown()
@Naming('snake_case')
class User {
  @Field(t.int) @ReadOnly() userId!: number;
  @Field({ description: 'Where to write', example: 'a@b.c', deprecated: true }) @Email() email!: string;
  @Field() @WriteOnly() password!: string;
  @Enum(['a', 'b']) @Nullable() @Optional('a') kind!: 'a' | 'b' | null;
  @Field() @Views('admin') @Min(0) score!: number;
  @Field(() => User) @Nullable() @Optional() boss?: User | null;
}

describe('jsonSchema', () => {
  it('describes input with outside names, constraints, defaults and descriptions', () => {
    const user = {
      type: 'object',
      properties: {
        email: {
          type: 'string',
          format: 'email',
          description: 'Where to write',
          examples: ['a@b.c'],
          deprecated: true,
        },
        password: { type: 'string' },
        kind: { type: ['string', 'null'], enum: ['a', 'b', null], default: 'a' },
        score: { type: 'number', minimum: 0 },
        boss: { anyOf: [{ $ref: '#/$defs/User' }, { type: 'null' }] },
      },
      required: ['email', 'password', 'score'],
      additionalProperties: false,
    };
    expect(jsonSchema(User)).toEqual({
      $schema: 'https://json-schema.org/draft/2020-12/schema',
      ...user,
      $defs: { User: user },
    });
  });

  it('describes the output of each view', () => {
    const keys = (view?: string) =>
      Object.keys(jsonSchema(User, { io: 'output', view }).properties as object);
    expect(keys()).toEqual(['user_id', 'email', 'kind', 'boss']);
    expect(keys('admin')).toEqual(['user_id', 'email', 'kind', 'score', 'boss']);
  });

  it('speaks OpenAPI 3.0', () => {
    expect(jsonSchema(User, { target: 'openapi-3.0' }).properties).toMatchObject({
      email: { example: 'a@b.c' },
      kind: { type: 'string', nullable: true, enum: ['a', 'b', null] },
      boss: { anyOf: [{ $ref: '#/definitions/User' }, { nullable: true, enum: [null] }] },
    });
    expect(jsonSchema(t.tuple(t.literal(1), t.bytes), { target: 'openapi-3.0' })).toMatchObject({
      items: { anyOf: [{ enum: [1] }, { format: 'byte' }] },
      maxItems: 2,
    });
    expect(faults(() => jsonSchema(User, { target: 'draft-04' as any }))[0]).toMatch('draft-07');
  });

  it('keeps two classes of one name, and two uses of a generic, apart', () => {
    const Box = model({ content: [Field(t.param(0))] });
    const schema = jsonSchema(
      t.tuple(
        model({ a: [Field(String)] }),
        model({ b: [Field(String)] }),
        t.generic(Box, String),
        t.generic(Box, [Number]),
      ),
    );
    expect(Object.keys(schema.$defs as object)).toEqual([
      'Model',
      'Model2',
      'ModelOfString',
      'ModelOfNumberList',
    ]);
  });

  const Point = model({ x: [Field(Number)], y: [Field(Number)] });
  const Other = model({ type: [Field(String)] });
  it.each<[string, any, object, unknown[]]>([
    [
      'read-only keys that are stripped',
      User,
      { readOnly: 'strip' },
      [
        { email: 'a@b.cd', password: '', score: 1, user_id: 'x' },
        { email: 'a@b.cd', password: '', score: 1, x: 1 },
      ],
    ],
    [
      'read-only keys that are refused',
      model({ id: [Field(Number), ReadOnly()] }),
      { readOnly: 'reject' },
      [{ x: 1 }, { id: 1 }],
    ],
    [
      'an optional flattened model',
      model({ at: [Field(Point), Flatten(), Optional()] }),
      {},
      [{}, { x: 1 }, { x: 1, y: 2 }],
    ],
    [
      'combined keys',
      model({ sum: [Combine({ a: Number, b: Number }, ({ a, b }) => a + b)] }),
      { unknown: 'reject' },
      [{ a: 1, b: 2 }, { a: 1 }, { a: 1, b: 2, sum: 3 }],
    ],
    [
      'a typed rest',
      model({ a: [Field(String)], rest: [Rest(Number)] }),
      {},
      [
        { a: '', b: 1 },
        { a: '', b: '' },
      ],
    ],
    [
      'a fallback case',
      t.tagged({ point: Point }, { tag: 'type', fallback: Other }),
      {},
      [{ type: 'new' }, { type: 'point' }, { type: 'point', x: 1, y: 1 }, {}],
    ],
    [
      'a patch',
      t.patch(model({ at: [Field(Point)], note: [Field(String), Optional()] })),
      {},
      [{ at: { x: 1 } }, { at: null }, { note: null }],
    ],
    ['the digits of a bigint', BigInt, {}, ['007', '+7', '1.0', '1e3', '1.5', '.5', '']],
    ['the digits of a decimal', t.decimal, {}, ['007', '+0.50', '1e-3', '.5', '1,5']],
    ['a coerced decimal', t.decimal, { coerce: true }, ['.5', '-.5', '5.']],
    ['a coerced boolean', Boolean, { coerce: true }, ['TRUE', 'Off', 'maybe']],
    [
      'a coerced enum',
      t.enum([0, 1, -2.5, 0.5, 'x', false]),
      { coerce: true },
      ['1', '01', '1.0', '-2.50', '.5', '-0', 'NO', 'x', '2', 'yes', ''],
    ],
    ['a coerced date', Date, { coerce: true }, ['2026-03-01 09:30+01', '2026-03-01', '2026-03-01T09:30']],
    ['a set of dates', t.set(Date), {}, [[], ['2026-03-01T09:30:00Z', '2026-03-01T09:30:00Z']]],
    [
      'an ignored key beside a typed rest',
      model({ cacheKey: [Ignore()], rest: [Rest(Number)] }),
      {},
      [{ cacheKey: 'x', cache_key: 'x' }, { other: 'x' }],
    ],
    [
      'an ignored key beside a rest, with unknown keys refused',
      model({ 'a.b': [Ignore()], rest: [Rest()] }),
      { unknown: 'reject' },
      [{ 'a.b': 1 }, { axb: 1 }],
    ],
    ['coercion', [t.int], { coerce: true }, [['1', 2], ['1x']]],
    [
      'null as absent',
      model({ a: [Field(String), Optional()], b: [Field(String)] }),
      { nulls: 'absent' },
      [{ a: null, b: '' }, { b: null }],
    ],
    [
      'a web address',
      model({ a: [Field(String), Url()] }),
      {},
      [{ a: 'HTTP://a.example' }, { a: 'ftp://a.example' }],
    ],
  ])('agrees with the mapper on %s', (_, type, options, inputs) => {
    const validate = validator(jsonSchema(type, options));
    const verdicts = inputs.map((input) => tryDeserialize(type, input, options).ok);
    expect(inputs.map((input) => validate(input))).toEqual(verdicts);
    expect(new Set(verdicts).size).toBe(2);
  });

  it.each([
    ['draft-2020-12', Ajv2020],
    ['draft-07', Ajv],
  ] as const)('agrees with Ajv in %s on generated models and values', (target, Class) => {
    const verdicts = { true: 0, false: 0 };
    fc.assert(
      fc.property(
        cases({ describable: true }),
        fc.constantFrom('strip', 'reject' as const),
        fc.boolean(),
        ({ type, valid, damaged, refused }, unknown, coerce) => {
          const accepts = validator(jsonSchema(type, { target, unknown, coerce }), Class);
          const isWritten = validator(jsonSchema(type, { target, io: 'output' }), Class);
          for (const input of [...valid, ...damaged, ...refused.map((each) => each.input)]) {
            const result = tryDeserialize(type, input, { unknown, coerce });
            // A schema has no bounds for a number that comes as text.
            const isBoundOfText = ({ params }: any) =>
              ('minimum' in params || 'maximum' in params) && typeof params.value === 'number';
            if (coerce && !result.ok && result.issues.every(isBoundOfText) && accepts(input)) continue;
            expect({ input, ok: accepts(input) }).toEqual({ input, ok: result.ok });
            verdicts[`${result.ok}`]++;
          }
          for (const input of valid) expect(isWritten(serialize(deserialize(type, input)))).toBe(true);
        },
      ),
      { ...RUNS, numRuns: Math.ceil(RUNS.numRuns / 2) },
    );
    expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(RUNS.numRuns);
  });

  it('agrees with Ajv on generated models with roles, in each view and on each side', () => {
    const verdicts = { true: 0, false: 0 };
    fc.assert(
      fc.property(
        cases({ describable: true, roles: true }),
        fc.constantFrom(undefined, 'admin'),
        fc.constantFrom('strip', 'reject' as const),
        ({ type, valid, damaged }, view, unknown) => {
          for (const each of [type, t.patch(type)]) {
            const accepts = validator(jsonSchema(each, { view, unknown }));
            for (const input of [...valid, ...damaged]) {
              const { ok } = tryDeserialize(each, input, { view, unknown });
              expect({ input, ok: accepts(input) }).toEqual({ input, ok });
              verdicts[`${ok}`]++;
            }
          }
          const stored = deserialize(type, valid[0], { storage: true });
          const [server, client] = [
            { view, fillDefaults: true },
            { view, side: 'client' as const },
          ];
          const [response, request] = [serialize(stored, server), serialize(stored, client)];
          expect(validator(jsonSchema(type, { ...server, io: 'output' }))(response)).toBe(true);
          expect(validator(jsonSchema(type, { side: 'client' }))(response)).toBe(true);
          expect(validator(jsonSchema(type, { ...client, io: 'output' }))(request)).toBe(true);
        },
      ),
      { ...RUNS, numRuns: Math.ceil(RUNS.numRuns / 2) },
    );
    expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(RUNS.numRuns / 2);
  });
});

describe('standardSchema', () => {
  it('validates, and describes both directions', () => {
    const { validate, jsonSchema: describeIt, version, vendor } = standardSchema(User)['~standard'];
    expect([version, vendor]).toEqual([1, 'strict-mapper']);
    expect(validate({ email: 'a@b.c', password: '', score: 0 })).toEqual({ value: expect.any(User) });
    expect(validate({ email: 'a@b.c', password: '' })).toMatchObject({
      issues: [{ message: 'is required', path: ['score'] }],
    });
    expect(describeIt.input({ target: 'draft-07' })).toEqual(jsonSchema(User, { target: 'draft-07' }));
    expect(describeIt.output({ target: 'draft-2020-12' })).toEqual(jsonSchema(User, { io: 'output' }));
  });
});
