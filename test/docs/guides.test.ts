// What the guides and the README say in prose beside their samples, where it needs no app and no database.
import {
  applyPatch,
  Check,
  createMapper,
  deserialize,
  Field,
  Format,
  Ignore,
  MinLength,
  Nullable,
} from 'strict-mapper';
import { Optional, Output, queryOf, ReadOnly, redact, Rest, sealModels, serialize } from 'strict-mapper';
import { Subtypes, t, Trim, tryDeserialize, WriteOnly } from 'strict-mapper';
import { model, places, thrown } from '../support/outcomes.js';

class Reading {
  @Field() celsius!: number;
}

describe('recipes', () => {
  it('a blank is a value in JSON, until a codec makes it a null that clears the field', () => {
    const Blank = t.codec(t.literal(''), { decode: () => null, encode: () => '' as const });
    const Profile = model({
      age: [Field(t.union(Blank, t.int)), Nullable(), Optional()],
      size: [Field(t.int), Optional()],
      name: [Field(String), Optional(), Trim(), MinLength(1)],
    });
    expect(places(tryDeserialize(Profile, { size: '', name: ' ' }))).toEqual([
      'invalid_type size',
      'too_small name',
    ]);
    expect(
      applyPatch(deserialize(Profile, { age: 36 }), deserialize(t.patch(Profile), { age: '' })).age,
    ).toBeNull();
  });

  it('bad items are dropped from stored data too, and so is one with a key that is refused', () => {
    const GoodReadings = t.codec([t.fallback(t.nullable(Reading), null)], {
      decode: (items) => items.filter((item) => item !== null),
      encode: (items) => items,
    });
    const items = [{ celsius: 1, other: 1 }, { celsius: 'n/a' }];
    expect(createMapper({ storage: true }).deserialize(GoodReadings, items)).toEqual([{ celsius: 1 }]);
    expect(deserialize(GoodReadings, items, { unknown: 'reject' })).toEqual([]);
  });

  it('a subtype has its tag only if it declares it', () => {
    @Subtypes(() => ({ bare: Bare, named: Named }), { tag: 'type' })
    abstract class Message {}
    class Bare extends Message {}
    class Named extends Message {
      @Field() type!: string;
    }
    expect(deserialize([Message], [{ type: 'bare' }, { type: 'named' }])).toEqual([{}, { type: 'named' }]);
  });

  it("@Format('time') needs seconds and a zone", () => {
    const times = ['09:30', '09:30:00', '09:30:00Z'];
    expect(times.map((time) => tryDeserialize(t.with(String, Format('time')), time).ok)).toEqual([
      false,
      false,
      true,
    ]);
  });

  it("the issues of a codec's own deserialize stand under its path", () => {
    const Short = t.codec(t.json, {
      decode: (celsius) => deserialize(Reading, { celsius }),
      encode: ({ celsius }) => celsius,
    });
    expect(places(tryDeserialize(model({ last: [Field(Short)] }), { last: 'n/a' }))).toEqual([
      'invalid_type last.celsius',
    ]);
  });
});

describe('service tasks', () => {
  class Member {
    @ReadOnly() id!: string;
    @Field() name!: string;
    @WriteOnly() password!: string;
  }

  it("what is hidden or read-only in 'json' alone is not so in another representation", () => {
    const json = { in: 'json' };
    const Leaky = model({
      a: [Field(Number), Ignore(json)],
      b: [Field(Number), WriteOnly(json)],
      c: [Field(Number), ReadOnly(json)],
    });
    const [v2, values] = [createMapper({ representation: 'v2' }), { a: 1, b: 2, c: 3 }];
    expect(v2.serialize(v2.deserialize(Leaky, values))).toEqual(values);
  });

  it('a storage mapper refuses a body that has no id yet', () => {
    const body = deserialize(Member, { name: 'Ada', password: 'p' });
    expect(thrown(() => createMapper({ storage: true }).stringify(body))).toEqual(['missing id']);
  });

  it("a client's mapper reads what serialize wrote, and passes over other keys", () => {
    const written = serialize(Object.assign(new Member(), { id: '1', name: 'Ada', password: 'p' })) as object;
    expect(createMapper({ side: 'client' }).deserialize(Member, { ...written, more: 1 })).toEqual({
      id: '1',
      name: 'Ada',
    });
  });
});

it("a patch's null clears an optional field without its @Check", () => {
  const Employee = model({ salary: [Field(Number), Optional(), Check(() => 'is not yours to set')] });
  const placesFor = (salary: unknown) => places(tryDeserialize(t.patch(Employee), { salary }));
  expect([placesFor(1), placesFor(null)]).toEqual([['custom salary'], []]);
});

it("a SQL row's null is refused, unless the field is nullable or nulls are absent", () => {
  const [Strict, Open] = [[], [Nullable()]].map((more) =>
    model({ city: [Field(String), Optional(), ...more] }),
  );
  const row = { city: null };
  expect(thrown(() => serialize(row, { as: Strict! }))).toEqual(['invalid_type city']);
  expect([serialize(row, { as: Open! }), serialize(row, { as: Strict!, nulls: 'absent' })]).toEqual([
    row,
    {},
  ]);
});

it("a list's bare day starts at midnight in the zone of a t.dateIn", () => {
  const Query = queryOf(model({ at: [Field(t.dateIn('Europe/Oslo'))] }), { filter: ['at'] });
  const { filter } = deserialize(Query, { 'at[gte]': '2026-03-01' }, { from: 'form' });
  expect(filter).toEqual({ at: { gte: new Date('2026-02-28T23:00:00Z') } });
});

it('a seal makes JSON.stringify throw for an async @Output, and cannot see into a closure', () => {
  const photo = deserialize(model({ url: [Field(String), Output(() => Promise.resolve('signed'))] }), {
    url: 'a',
  });
  const user = deserialize(model({ pin: [Field(String), WriteOnly()] }), { pin: '1' });
  const unseal = sealModels();
  try {
    expect(() => JSON.stringify(photo)).toThrow(/async/i);
    expect(serialize({ toJSON: () => ({ ...user }) })).toEqual({ pin: '1' });
  } finally {
    unseal();
  }
});

describe('redact', () => {
  class Note {
    @WriteOnly() @Optional() level?: string;
    @WriteOnly() @Optional() message?: string;
    @WriteOnly() @Optional() msg?: string;
    @WriteOnly() seed!: string;
    @Rest() @WriteOnly() others!: object;
  }

  it("leaves a log record's own keys", () => {
    const record = { level: 'info', message: 'a', msg: 'b' };
    expect(redact({ ...record, seed: 's' })).toEqual({ ...record, seed: '[hidden]' });
  });

  it('leaves a value of under three characters in the text of an error', () => {
    const messageWith = (seed: string) => redact(Object.assign(new Error(`got ${seed}`), { seed })).message;
    expect([messageWith('xy'), messageWith('xyz')]).toEqual(['got xy', 'got [hidden]']);
  });

  it('masks an undeclared property in an instance, and not in its copy', () => {
    const note = Object.assign(deserialize(Note, { seed: 's' }), { extra: 'e' });
    expect([redact(note).extra, redact({ ...note }).extra]).toEqual(['[hidden]', 'e']);
  });
});
