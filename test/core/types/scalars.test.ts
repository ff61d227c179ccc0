import fc from 'fast-check';
import { deserialize, Enum, Field, serialize, stringify, t, tryDeserialize } from 'strict-mapper';
import { RUNS } from '../../support/generated-models.js';
import { messages, model, places, thrown } from '../../support/outcomes.js';

describe('scalar types', () => {
  it.each<[string, any, unknown, unknown, unknown?]>([
    [
      'a date with an offset',
      Date,
      '2026-03-01T10:30:00+01:00',
      new Date('2026-03-01T09:30:00Z'),
      '2026-03-01T09:30:00.000Z',
    ],
    [
      'a date with microseconds',
      Date,
      '0099-03-01t09:30:00.123999z',
      new Date('0099-03-01T09:30:00.123Z'),
      '0099-03-01T09:30:00.123Z',
    ],
    ['a date alone', t.dateOnly, '2024-02-29', new Date('2024-02-29T00:00:00Z')],
    ['epoch seconds', t.epochSeconds, 1_700_000_000, new Date(1_700_000_000_000)],
    ['epoch seconds with a fraction', t.epochSeconds, 1.001, new Date(1001)],
    ['epoch milliseconds', t.epochMillis, -5, new Date(-5)],
    ['a bigint', BigInt, '-123456789012345678901234567890', -123456789012345678901234567890n],
    ['a bigint from an integer', BigInt, 12, 12n, '12'],
    ['a decimal, keeping its scale', t.decimal, '1.10', '1.10'],
    ['a decimal from a number', t.decimal, 1e-7, '0.0000001', '0.0000001'],
    [
      'an object id',
      t.objectId,
      '65F0AB0000000000000000CD',
      '65f0ab0000000000000000cd',
      '65f0ab0000000000000000cd',
    ],
    ['a uuid', t.uuid, '2eb8aa08-aa98-11ea-b4aa-73b441d16380', '2eb8aa08-aa98-11ea-b4aa-73b441d16380'],
    ['bytes', t.bytes, 'AAH/', new Uint8Array([0, 1, 255])],
    ['a literal', t.literal(null), null, null],
  ])('reads and writes %s', (_, type, input, value, output = input) => {
    expect(deserialize(type, input)).toEqual(value);
    expect(serialize(value, { as: type })).toEqual(output);
  });

  it.each<[any, unknown, string]>([
    [Number, NaN, 'invalid_type'],
    [Number, Infinity, 'invalid_type'],
    [t.int, 1.5, 'invalid_type'],
    [t.int, 2 ** 53, 'precision_loss'],
    [BigInt, 2 ** 60, 'precision_loss'],
    [BigInt, '1.5', 'invalid_type'],
    [BigInt, '', 'invalid_type'],
    [BigInt, '0x10', 'invalid_type'],
    [BigInt, '9'.repeat(1001), 'limit'],
    [BigInt, '1e999999999', 'limit'],
    [t.decimal, '1e999999999', 'limit'],
    [t.decimal, '.5', 'invalid_type'],
    [t.epochMillis, 0.5, 'precision_loss'],
    [t.epochSeconds, 1e30, 'precision_loss'],
    [Date, 0, 'invalid_type'],
    [Date, new Date(NaN), 'invalid_type'],
    [t.objectId, 'twelve chars', 'invalid_format'],
    [t.objectId, { _bsontype: 'ObjectId' }, 'invalid_type'],
    [t.bytes, 'AAH', 'invalid_format'],
    [t.json, new Date(), 'invalid_type'],
  ])('refuses case %#', (type, input, code) => {
    expect(places(tryDeserialize(type, input))).toEqual([code]);
  });

  it.each([
    ['03/04/2026', 'the order of day and month is ambiguous'],
    ['2026-03-01T09:30:00', 'the time zone is missing'],
    ['2026-03-01', 'the time and zone are missing'],
    ['2026-03-01 09:30:00Z', 'write T in place of the space'],
    ['2026-03-01T09:30:00+0100', 'write the zone as Z or like +01:00'],
    ['2026-02-30T00:00:00Z', 'that day does not exist'],
    ['2016-12-31T23:59:60Z', 'a Date cannot hold a leap second'],
  ])('says what is wrong with the date %s', (text, reason) => {
    expect(messages(tryDeserialize(Date, text))).toEqual([
      `must be a date and time like 2026-03-01T09:30:00Z, got "${text}": ${reason}`,
    ]);
  });

  it('agrees with the built-in Date on every instant', () => {
    const instants = fc.date({
      min: new Date('0000-01-01T00:00:00Z'),
      max: new Date('9999-12-31T23:59:59.999Z'),
      noInvalidDate: true,
    });
    fc.assert(
      fc.property(instants, (date) => {
        expect(serialize(date, { as: Date })).toBe(date.toISOString());
        expect(deserialize(Date, date.toISOString())).toEqual(date);
      }),
      { ...RUNS, numRuns: RUNS.numRuns * 20 },
    );
  });

  it('writes every number as JSON.stringify does', () => {
    const numbers = fc.oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.integer({ min: -1e4, max: 3e9 }).map((cents) => cents / 100),
      fc.nat(2000).map((mils) => mils / 1000),
    );
    fc.assert(
      fc.property(numbers, (value) => stringify(value, { as: Number }) === JSON.stringify(value)),
      { ...RUNS, numRuns: RUNS.numRuns * 100 },
    );
  });

  it('refuses to write what would be rounded or could not be read', () => {
    expect(thrown(() => serialize(new Date(1), { as: t.dateOnly }))).toEqual(['precision_loss']);
    expect(thrown(() => serialize(new Date(8e15), { as: Date }))).toEqual(['too_big']);
    expect(thrown(() => serialize([NaN], { as: [Number] }))).toEqual(['invalid_type [0]']);
  });

  it('coerces text without guessing', () => {
    const coerce = { coerce: true };
    expect(deserialize([Number], ['1.5', '-2e3', '007', '+1'], coerce)).toEqual([1.5, -2000, 7, 1]);
    expect(deserialize([Boolean], ['false', 'TRUE', '0', 'off'], coerce)).toEqual([
      false,
      true,
      false,
      false,
    ]);
    expect(deserialize(Date, '2026-03-01', coerce)).toEqual(new Date('2026-03-01T00:00:00Z'));
    expect(
      places(tryDeserialize([Number], [' 1', '0x1', 'Infinity', '', true, '9007199254740993'], coerce)),
    ).toEqual([...[0, 1, 2, 3, 4].map((index) => `invalid_type [${index}]`), 'precision_loss [5]']);
    expect(messages(tryDeserialize(Number, '1,5', coerce))[0]).toMatch('a comma is ambiguous');
  });
});

describe('enums', () => {
  enum Level {
    Low,
    High,
  }

  it('does not take the names of a numeric enum for values', () => {
    expect(deserialize(t.enum(Level), 1)).toBe(Level.High);
    expect(messages(tryDeserialize(t.enum(Level), 'High'))).toEqual(['must be one of 0, 1, got "High"']);
  });

  it('gives the declared spelling, or the fallback for an unknown value of the same type', () => {
    const Paint = model({
      colours: [
        Enum({ Red: 'Red', Other: 'other' } as const, {
          each: true,
          caseInsensitive: true,
          fallback: 'other',
        }),
      ],
    });
    expect(deserialize(Paint, { colours: ['RED', 'mauve'] }).colours).toEqual(['Red', 'other']);
    expect(places(tryDeserialize(Paint, { colours: [null, {}, 1] }))).toHaveLength(3);
  });
});

it('coerces each word for a boolean', () => {
  const words = ['True', '1', 'YES', 'on', 'False', '0', 'NO', 'off'];
  expect(deserialize([Boolean], words, { coerce: true })).toEqual(words.map((_, index) => index < 4));
});

it('refuses a decimal from a number that may have been rounded', () => {
  expect(places(tryDeserialize(t.decimal, 2 ** 60))).toEqual(['precision_loss']);
});

it.each<[string, any, string]>([
  ['Boolean', Boolean, 'true'],
  ['BigInt', BigInt, '12'],
  ['t.decimal', t.decimal, '1.50'],
  ['t.dateOnly', t.dateOnly, '2026-03-01'],
  ['t.epochMillis', t.epochMillis, '1500'],
  ['t.uuid', t.uuid, '3b241101-e2bb-4255-8caf-4136c566a962'],
  ['t.bytes', t.bytes, 'aGk='],
])('takes %s as the key of a map', (_, key, text) => {
  const as = t.map(key, Number);
  expect(serialize(deserialize(as, { [text]: 1 }), { as })).toEqual({ [text]: 1 });
});

it('takes a bigint from the type that the compiler emitted', () => {
  class Total {
    @Field() sum!: bigint;
  }
  expect(deserialize(Total, { sum: '7' }).sum).toBe(7n);
});
