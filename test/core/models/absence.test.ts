import {
  deserialize,
  Enum,
  Field,
  Nullable,
  Optional,
  partialOf,
  Rename,
  serialize,
  StrictUnknown,
  t,
  tryDeserialize,
} from 'strict-mapper';
import { faults, model, places } from '../../support/outcomes.js';

describe('absent, null and defaults', () => {
  it('gives each instance its own copy of a default', () => {
    class Bag {
      @Field() i!: number;
      @Field([String]) @Optional([]) s!: string[];
      @Field(t.record([Date])) @Optional({ a: [new Date(0)] }) deep!: Record<string, Date[]>;
    }
    const [a, b] = [deserialize(Bag, { i: 0 }), deserialize(Bag, { i: 0 })];
    expect(a).toEqual({ i: 0, s: [], deep: { a: [new Date(0)] } });
    expect(a.s).not.toBe(b.s);
    expect(a.deep.a![0]).not.toBe(b.deep.a![0]);
  });

  it('fills in a field that an old record lacks, but not one that is wrong', () => {
    const Job = model({ status: [Enum(['pending', 'done']), Optional('pending')] });
    expect(deserialize(Job, {}).status).toBe('pending');
    expect(places(tryDeserialize(Job, { status: 3 }))).toEqual(['invalid_value status']);
  });

  it('calls a default function at each read, and never at start-up', () => {
    let now = 0;
    const Entry = model({ at: [Field(Date), Optional(() => new Date(++now))] });
    deserialize(Entry, { at: '2026-01-01T00:00:00Z' });
    expect([deserialize(Entry, {}).at, deserialize(Entry, {}).at]).toEqual([new Date(1), new Date(2)]);
  });

  it('refuses a default function that returns the wrong thing', () => {
    expect(faults(() => deserialize(model({ at: [Field(Date), Optional(Date.now)] }), {}))[0]).toMatch(
      'Model.at: what its default function returned',
    );
  });

  it('keeps an initializer, and otherwise leaves no key', () => {
    class Settings {
      @Field() @Optional() theme: string = 'light';
      @Field() @Optional() label?: string;
    }
    expect(Object.keys(new Settings())).toEqual(['theme', 'label']);
    expect(Object.entries(deserialize(Settings, {}))).toEqual([['theme', 'light']]);
  });

  it('runs any constructor that does something, private fields included', () => {
    class Counter {
      #calls = 0;
      @Field() @Optional() label?: string;
      count() {
        return ++this.#calls;
      }
    }
    class Child extends Counter {}
    const child = deserialize(Child, {});
    expect([child.count(), Object.keys(child)]).toEqual([1, []]);
  });

  it('does not let optional mean nullable, or nullable mean optional', () => {
    const Profile = model({ label: [Field(String), Optional()], bio: [Field(String), Nullable()] });
    expect(places(tryDeserialize(Profile, { label: null }))).toEqual(['invalid_type label', 'missing bio']);
  });

  it.each([{ bio: 'hi' }, { bio: null }, {}])('reads %j and writes it back as it came', (input) => {
    const Profile = model({ bio: [Field(String), Optional(), Nullable()] });
    const profile = deserialize(Profile, input);
    expect(Object.entries(profile)).toEqual(Object.entries(input));
    expect(serialize(profile)).toStrictEqual(input);
  });

  it('takes null as absent when asked, except where null is a value', () => {
    const Profile = model({
      a: [Field(String), Optional('x')],
      b: [Field(String), Nullable()],
      c: [Field(String)],
    });
    expect(deserialize(Profile, { a: null, b: null, c: '' }, { nulls: 'absent' })).toEqual({
      a: 'x',
      b: null,
      c: '',
    });
    expect(places(tryDeserialize(Profile, { b: null, c: null }, { nulls: 'absent' }))).toEqual(['missing c']);
  });

  it('uses a fallback for a null or invalid item', () => {
    expect(deserialize([t.fallback(String, 'N/A')], ['1', null, 2])).toEqual(['1', 'N/A', 'N/A']);
  });

  it('reads an empty string from an old client as an empty list', () => {
    const blank = t.codec(t.literal(''), { decode: (): string[] => [], encode: () => '' as const });
    const Person = model({ hobbies: [Field(t.union([String], blank))] });
    expect(deserialize(Person, { hobbies: '' }).hobbies).toEqual([]);
    expect(serialize(deserialize(Person, { hobbies: '' }))).toEqual({ hobbies: [] });
    expect(places(tryDeserialize(Person, { hobbies: 'chess' }))).toEqual(['no_match hobbies']);
  });

  it('lets the parent of an optional path be absent, and checks its other keys', () => {
    const Child = model({ x: [Field(Number), Optional(), Rename(['parent', 'x'])] }, [StrictUnknown()]);
    expect(Object.keys(deserialize(Child, {}))).toEqual([]);
    expect(places(tryDeserialize(Child, { parent: { other: 1 } }))).toEqual(['unknown_key parent.other']);
    expect(places(tryDeserialize(Child, { parent: 3 }))).toEqual(['invalid_type parent']);
  });

  it('sets only what was sent on a partial class', () => {
    class Create {
      @Field() name!: string;
      @Field() @Optional('user') role!: string;
      @Field() @Optional() level: number = 1;
    }
    class Update extends partialOf(Create) {}
    expect(Object.entries(deserialize(Update, { name: 'Ada' }))).toEqual([['name', 'Ada']]);
  });
});

it('shares a default that cannot be copied, unless a function makes it', () => {
  const home = 'https://example.com/';
  const Link = t.codec(String, { decode: (text) => new URL(text), encode: String });
  const Page = model({
    shared: [Field(Link), Optional(new URL(home))],
    own: [Field(Link), Optional(() => new URL(home))],
  });
  const [a, b] = [deserialize(Page, {}), deserialize(Page, {})];
  expect([a.shared === b.shared, a.own === b.own]).toEqual([true, false]);
});

it("writes no key for the null of an optional field under nulls: 'absent'", () => {
  const as = model({ a: [Field(String), Optional()], b: [Field(String), Nullable()] });
  expect(serialize({ a: null, b: null }, { as, nulls: 'absent' })).toStrictEqual({ b: null });
});
