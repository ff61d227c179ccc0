import { Decimal } from 'decimal.js';
import {
  applyPatch,
  createMapper,
  deserialize,
  Field,
  intersectionOf,
  jsonSchema,
  MappingError,
  MaxLength,
  Nullable,
  OmitIf,
  omitOf,
  Optional,
  Output,
  partialOf,
  pickOf,
  ReadOnly,
  Rename,
  sealModels,
  serialize,
  serializeAsync,
  Source,
  stringify,
  stringifyAsync,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { faults, model, thrown } from '../../support/outcomes.js';

class Photo {
  @Field() bucket!: string;
  @Field() @Rename('url', { in: 'json' }) @MaxLength(9) @Output((self: Photo) => self.link()) path!: string;
  link() {
    return `https://${this.bucket}.example/${this.path}`;
  }
}
const row = { bucket: 'b', path: 'a.png' };
const photo = Object.assign(new Photo(), row);
const shown = { bucket: 'b', url: 'https://b.example/a.png' };

/** What is written, which must be the same as a value and as text. */
function written(value: unknown, options?: object) {
  const plain = serialize(value, options);
  expect(stringify(value, options)).toBe(JSON.stringify(plain));
  return plain;
}

describe('@Output', () => {
  it('is what the API writes, for an instance and for a plain row, and leaves both as they were', () => {
    expect(written({ photos: [photo] })).toEqual({ photos: [shown] });
    expect(written([Object.freeze({ ...row })], { as: [Photo] })).toEqual([shown]);
    expect(photo.path).toBe('a.png');
  });

  it('never runs in storage, on input or in a patch', () => {
    expect(createMapper({ storage: true, representation: 'db' }).serialize(photo)).toEqual(row);
    expect(deserialize(Photo, { bucket: 'b', url: 'a.png' })).toEqual(photo);
    expect(applyPatch(photo, { bucket: 'c' }).path).toBe('a.png');
    const Stored = model({ a: [Field(String), Output(() => 'x', { in: 'db' })] });
    expect(
      faults(() => createMapper({ storage: true, representation: 'db' }).jsonSchema(Stored))[0],
    ).toContain('never run');
  });

  it('is given the context, may have a type of its own, and may be scoped', () => {
    const Order = model({
      state: [
        Field(t.int),
        Output((self, { labels }: any) => labels[self.state], { type: String }),
        Output((self) => self.state * 10, { in: 'partner' }),
      ],
    });
    const order = deserialize(Order, { state: 1 });
    expect(written(order, { context: { labels: ['ouverte', 'expédiée'] } })).toEqual({ state: 'expédiée' });
    expect(written(order, { representation: 'partner' })).toEqual({ state: 10 });
    expect([jsonSchema(Order).properties, jsonSchema(Order, { io: 'output' }).properties]).toEqual([
      { state: { type: 'integer' } },
      { state: { type: 'string' } },
    ]);
  });

  it('is held to its type, but not to the rules for input', () => {
    expect((jsonSchema(Photo, { io: 'output' }).properties as any).url).toEqual({ type: 'string' });
    const Wrong = model({ a: [Field(String), Output(() => 5)], b: [Field(String), Output(() => undefined)] });
    expect(thrown(() => serialize(new Wrong()))).toEqual(['invalid_type a', 'missing b']);
  });

  it('runs for a field with no value of its own, and leaves an optional key out for undefined', () => {
    const User = model({
      key: [Field(String), Optional(), WriteOnly()],
      avatar: [Field(String), ReadOnly(), Optional(), Output((self) => self.key && `/img/${self.key}`)],
    });
    expect(written([{ key: 'k' }, {}], { as: [User] })).toEqual([{ avatar: '/img/k' }, {}]);
  });

  it('is used by a sealed toJSON, and a wrapper cannot copy the raw value', () => {
    const unseal = sealModels();
    expect(JSON.parse(JSON.stringify(photo))).toEqual(shown);
    unseal();
    expect(serialize({ photo, toJSON: () => ({ ...photo }) })).toEqual({ bucket: 'b' });
  });

  it('turns what it throws into an issue with its cause, and tries no other branch of a union', async () => {
    const cause = new RangeError('no signer');
    const fail = () => {
      throw cause;
    };
    const Failing = model({ a: [Field(String), Output(fail)] });
    const Open = model({ a: [Field(String)] });
    expect(thrown(() => serialize([{ a: 'raw' }], { as: [t.union(Failing, Open)] }))).toEqual([
      'custom [0].a',
    ]);
    const Rejecting = model({ a: [Field(String), Output(async () => fail())] });
    const error: any = await serializeAsync([new Rejecting(), new Rejecting()]).catch(
      (each: unknown) => each,
    );
    expect(error).toBeInstanceOf(MappingError);
    expect([error.message, error.cause]).toEqual([
      '[0].a could not be written, as its @Output threw: no signer',
      cause,
    ]);
  });

  it('awaits those of a list together, each once, and the synchronous functions refuse them', async () => {
    let [open, most, calls] = [0, 0, 0];
    const sign = (path: string) => {
      calls++;
      most = Math.max(most, ++open);
      return new Promise((resolve) => setImmediate(() => (open--, resolve(`${path}?signed`))));
    };
    const File = model({ path: [Field(String), Output((self) => sign(self.path))] });
    const rows = ['a', 'b', 'c'].map((path) => ({ path }));
    const signed = rows.map(({ path }) => ({ path: `${path}?signed` }));
    expect(await stringifyAsync(rows, { as: [File] })).toBe(JSON.stringify(signed));
    expect(await serializeAsync({ data: deserialize([File], rows) })).toEqual({ data: signed });
    expect([most, calls]).toEqual([3, 6]);
    expect(thrown(() => serialize(rows[0], { as: File }))).toEqual(['invalid_type path']);
  });
});

describe('@OmitIf', () => {
  @OmitIf((value) => value === null)
  class Profile {
    @Field(String) @Nullable() bio!: string | null;
    @Field() isPublic!: boolean;
    @Field() @OmitIf((_, self: Profile) => !self.isPublic) email!: string;
    @Field([String]) @Optional() @OmitIf((tags: string[]) => tags.length === 0) tags?: string[];
  }
  const input = { bio: null, isPublic: false, email: 'a@b.c', tags: [] };

  it('leaves keys out of API output, by a test on the field or on the class', () => {
    expect(written(deserialize(Profile, input))).toEqual({ isPublic: false });
    const open = { bio: 'x', isPublic: true, email: 'a@b.c' };
    expect(written(open, { as: Profile })).toEqual(open);
    expect(jsonSchema(Profile, { io: 'output' }).required).toBeUndefined();
    expect(jsonSchema(Profile).required).toEqual(['bio', 'isPublic', 'email']);
  });

  it('never applies in storage', () => {
    expect(createMapper({ storage: true }).serialize(deserialize(Profile, input))).toEqual(input);
  });

  it('is asked before @Output, and a @Source does not bring the key back', () => {
    const Model = model({
      a: [Field(String), OmitIf((a) => a === ''), Output((self) => self.a[0].toUpperCase())],
      all: [Source()],
    });
    expect(written(deserialize([Model], [{ a: '', b: 1 }, { a: 'xy' }]))).toEqual([{ b: 1 }, { a: 'X' }]);
  });

  it('keeps the tag of a case, and refuses a promise', () => {
    const Case = model({ kind: [Field(String)], a: [Field(String)] }, [OmitIf(() => true)]);
    const Tagged = t.tagged({ one: Case }, { tag: 'kind' });
    expect(written({ kind: 'one', a: 'x' }, { as: Tagged })).toEqual({ kind: 'one' });
    const Waiting = model({ a: [Field(String), OmitIf((async () => true) as any)] });
    expect(faults(() => serialize({ a: '' }, { as: Waiting }))[0]).toContain('must be synchronous');
  });

  it('holds in subclasses and derived classes', () => {
    class Stricter extends Profile {
      @MaxLength(50) declare email: string;
    }
    const Other = model({ note: [Field(String), Nullable()] });
    expect(written(deserialize(Stricter, input))).toEqual({ isPublic: false });
    expect(written(input, { as: omitOf(Profile, ['tags']) })).toEqual({ isPublic: false });
    expect(written({ email: 'a@b.c' }, { as: partialOf(Profile) })).toEqual({});
    expect(written({ ...input, note: null }, { as: intersectionOf(Profile, Other) })).toEqual({
      isPublic: false,
      note: null,
    });
    expect(faults(() => serialize({ email: 'a@b.c' }, { as: pickOf(Profile, ['email']) }))[0]).toContain(
      'reads isPublic',
    );
  });
});

describe('hooks reveal no hidden field', () => {
  class Account {
    @Field() name!: string;
    @Field() @WriteOnly() password!: string;
  }
  const account = deserialize(Account, { name: 'Ada', password: 'hunter2' });

  it('an output on a hidden field does not run', () => {
    const Model = model({
      a: [Field(String), WriteOnly(), Output(() => 'a')],
      b: [Field(String), Views('admin'), Output(() => 'b')],
    });
    expect([written(new Model()), written(new Model(), { view: 'admin' })]).toEqual([{}, { b: 'b' }]);
  });

  it('a model that an output gives or copies keeps its secrets', () => {
    const Post = model({
      owner: [Field(Account), WriteOnly()],
      author: [Field(Account), Output((self) => self.owner)],
      copy: [Field(t.json), Output((self) => ({ ...self.owner }))],
      whole: [Field(t.unknown), Output((self) => ({ ...self }))],
    });
    expect(written({ owner: account, salt: 'pepper' }, { as: Post })).toEqual({
      author: { name: 'Ada' },
      copy: { name: 'Ada' },
      whole: {},
    });
    expect(Object.keys(account)).toEqual(['name', 'password']);
  });

  it('a frozen instance can be read by an output, but not copied', () => {
    const make = (write: (self: any) => unknown) => {
      const Model = model({ pin: [Field(String), WriteOnly()], meta: [Field(t.json), Output(write)] });
      return Object.freeze(Object.assign(new Model(), { pin: '1234' }));
    };
    expect(written(make((self) => ({ hasPin: self.pin !== '' })))).toEqual({ meta: { hasPin: true } });
    expect(faults(() => serialize(make((self) => ({ ...self }))))[0]).toContain('An @Output may have copied');
  });

  it('a copy of a frozen instance under other keys holds no hidden value', () => {
    const shout = (self: object) =>
      Object.entries(self).map(([key, value]) => `${key.toUpperCase()}=${value}`);
    const Model = model({
      name: [Field(String)],
      pin: [Field(String), WriteOnly()],
      meta: [Field(t.json), Output(shout)],
    });
    const instance = Object.freeze(Object.assign(new Model(), { name: 'Ada', pin: '1234' }));
    expect(written(instance)).toEqual({ name: 'Ada', meta: ['NAME=Ada'] });
  });

  it("a wrapper's toJSON may hand a frozen instance on, but no copy beside it", () => {
    const Model = model({ name: [Field(String)], pin: [Field(String), WriteOnly()] });
    const user = Object.freeze(Object.assign(new Model(), { name: 'Ada', pin: '1234' }));
    class Wrapper {
      user = user;
      constructor(public toJSON: () => unknown) {}
    }
    expect(written(new Wrapper(() => ({ user })))).toEqual({ user: { name: 'Ada' } });
    expect(() => serialize(new Wrapper(() => ({ user, flat: { ...user } })))).toThrow('may have copied');
  });

  it('an issue shows no secret that an output gave or threw', () => {
    const leaks = [(self: any) => self.password, (self: any) => BigInt(self.password)];
    for (const leak of leaks) {
      const Model = model({ password: [Field(String), WriteOnly()], n: [Field(Number), Output(leak)] });
      const write = () => serialize({ password: 'hunter2' }, { as: Model });
      expect(write).toThrow(MappingError);
      expect(write).not.toThrow('hunter2');
    }
  });

  it("a subclass's mask holds where it is written as its base, and where a field is declared again", () => {
    class Card {
      @Field() number!: string;
      @Field() holder!: string;
    }
    class Masked extends Card {
      @Output((self: Card) => `…${self.number.slice(-2)}`) declare number: string;
      @OmitIf(() => true) declare holder: string;
    }
    class Checked extends Masked {
      @MaxLength(19) declare number: string;
    }
    for (const type of [Masked, Checked]) {
      const card = deserialize(type, { number: '4242', holder: 'Ada' });
      expect([written(card), written(card, { as: Card })]).toEqual([{ number: '…42' }, { number: '…42' }]);
    }
    expect(written({ number: '4242' }, { as: t.patch(Masked) })).toEqual({ number: '…42' });
    expect([
      written({ number: '4242' }, { as: partialOf(Masked) }),
      written({}, { as: partialOf(Masked) }),
    ]).toEqual([{ number: '…42' }, {}]);
  });
});

describe('a plain row', () => {
  class Card {
    @Field() first!: string;
    readonly #joiner = ' ';
    @Field() get label(): string {
      return [this.first, this.last()].join(this.#joiner);
    }
    @Field(String) @Optional() get initial(): string | undefined {
      return this.first[0];
    }
    last() {
      return (this as any).family;
    }
  }

  it('gets the getters of the class that it is written as, unless it has their values', () => {
    const rows = [
      { first: 'Ada', family: 'King' },
      { first: 'Al', label: 'own' },
    ];
    expect(written(rows, { as: [Card] })).toEqual([
      { first: 'Ada', label: 'Ada King', initial: 'A' },
      { first: 'Al', label: 'own', initial: 'A' },
    ]);
    class Entity {
      get first() {
        return 'Bo';
      }
    }
    expect(written(new Entity(), { as: pickOf(Card, ['first', 'initial']) })).toEqual({
      first: 'Bo',
      initial: 'B',
    });
  });

  it("may hold a driver's exact form of a decimal, a date or a big integer", () => {
    const Row = model({ price: [Field(t.decimal)], day: [Field(t.dateOnly)], id: [Field(BigInt)] });
    const exact = { price: new Decimal('1e-7'), day: '2026-02-28', id: '9007199254740993' };
    expect(written(exact, { as: Row })).toEqual({
      price: '0.0000001',
      day: '2026-02-28',
      id: '9007199254740993',
    });
    const loose = { price: new Decimal(NaN), day: '2026-02-30', id: '1.5' };
    expect(thrown(() => serialize(loose, { as: Row }))).toEqual([
      'invalid_type price',
      'invalid_type day',
      'invalid_type id',
    ]);
  });
});

describe('hooks on rows', () => {
  class Client {
    @Field() name!: string;
    @Field() @WriteOnly() password!: string;
    @Field() @Views('admin') note!: string;
    @Field() get initial(): string {
      return this.name[0]!;
    }
  }
  const client = () => ({ name: 'Zoé', password: 'hush', note: 'late', undeclared: 'hush' });

  it.each([
    ['a model', Client, client, (held: any) => held],
    ['a list', [Client], () => [client()], (held: any) => held[0]],
    ['a record', t.record(Client), () => ({ a: client() }), (held: any) => held.a],
    ['a union', t.union(Number, Client), client, (held: any) => held],
    ['a tuple', t.tuple(Number, Client), () => [1, client()], (held: any) => held[1]],
  ])('copy no hidden field of a row in %s', (_, type, make, pick) => {
    const Order = model({
      held: [Field(type as any), WriteOnly()],
      copy: [Field(t.json), Output((self) => ({ ...pick(self.held) }))],
    });
    for (const order of [{ held: make() }, Object.assign(new Order(), { held: make() })]) {
      expect(written(order, { as: Order })).toEqual({ copy: { name: 'Zoé' } });
      expect(order.held).toEqual(make());
    }
  });

  it('see the getters of nested rows, and the values that an instance would hold', () => {
    const Order = model({
      client: [Field(Client), WriteOnly()],
      count: [Field(BigInt), Output((self: { count: bigint }) => self.count + 1n)],
      day: [Field(t.dateOnly), Output((self) => self.day.getUTCFullYear(), { type: Number })],
      price: [Field(t.decimal), Output((self) => self.price.replace('.', ','), { type: String })],
      by: [Field(String), Output((self) => self.client.initial)],
    });
    expect(
      written({ client: client(), count: '41', day: '2026-03-01', price: new Decimal('1.5') }, { as: Order }),
    ).toEqual({ count: '42', day: 2026, price: '1,5', by: 'Z' });
  });

  class Profile {
    isBanned?: boolean;
    @Field(Boolean) @WriteOnly() isPrivate = false;
    @Field() @OmitIf((_, self: Profile) => self.isPrivate || self.isBanned === true) email!: string;
  }

  it('fail on a required field that the row lacks', () => {
    expect(written({ email: 'a', isPrivate: false }, { as: Profile })).toEqual({ email: 'a' });
    expect(() => serialize({ email: 'a' }, { as: Profile })).toThrow('reads isPrivate, which the row lacks');
  });

  it("see the getters of an ORM's entity", () => {
    class Entity {
      email = 'a';
      isPrivate = false;
      get isBanned() {
        return this.email === 'a';
      }
    }
    expect(written(new Entity(), { as: Profile })).toEqual({});
  });
});

it('names a hook that stringifies its own sealed object', () => {
  const Loop = model({ tag: [Field(String), Output((self) => JSON.stringify(self))] });
  const unseal = sealModels();
  try {
    expect(() => JSON.stringify(new Loop())).toThrow('gives its own object to JSON.stringify');
  } finally {
    unseal();
  }
});
