import { Ajv } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import {
  Check,
  CheckAsync,
  deserialize,
  Field,
  intersectionOf,
  jsonSchema,
  Min,
  MinLength,
  Nullable,
  omitOf,
  Optional,
  Output,
  parse,
  partialOf,
  pickOf,
  t,
  type SchemaOptions,
} from 'strict-mapper';
import { faults, model } from '../../support/outcomes.js';

const propertiesOf = (type: any, options?: SchemaOptions) => jsonSchema(type, options).properties as any;
const ONE_OF_THEM = [{ required: ['email'] }, { required: ['phone'] }];

const Tags = t.codec(String, {
  decode: (text) => text.split('#').slice(1),
  encode: (tags) => `#${tags.join('#')}`,
  schema: { pattern: '^#', examples: ['#tea'] },
});

@Check((self: Contact) => self.email !== undefined || self.phone !== undefined, {
  schema: { anyOf: ONE_OF_THEM },
})
class Contact {
  @Field() @Optional() email?: string;
  @Field({ schema: { format: 'phone' } }) @Optional() phone?: string;
}

class Account {
  @Field({ schema: { format: 'password', 'x-order': 1 } }) @MinLength(8) password!: string;
  @Field(Tags) tags!: string[];
  @Field(t.int) @Check((n: number) => n % 2 === 0, { schema: { multipleOf: 2 } }) seats!: number;
  @Field(Contact, { schema: { title: 'Whom to ask', minProperties: 1 } }) contact!: Contact;
}

const OWN = {
  password: { type: 'string', minLength: 8, format: 'password', 'x-order': 1 },
  tags: { type: 'string', pattern: '^#', examples: ['#tea'] },
  seats: { type: 'integer', multipleOf: 2 },
};

it('adds the keywords of a field, a codec and a check, in both directions', () => {
  for (const io of ['input', 'output'] as const) expect(propertiesOf(Account, { io })).toMatchObject(OWN);
  expect(propertiesOf(Account).contact).toEqual({
    $ref: '#/$defs/Contact',
    title: 'Whom to ask',
    minProperties: 1,
  });
  expect(jsonSchema(Account).$defs).toMatchObject({
    Contact: { anyOf: ONE_OF_THEM, properties: { phone: { format: 'phone' } } },
  });
});

it('replaces ours for a field, and adds to ours for a check', () => {
  const { at, code } = propertiesOf(
    model({
      at: [Field(Date, { schema: { format: 'instant' } })],
      code: [Field(String), MinLength(2), Check(() => true, { schema: { minLength: 1 } })],
    }),
  );
  expect(at.format).toBe('instant');
  expect(code).toEqual({ type: 'string', minLength: 2, allOf: [{ minLength: 1 }] });
});

it('keeps them in subclasses and derived classes', () => {
  class Team extends Account {}
  for (const type of [
    Team,
    partialOf(Account),
    omitOf(Account, ['contact']),
    intersectionOf(Account, Contact),
    t.patch(Account),
  ])
    expect(propertiesOf(type)).toMatchObject(OWN);
});

it("states a class's check only where the check runs", () => {
  class Supplier extends Contact {}
  for (const type of [Contact, Supplier, intersectionOf(Account, Contact)])
    expect(jsonSchema(type).anyOf).toEqual(ONE_OF_THEM);
  for (const type of [partialOf(Contact), pickOf(Contact, ['email']), t.patch(Contact)])
    expect(jsonSchema(type).anyOf).toBeUndefined();
  expect(jsonSchema(Contact, { io: 'output' }).anyOf).toBeUndefined();
});

it('keeps only annotations where a patch goes into the value, or an @Output gives another', () => {
  expect(propertiesOf(t.patch(Account)).contact).toEqual({
    $ref: '#/$defs/ContactPatch',
    title: 'Whom to ask',
  });
  const Card = model({
    number: [
      Field(String, { schema: { title: 'Card', pattern: '^[0-9]+$' } }),
      Output(() => 4, { type: t.int }),
    ],
  });
  expect(propertiesOf(Card, { io: 'output' }).number).toEqual({ type: 'integer', title: 'Card' });
});

it.each([{ enum: ['a'] }, { const: 'a' }, { not: { pattern: '^b' } }, { type: 'string', pattern: '^a' }])(
  'still allows null beside %j',
  (schema) => {
    const nullable = model({ v: [Field(String, { schema }), Nullable()] });
    const patch = t.patch(model({ v: [Field(t.enum(['a', 'b'], { name: 'AB' }), { schema }), Optional()] }));
    for (const type of [nullable, patch]) {
      const fits = new Ajv2020({ strict: false }).compile(jsonSchema(type));
      expect([null, 'a', 'b'].map((v) => fits({ v }))).toEqual([true, true, false]);
    }
  },
);

it('keeps those of a check on items, in t.with, and of an async check beside a condition', () => {
  const schema = { multipleOf: 2 };
  const { list, ruled, late } = propertiesOf(
    model({
      list: [Field([Number]), Check(() => true, { each: true, schema })],
      ruled: [
        Field(
          t.with(
            Number,
            Check(() => true, { schema }),
          ),
        ),
      ],
      late: [Field(Number), Min(1, { when: () => true }), CheckAsync(() => true, { schema })],
    }),
  );
  expect([list.items, ruled, late]).toEqual(Array(3).fill({ type: 'number', multipleOf: 2 }));
});

it('translates them for each dialect', () => {
  const schema = {
    dependentRequired: { a: ['b'] },
    propertyNames: { maxLength: 1 },
    properties: { a: { const: 1 } },
    'x-kind': 'bag',
  };
  const Bag = model({ v: [Field(t.record(Number), { schema })] });
  const fits = new Ajv({ keywords: ['x-kind'], strictTypes: false }).compile(
    jsonSchema(Bag, { target: 'draft-07' }),
  );
  expect([{ a: 1, b: 2 }, { a: 1 }, { long: 1 }].map((v) => fits({ v }))).toEqual([true, false, false]);
  expect(propertiesOf(Bag, { target: 'openapi-3.0' }).v).toEqual({
    type: 'object',
    properties: { a: { enum: [1] } },
    additionalProperties: { type: 'number' },
    'x-kind': 'bag',
  });
  expect(propertiesOf(Account, { target: 'openapi-3.0' })).toMatchObject({
    tags: { example: '#tea' },
    contact: { title: 'Whom to ask', allOf: [{ $ref: '#/definitions/Contact' }] },
  });
});

it('does not let them choose the branch of a union', () => {
  const First = model({ v: [Field(String, { schema: { enum: ['only'] } })] });
  const Second = model({ v: [Field(String)] });
  expect(deserialize(t.union(First, Second), { v: 'other' })).toBeInstanceOf(First);
  expect(parse(t.union(First, Second), '{"v":"other"}')).toBeInstanceOf(First);
});

it('refuses what is no object of keywords, and keywords for a conditional check', () => {
  const Wrong = model({
    a: [Field(String, { schema: 'password' as never })],
    b: [Field(t.codec(String, { decode: String, encode: String, schema: [] as never }))],
    c: [Field(String), Check(() => true, { when: () => true, schema: {} })],
  });
  expect(faults(() => jsonSchema(Wrong))).toEqual([
    expect.stringContaining('"schema" of @Field must be an object of JSON Schema keywords'),
    expect.stringContaining('"schema" of t.codec must be an object of JSON Schema keywords'),
    expect.stringContaining('"schema" of @Check must be left out with "when"'),
  ]);
});

it.each([
  [t.enum(['en', 'de']), ['en', 'de']],
  [t.enum(['en', 'de'], { name: 'Language' }), ['en', 'de']],
  [t.enum([1, 2]), ['1', '2']],
  [t.literal('en'), ['en']],
])('names the keys of a map of an enum in OpenAPI 3.0 (%#)', (key: any, names) => {
  for (const io of ['input', 'output'] as const)
    expect(jsonSchema(t.map(key, Number), { target: 'openapi-3.0', io })).toEqual({
      type: 'object',
      properties: Object.fromEntries(names.map((name) => [name, { type: 'number' }])),
      additionalProperties: false,
    });
});
