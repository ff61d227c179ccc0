import {
  createMapper,
  deserialize,
  Field,
  MaxLength,
  Naming,
  Optional,
  parse,
  ReadOnly,
  Rename,
  serialize,
  StrictUnknown,
  stringify,
  t,
  Trim,
  tryDeserialize,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { faults, model, places, thrown } from '../../support/outcomes.js';

class User {
  @Field() name!: string;
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin', 'self') @Optional() email?: string;
}
const ada = () => deserialize(User, { name: 'Ada', password: 'secret', email: 'a@b.c' });

describe('writing', () => {
  it('writes a constant that the input need not have', () => {
    class Hello {
      @Field(String) get greeting() {
        return 'hello';
      }
    }
    expect(stringify(deserialize(Hello, {}))).toBe('{"greeting":"hello"}');
  });

  it('finds models in sets, maps, wrappers, other classes and the results of toJSON', () => {
    class Box {
      constructor(public content: unknown) {}
    }
    const value = {
      set: new Set([ada()]),
      page: { data: [ada()], count: 1 },
      map: new Map([['a', ada()]]),
      box: new Box(ada()),
      lazy: { toJSON: ada },
    };
    const out = { name: 'Ada' };
    expect(serialize(value)).toStrictEqual({
      set: [out],
      page: { data: [out], count: 1 },
      map: { a: out },
      box: { content: out },
      lazy: out,
    });
    expect(stringify([ada(), null, ada()])).toBe('[{"name":"Ada"},null,{"name":"Ada"}]');
  });

  it('leaves what is no model as JSON.stringify would write it', () => {
    const value = {
      date: new Date(0),
      nan: NaN,
      gone: undefined,
      fn: () => 1,
      list: [undefined, Symbol()],
      url: new URL('https://a.example/'),
      boxed: Object('x'),
      buffer: Buffer.from('a'),
    };
    expect(stringify(value)).toBe(JSON.stringify(value));
    expect(serialize(value)).toEqual(JSON.parse(JSON.stringify(value)));
  });

  it('writes different keys in different views, with the same rules for input', () => {
    expect(
      [undefined, 'public', 'admin', ['x', 'self']].map((view) =>
        Object.keys(serialize(ada(), { view }) as object).join(),
      ),
    ).toEqual(['name', 'name', 'name,email', 'name,email']);
    expect(deserialize(User, { name: 'A', password: 'p', email: 'e' }, { view: 'public' }).email).toBe('e');
  });

  it('writes only declared fields of any object of the right shape', () => {
    expect(serialize([{ name: 'Ada', password: 'secret', hash: 'x' }], { as: [User] })).toStrictEqual([
      { name: 'Ada' },
    ]);
    expect(serialize(Object.assign(ada(), { hash: 'x' }))).toStrictEqual({ name: 'Ada' });
  });

  it('does not show what a subclass hides, when it is written as its base class', () => {
    class Private extends User {
      @Field(String) @Views('admin') override name = '';
      @Field() extra!: number;
    }
    const user = deserialize(Private, { name: 'Ada', password: 'p', extra: 1 });
    expect([serialize([user, ada()], { as: [User] }), stringify(user, { as: User })]).toEqual([
      [{}, { name: 'Ada' }],
      '{}',
    ]);
    expect(serialize(user, { as: User, view: 'admin' })).toEqual({ name: 'Ada' });
  });

  it('throws on a wrong or missing value', () => {
    expect(thrown(() => serialize([{ name: 1 }, {}, null], { as: [User] }))).toEqual([
      'invalid_type [0].name',
      'missing [1].name',
      'invalid_type [2]',
    ]);
    expect(thrown(() => stringify({ data: new User() }))).toEqual(['missing data.name']);
    expect(
      thrown(() => serialize(Promise.resolve(), { as: model({ a: [Field(String), Optional()] }) })),
    ).toEqual(['invalid_type']);
  });

  it('does not write unfiltered when the type is undefined', () => {
    expect(faults(() => serialize({ password: 'x' }, { as: undefined }))[0]).toMatch('circular import');
  });

  it('writes a bigint, a Map, a Set and bytes as JSON that reads back equal', () => {
    const Mixed = model({
      big: [Field(BigInt)],
      map: [Field(t.map(Date, t.int))],
      set: [Field(t.set(String))],
      bytes: [Field(t.bytes)],
    });
    const mixed = Object.assign(new Mixed(), {
      big: 2n ** 70n,
      map: new Map([[new Date(0), 1]]),
      set: new Set(['a']),
      bytes: new Uint8Array([1, 2]),
    });
    const text =
      '{"big":"1180591620717411303424","map":{"1970-01-01T00:00:00.000Z":1},"set":["a"],"bytes":"AQI="}';
    expect(stringify(mixed)).toBe(text);
    expect(stringify({ ...mixed })).toBe(text);
    expect(parse(Mixed, text)).toEqual(mixed);
  });

  it('names the place where a cycle closes', () => {
    class Tree {
      @Field([Tree]) children: Tree[] = [];
    }
    const root = new Tree();
    root.children.push(new Tree(), new Tree());
    root.children[1]!.children.push(root, root);
    const loop: any = { a: {} };
    loop.a.back = loop;
    expect(thrown(() => stringify(root))).toEqual(['limit children[1].children[0]']);
    expect(() => serialize(loop)).toThrow('a.back closes a cycle');
  });
});

describe('a storage mapper', () => {
  @StrictUnknown()
  @Naming('snake_case')
  class Row {
    @Field() @ReadOnly() rowId!: number;
    @Field() @WriteOnly() @Rename('pw') passWord!: string;
    @Field() @Views('admin') @Trim() @MaxLength(2) shortName!: string;
    @Field(String) get computed() {
      return 'x';
    }
  }
  const storage = createMapper({ storage: true });
  const stored = { rowId: 1, pw: 'p', shortName: ' too long ' };

  it('keeps hidden fields in a JSON column, and reads data that the rules no longer allow', () => {
    const row = storage.deserialize(Row, { ...stored, old: true });
    expect(storage.serialize(row)).toStrictEqual(stored);
    expect(storage.parse(Row, storage.stringify(row))).toEqual(row);
    expect(places(tryDeserialize(Row, { ...stored, rowId: '1' }, { storage: true }))).toEqual([
      'invalid_type rowId',
    ]);
  });

  it('runs the rules both ways with constraints: true', () => {
    expect(places(storage.tryDeserialize(Row, stored, { constraints: true }))).toEqual(['too_big shortName']);
    expect(thrown(() => storage.serialize(storage.deserialize(Row, stored), { constraints: true }))).toEqual([
      'too_big shortName',
    ]);
  });

  it('refuses to write what could not be read back', () => {
    expect(thrown(() => storage.serialize(deserialize(Row, { pw: 'p', short_name: 'a' })))).toEqual([
      'missing rowId',
    ]);
    const lossy = t.codec(String, { decode: (text) => new URL(text), encode: (url) => url.pathname });
    expect(thrown(() => storage.stringify(new URL('https://a.example/x'), { as: lossy }))).toEqual([
      'custom',
    ]);
    expect(
      faults(() =>
        storage.serialize({ a: 'x' }, { as: model({ a: [Field(String), WriteOnly({ in: 'json' })] }) }),
      )[0],
    ).toMatch('never written');
  });

  it('does not echo a write-only value either', () => {
    expect(JSON.stringify(storage.tryDeserialize(Row, { ...stored, pw: 4711 }))).not.toMatch('4711');
  });
});
