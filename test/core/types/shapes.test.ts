import {
  Creator,
  decorate,
  deserialize,
  Field,
  MinLength,
  Optional,
  type Ref,
  Rename,
  serialize,
  StrictUnknown,
  stringify,
  Subtypes,
  t,
  tryDeserialize,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { faults, issuesOf, messages, model, places, thrown } from '../../support/outcomes.js';

describe('collections and codecs', () => {
  it('unwraps a list of one through a tuple codec', () => {
    const one = t.codec(t.tuple(String), { decode: ([text]) => text, encode: (text): [string] => [text] });
    const Fault = model({ field: [Field(one)] });
    expect(deserialize(Fault, { field: ['email'] }).field).toBe('email');
    expect(serialize(deserialize(Fault, { field: ['email'] }))).toEqual({ field: ['email'] });
    expect(places(tryDeserialize(Fault, { field: ['a', 'b'] }))).toEqual(['too_big field']);
  });

  it('reads a flat tuple with a rest in the middle as a model', () => {
    const Row = t.codec(t.tuple(String, String, t.rest(Boolean), t.int), {
      decode: ([first, last, ...rest]) => ({
        first,
        last,
        flags: rest.slice(0, -1) as boolean[],
        score: rest.at(-1) as number,
      }),
      encode: ({ first, last, flags, score }): [string, string, ...boolean[], number] => [
        first,
        last,
        ...flags,
        score,
      ],
    });
    const row = deserialize(Row, ['Ada', 'Byron', true, false, 137]);
    expect(row).toEqual({ first: 'Ada', last: 'Byron', flags: [true, false], score: 137 });
    expect(serialize(row, { as: Row })).toEqual(['Ada', 'Byron', true, false, 137]);
    expect(deserialize(Row, ['a', 'b', 1]).flags).toEqual([]);
    expect(places(tryDeserialize(Row, ['Ada', 1, true, 'no', 1.5]))).toEqual([
      'invalid_type [1]',
      'invalid_type [3]',
      'invalid_type [4]',
    ]);
    expect(places(tryDeserialize(Row, ['a', 'b']))).toEqual(['too_small']);
  });

  it('makes instances in a list of lists', () => {
    const Cell = model({ player: [Field(String)] });
    const cell = { player: 'x' };
    expect(deserialize([[Cell]], [[cell], [cell]])[1]![0]).toBeInstanceOf(Cell);
    expect(places(tryDeserialize([[Cell]], [[], [cell, cell, { player: 1 }]]))).toEqual([
      'invalid_type [1][2].player',
    ]);
  });

  it("reads a list of pairs as a model, and keeps the inner model's issues", () => {
    const Pair = model({ id: [Field(String)], value: [Field(String)] });
    const Name = model({ first: [Field(String), MinLength(2)], last: [Field(String)] });
    const fromPairs = t.codec([Pair], {
      decode: (pairs) => deserialize(Name, Object.fromEntries(pairs.map(({ id, value }) => [id, value]))),
      encode: (name) => Object.entries(serialize(name) as object).map(([id, value]) => ({ id, value })),
    });
    const Form = model({ name: [Field(fromPairs)] });
    const input = {
      name: [
        { id: 'first', value: 'Ada' },
        { id: 'last', value: 'Byron' },
      ],
    };
    expect(deserialize(Form, input).name).toBeInstanceOf(Name);
    expect(serialize(deserialize(Form, input))).toEqual(input);
    const result = tryDeserialize(
      Form,
      { name: [{ id: 'first', value: 'A' }] },
      { messages: ({ code }) => code.toUpperCase() },
    );
    expect(places(result)).toEqual(['too_small name.first', 'missing name.last']);
    expect(messages(result)).toEqual(['TOO_SMALL', 'MISSING']);
  });

  it('places an issue inside a dictionary', () => {
    const Menu = model({ dishes: [Field(t.record(model({ name: [Field(String), MinLength(1)] })))] });
    expect(places(tryDeserialize(Menu, { dishes: { pie: { name: 'Pie' }, soup: { name: '' } } }))).toEqual([
      'too_small dishes.soup.name',
    ]);
  });

  it('loses nothing to a Set or a Map', () => {
    expect(places(tryDeserialize(t.set(String), ['a', 'b', 'a']))).toEqual(['not_unique [2]']);
    expect(deserialize(t.map(t.int, String), { 2: 'b' })).toEqual(new Map([[2, 'b']]));
    expect(places(tryDeserialize(t.map(Number, String), { 1: 'a', '1.0': 'b', x: 'c' }))).toEqual([
      'duplicate_key ["1.0"]',
      'invalid_type x',
    ]);
  });
});

describe('classes', () => {
  class Author {
    @Field(() => Book) @Optional() favourite?: Ref<Book>;
    @Field(() => [Author]) @Optional([]) pupils!: Author[];
  }
  class Book {
    @Field() author!: Author;
  }

  it('reads and writes classes that refer to themselves and to each other', () => {
    const input = { pupils: [{ pupils: [], favourite: { author: { pupils: [] } } }] };
    const author = deserialize(Author, input);
    expect(author.pupils[0]!.favourite).toBeInstanceOf(Book);
    expect(serialize(author)).toEqual(input);
  });

  class Page<T> {
    @Field([t.param(0)]) rows!: T[];
    @Field(() => t.generic(Page, t.param(0))) @Optional() next?: Page<T>;
  }
  class Product {
    @Field() name!: string;
    @Field() @Views('admin') cost!: number;
  }

  it('fills a generic model with its argument, and applies views inside it', () => {
    const type = t.generic(Page<Product>, Product);
    const page = deserialize(type, { rows: [], next: { rows: [{ name: 'tea', cost: 1 }] } });
    expect(page.next!.rows[0]).toBeInstanceOf(Product);
    expect(serialize(page, { as: type })).toEqual({ rows: [], next: { rows: [{ name: 'tea' }] } });
    expect(serialize(page, { view: 'admin' })).toEqual({
      rows: [],
      next: { rows: [{ name: 'tea', cost: 1 }] },
    });
    expect(places(tryDeserialize(t.generic(Page, Number), { rows: ['x'] }))).toEqual([
      'invalid_type rows[0]',
    ]);
    expect(faults(() => deserialize(Page, { rows: [] }))[0]).toMatch('t.generic');
  });

  it('builds an immutable class with a private constructor', () => {
    @Creator(({ amount, note }: { amount: string; note?: string }) => new Money(amount, note))
    class Money {
      @Field(t.decimal) readonly amount: string;
      @Field() @Optional() readonly note?: string;
      private constructor(amount: string, note?: string) {
        this.amount = amount;
        if (note) this.note = note;
        Object.freeze(this);
      }
    }
    const money = deserialize(Money, { amount: '1.50' });
    expect([money instanceof Money, Object.isFrozen(money), stringify(money)]).toEqual([
      true,
      true,
      '{"amount":"1.50"}',
    ]);
  });

  it('works with fields described by rows at run time, and notices when more are added', () => {
    const rows = [
      { name: 'age', type: Number, required: true },
      { name: 'nick', type: String, required: false },
    ];
    const Custom = model(
      Object.fromEntries(
        rows.map(({ name, type, required }) => [name, required ? [Field(type)] : [Field(type), Optional()]]),
      ),
    );
    expect(deserialize(Custom, { age: 3, city: 'x' })).toEqual({ age: 3 });
    decorate(Custom, { city: [Field(String)] });
    expect(deserialize(Custom, { age: 3, city: 'x' })).toEqual({ age: 3, city: 'x' });
  });
});

describe('tagged types', () => {
  @StrictUnknown()
  @Subtypes(() => ({ node: Vertex, edge: Edge }), { tag: 'type' })
  abstract class Part {
    @Field() @Rename('label') name!: string;
  }
  class Vertex extends Part {}
  class Edge extends Part {}

  it('tells classes with the same fields apart, and writes the tag back', () => {
    const input = [
      { type: 'edge', label: 'a' },
      { type: 'node', label: 'b' },
    ];
    const parts = deserialize([Part], input);
    expect(parts.map((part) => part.constructor)).toEqual([Edge, Vertex]);
    expect(Object.keys(parts[0]!)).toEqual(['name']);
    expect(serialize(parts)).toEqual(input);
    expect(stringify(parts, { as: [Part] })).toBe(JSON.stringify(input));
  });

  it('refuses an unknown, missing or mismatched tag', () => {
    const result = tryDeserialize(
      [Part],
      [{ type: 'egde' }, {}, { type: 'constructor' }, { type: ['node'] }],
    );
    expect(places(result)).toEqual([
      'invalid_value [0].type',
      'missing [1].type',
      'invalid_value [2].type',
      'invalid_value [3].type',
    ]);
    expect(messages(result)[0]).toBe('must be one of "node", "edge", got "egde"; did you mean "edge"?');
    expect(places(tryDeserialize(Edge, { type: 'node', label: 'a' }))).toEqual(['invalid_value type']);
    expect(deserialize(Edge, { label: 'a' })).toBeInstanceOf(Edge);
  });

  it('writes a plain object only if it names its case', () => {
    expect(serialize({ type: 'edge', name: 'a', x: 1 }, { as: Part })).toEqual({ type: 'edge', label: 'a' });
    expect(thrown(() => serialize({ name: 'a' }, { as: Part }))).toEqual(['missing type']);
  });

  const Quote = model({ price: [Field(Number)] });
  const Failure = model({ message: [Field(String)] });

  it('reports the issues of the named branch alone', () => {
    const Message = t.tagged({ QUOTE: Quote, TEXT: String }, { tag: 'type', content: 'data' });
    const Reply = t.tagged({ ok: Quote, error: Failure }, { tag: 'status' });
    expect(deserialize(Message, { type: 'QUOTE', data: { price: 1 } })).toBeInstanceOf(Quote);
    expect(serialize('hi', { as: Message })).toEqual({ type: 'TEXT', data: 'hi' });
    expect(places(tryDeserialize(Message, { type: 'QUOTE', data: {}, x: 1 }, { unknown: 'reject' }))).toEqual(
      ['missing data.price', 'unknown_key x'],
    );
    expect(deserialize(Reply, { status: 'error', message: 'no' })).toBeInstanceOf(Failure);
    expect(places(tryDeserialize(Reply, { status: 'error' }))).toEqual(['missing message']);
  });

  it('takes the key as the tag when there is none, and refuses a second', () => {
    @Subtypes(() => ({ card: Card, cash: Cash }))
    abstract class Payment {}
    class Card extends Payment {
      @Field() number!: string;
    }
    class Cash extends Payment {}
    expect(deserialize(t.patch(Card), { number: '2' })).toEqual({ number: '2' });
    expect(serialize(deserialize([Payment], [{ card: { number: '1' } }, { cash: {} }]))).toEqual([
      { card: { number: '1' } },
      { cash: {} },
    ]);
    expect(places(tryDeserialize([Payment], [{ cash: {}, card: {} }, { cheque: {} }, {}]))).toEqual([
      'unknown_key [0].card',
      'invalid_value [1].cheque',
      'invalid_value [2]',
    ]);
  });

  it('gives an unknown tag to the fallback, which can keep it', () => {
    const Other = model({ status: [Field(String)] });
    const Reply = t.tagged({ ok: Quote }, { tag: 'status', fallback: Other });
    const reply = deserialize(Reply, { status: 'new' });
    expect(reply).toBeInstanceOf(Other);
    expect(serialize(reply, { as: Reply })).toEqual({ status: 'new' });
    expect(places(tryDeserialize(Reply, { status: 'ok' }))).toEqual(['missing price']);
  });

  it('nests hierarchies with different tags', () => {
    @Subtypes(() => ({ animal: Animal }), { tag: 'kingdom' })
    abstract class Being {}
    @Subtypes(() => ({ cat: Cat }), { tag: 'species' })
    abstract class Animal extends Being {}
    class Cat extends Animal {}
    const input = { kingdom: 'animal', species: 'cat' };
    const cat = deserialize(Being, input, { unknown: 'reject' });
    expect(cat).toBeInstanceOf(Cat);
    expect([serialize(cat), serialize(cat, { as: Being })]).toEqual([input, input]);
  });
});

describe('untagged unions', () => {
  const configs = ['url', 'path', 'port'].map((key) =>
    model({ value: [Field(key === 'port' ? Number : String), Rename(key)] }),
  );
  const Event = t.generic(
    model({ config: [Field(t.param(0))] }),
    t.union(configs[0]!, configs[1]!, configs[2]!),
  );

  it('takes the first that fits, and writes an instance by its own class', () => {
    const event = deserialize(Event, { config: { path: '/', port: 1 } });
    expect(event.config).toBeInstanceOf(configs[1]);
    expect(serialize(event, { as: Event })).toEqual({ config: { path: '/' } });
  });

  it('says why each branch failed', () => {
    const [issue] = issuesOf(tryDeserialize(Event, { config: { port: 'x' } }));
    expect(issue).toMatchObject({
      code: 'no_match',
      path: ['config'],
      params: {
        branches: [
          { issues: [{ code: 'missing', path: ['config', 'url'] }] },
          { issues: [{ code: 'missing' }] },
          { issues: [{ code: 'invalid_type' }] },
        ],
      },
    });
    expect(issue!.message).toMatch('as Model, config.port must be a number, got "x"');
  });

  it('does not fall back to a branch that would show a hidden field', () => {
    const Login = model({ name: [Field(String)], password: [Field(String), WriteOnly()] });
    const login = Object.assign(new Login(), { password: 'p' });
    expect(
      thrown(() => serialize(login, { as: t.union(Login, model({ password: [Field(String)] })) })),
    ).toEqual(['missing name']);
  });

  it('does linear work and makes a small report when nested 30 deep', () => {
    let leaves = 0;
    const leaf = t.codec(Number, { decode: (n) => (leaves++, n), encode: (n) => (leaves++, n) });
    const branch = (key: string) =>
      model({ n: [Field(leaf)], next: [Field(() => Nested), Optional()], [key]: [Field(Boolean)] });
    const Nested: any = t.union(branch('a'), branch('b'), branch('c'));
    const nest = (last: object) =>
      Array.from({ length: 30 }).reduce((next) => ({ n: 1, next, c: true }), last);
    expect(places(tryDeserialize(Nested, nest({ n: 1, c: true })))).toEqual([]);
    expect(serialize(nest({ n: 1, c: true }), { as: Nested })).toEqual(nest({ n: 1, c: true }));
    const result = tryDeserialize(Nested, nest({ n: 1 }));
    expect(places(result)).toEqual(['no_match']);
    expect(leaves).toBeLessThanOrEqual(31 * 3 * 4);
    expect(JSON.stringify(result).length).toBeLessThan(100_000);
  });

  it('gives two instances for one object that the input holds twice', () => {
    const inner = t.union(configs[0]!, String);
    const shared = { url: 'x' };
    const [a, b] = deserialize(t.union([inner], Number), [shared, shared]) as object[];
    expect(a).toEqual(b);
    expect(a).not.toBe(b);
  });

  it('allows a recursive type with no class in it', () => {
    const Tree: any = t.union(String, [() => Tree]);
    expect(deserialize(Tree, ['a', [['b']]])).toEqual(['a', [['b']]]);
    expect(places(tryDeserialize(Tree, [[1]]))).toEqual(['no_match']);
  });
});

it('gives the fallback of a tagged type an object that has no tag', () => {
  const Other = model({ note: [Field(String)] });
  const type = t.tagged({ a: model({ n: [Field(Number)] }) }, { tag: 'is', fallback: Other });
  expect(deserialize(type, { note: 'n' })).toBeInstanceOf(Other);
});

it('makes a type once for the same arguments, but for a codec, t.with and a function written in place', () => {
  const isReused = (make: () => unknown) => make() === make();
  expect(isReused(() => t.union(t.set(String), t.enum(['a', 'b'])))).toBe(true);
  const fresh = [
    () => t.codec(String, { decode: Number, encode: String }),
    () => t.with(String, MinLength(1)),
    () => t.set(() => String),
  ];
  expect(fresh.map(isReused)).toEqual([false, false, false]);
});
