import * as m from 'strict-mapper';
import { applyPatch, createMapper, decorate, deserialize, serialize, t } from 'strict-mapper';
import { model, places } from '../../support/outcomes.js';

class Part {
  @m.Field() name!: string;
}

describe('storage', () => {
  it('keeps the hidden fields, but no ignored one, getter, catch-all or plain property', () => {
    const Entry = decorate(
      class Entry {
        hidden = 'a';
        ignored = 'b';
        notInJson = 'c';
        rest = { other: 'd' };
        source = { another: 'e' };
        plain = 'f';
        get computed() {
          return 'g';
        }
      },
      {
        hidden: [m.Field(String), m.WriteOnly()],
        ignored: [m.Field(String), m.Ignore()],
        notInJson: [m.Field(String), m.Ignore({ in: 'json' })],
        rest: [m.Rest()],
        source: [m.Source()],
        computed: [m.Field(String)],
      },
    );
    const { serialize: store } = createMapper({ storage: true });
    expect(store(new Entry())).toEqual({ hidden: 'a', notInJson: 'c' });
    expect(store(new Entry(), { representation: 'json' })).toEqual({ hidden: 'a' });
  });

  it('loses the fields that a subclass adds, where its base is declared', () => {
    class Spare extends Part {
      @m.Field() shelf: number = 1;
    }
    const part = Object.assign(new Spare(), { name: 'a' });
    const as = model({ part: [m.Field(Part)] });
    expect(serialize({ part }, { as, storage: true })).toEqual({ part: { name: 'a' } });
  });

  it('uses a @Rename that names no representation, but no such @Naming', () => {
    const as = model({ oneKey: [m.Field(t.int), m.Rename('first')], twoKey: [m.Field(t.int)] }, [
      m.Naming('snake_case'),
    ]);
    expect(serialize({ oneKey: 1, twoKey: 2 }, { as, storage: true })).toEqual({ first: 1, twoKey: 2 });
  });
});

describe('null in a patch', () => {
  class Book {
    @m.Optional('draft') status!: string;
    @m.Optional() shelf: string = 'new';
    @m.Optional() subtitle?: string;
    @m.Field(String) @m.Nullable() @m.Optional('nobody') owner!: string | null;
  }
  const book = deserialize(Book, { status: 'a', shelf: 'b', subtitle: 'c', owner: 'd' });
  const nulls = { status: null, shelf: null, subtitle: null, owner: null };
  const patched = (options: m.MapperOptions) => ({
    ...applyPatch(book, deserialize(t.patch(Book), nulls, options), options),
  });

  it.each(['strict', 'absent'] as const)(
    'gives the default, the initializer or no key, and null only where that is a value (nulls: %s)',
    (nulls) => {
      expect(patched({ nulls })).toStrictEqual({ status: 'draft', shelf: 'new', owner: null });
    },
  );

  it("removes nothing under nulls: 'optional'", () => {
    expect(patched({ nulls: 'optional' })).toEqual(nulls);
  });
});

describe('a blank string in JSON', () => {
  const Blank = t.codec(t.literal(''), { decode: () => null, encode: () => '' as const });
  const Profile = model({ age: [m.Field(t.union(Blank, t.int)), m.Nullable(), m.Optional()] });

  it('clears a field in a patch, where a codec reads it as null', () => {
    const cleared = applyPatch(deserialize(Profile, { age: 36 }), deserialize(t.patch(Profile), { age: '' }));
    expect(serialize(cleared)).toEqual({ age: null });
  });

  it.each([false, true])('leaves the other values of that field as they are (storage: %s)', (storage) => {
    expect(serialize(deserialize(Profile, { age: 36 }), { storage })).toEqual({ age: 36 });
  });

  it('is absent where the parsed body is read as a form', () => {
    const Form = model({ age: [m.Field(t.int), m.Optional()], size: [m.Field(t.int)] });
    expect({ ...deserialize(Form, { age: '', size: 2 }, { from: 'form' }) }).toStrictEqual({ size: 2 });
  });
});

it('a fallback also stands in for a bad value in storage', () => {
  expect(deserialize([t.fallback(t.int, 0)], [1, 'two'], { storage: true })).toEqual([1, 0]);
});

it('what is read is a copy, except a file and a class instance under t.unknown', () => {
  const isShared = (type: m.TypeLike, value: unknown) => deserialize(type, value) === value;
  expect([isShared(Date, new Date()), isShared(t.json, {}), isShared(t.unknown, [])]).not.toContain(true);
  expect([isShared(t.file(), new File([], 'a')), isShared(t.unknown, new Date())]).toEqual([true, true]);
});

describe('storage under a representation', () => {
  const db = createMapper({ storage: true, representation: 'db' });
  const inDb = { in: 'db' };

  it('heeds the decorators of the API that name it', () => {
    const as = model({ oneKey: [m.Field(t.int)], id: [m.Field(t.int), m.Optional(), m.ReadOnly(inDb)] }, [
      m.Naming('snake_case', inDb),
      m.StrictUnknown(inDb),
    ]);
    expect(places(db.tryDeserialize(as, { one_key: 1, id: 1, other: 1 }))).toEqual([
      'read_only id',
      'unknown_key other',
    ]);
    const Draft = model({ note: [m.Field(String), m.Optional(), m.WriteOnly(inDb)] });
    expect(db.serialize({ note: 'a' }, { as: Draft })).toEqual({});
  });

  it.each([m.Rest, m.Source])('keeps the keys of a catch-all that names it (%#)', (catchall) => {
    const Open = model({ others: [catchall(inDb)] });
    expect(db.serialize(db.deserialize(Open, { a: 1 }))).toEqual({ a: 1 });
  });

  it('runs a setter on a read, and a codec both ways', () => {
    class Login {
      #hash = '';
      @m.Field(String) get password() {
        return this.#hash;
      }
      set password(text) {
        this.#hash = `hash(${text})`;
      }
    }
    expect(db.deserialize(Login, { password: 'hash(a)' }).password).toBe('hash(hash(a))');
    const as = t.codec(String, { decode: (text) => text.split(','), encode: (list) => list.join() });
    expect([db.deserialize(as, 'a,b'), db.serialize(['a', 'b'], { as })]).toEqual([['a', 'b'], 'a,b']);
  });
});
