import {
  deserialize,
  Field,
  jsonSchema,
  OmitIf,
  omitOf,
  Optional,
  Output,
  partialOf,
  pickOf,
  serialize,
  serializeAsync,
  stringify,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { faults, model } from '../../support/outcomes.js';

class User {
  @Field() name!: string;
  @Field() @WriteOnly() password!: string;
  @Field() @Views('admin') @Optional() email?: string;
  async later() {
    await Promise.resolve();
    return { ...this };
  }
}
const ada = () => deserialize(User, { name: 'Ada', password: 'hunter2', email: 'a@b.c' });
const tick = () => new Promise(setImmediate);

describe('a copy that an @Output makes', () => {
  const posts = (write: (self: any, context: any) => unknown) =>
    model({
      owner: [Field(User), WriteOnly()],
      readers: [Field(t.map(String, [User])), WriteOnly()],
      copy: [Field(t.unknown), Output(write)],
    });

  it.each<[string, (self: any) => unknown]>([
    ['after an await', async (self) => (await tick(), { ...self.owner })],
    ['of a part that it took before the await', async ({ owner }) => (await tick(), { ...owner })],
    ['of an item in a map', async (self) => (await tick(), { ...self.readers.get('a')[0] })],
    [
      'in a promise inside its result',
      (self) => tick().then(() => Object.fromEntries(Object.entries(self.owner))),
    ],
    ['in a toJSON of its result', (self) => ({ toJSON: () => ({ ...self.owner }) })],
    ['by structuredClone', async (self) => (await tick(), { ...structuredClone(self.owner) })],
    ["in the model's own async method", (self) => self.owner.later()],
  ])('holds no hidden field when it is made %s', async (_, write) => {
    const Post = posts(write);
    const row = { owner: ada(), readers: new Map([['a', [ada()]]]) };
    for (const post of [row, Object.assign(new Post(), row)]) {
      expect(await serializeAsync(post, { as: Post })).toEqual({ copy: { name: 'Ada' } });
      expect(await serializeAsync(post, { as: Post, view: 'admin' })).toEqual({
        copy: { name: 'Ada', email: 'a@b.c' },
      });
    }
  });

  it('holds none of a model in an object of another class, or in a promise', async () => {
    class Page {
      constructor(readonly items: User[]) {}
    }
    const Post = model({
      copy: [
        Field(t.unknown),
        Output(async (self) => [{ ...(await self.later) }, { ...self.page.items[0] }]),
      ],
    });
    const post = Object.assign(new Post(), { later: Promise.resolve(ada()), page: new Page([ada()]) });
    expect(await serializeAsync(post)).toEqual({ copy: [{ name: 'Ada' }, { name: 'Ada' }] });
  });

  it('is made of the real instances by a synchronous function, which can compare them', () => {
    const Post = posts((self, { user }) => ({ isOwner: self.owner === user }));
    const post = Object.assign(new Post(), { owner: ada(), readers: new Map() });
    expect(serialize(post, { context: { user: post.owner } })).toEqual({ copy: { isOwner: true } });
  });

  it('runs an async function once, on a copy whose parts are the same as each other', async () => {
    let runs = 0;
    const Post = posts(async (self) => [++runs, self.votes.get(self.owner)]);
    const owner = ada();
    const post = Object.assign(new Post(), { owner, readers: new Map(), votes: new Map([[owner, 3]]) });
    expect(await serializeAsync(post)).toEqual({ copy: [1, 3] });
  });

  it('leaves the instance whole for other code while the function waits', async () => {
    const Post = posts(async (self) => (await tick(), self.owner.password.length));
    const post = Object.assign(new Post(), { owner: ada(), readers: new Map() });
    const written = serializeAsync(post);
    expect(Object.keys(post.owner)).toContain('password');
    expect(await written).toEqual({ copy: 7 });
  });

  it('can use private fields, and is refused where a method that uses them copies too late', async () => {
    const make = (write: (self: any) => unknown) => {
      class Card {
        #uses = 3;
        @Field() holder: string = 'Ada';
        @Field() @WriteOnly() pin: string = '1234';
        @Field(t.json) @Output(write) meta?: unknown;
        now() {
          return { ...this, uses: this.#uses };
        }
        async later() {
          await tick();
          return this.now();
        }
      }
      return new Card();
    };
    expect(serialize(make((self) => self.now()))).toEqual({
      holder: 'Ada',
      meta: { holder: 'Ada', uses: 3 },
    });
    const labels = { holder: 'Name', pin: 'PIN' };
    expect(await serializeAsync(make(async () => labels))).toEqual({ holder: 'Ada', meta: labels });
    await expect(serializeAsync(make((self) => self.later()))).rejects.toThrow(
      'may have copied the hidden fields of a Card',
    );
  });
});

describe("a wrapper's toJSON", () => {
  class Envelope {
    readonly #content: any;
    readonly #write: (content: any) => unknown;
    constructor(content: unknown, write: (content: any) => unknown) {
      [this.#content, this.#write] = [content, write];
    }
    toJSON() {
      return this.#write(this.#content);
    }
  }

  it.each<[string, (user: any) => unknown]>([
    ['whole', (user) => ({ ...user })],
    ['with more keys, in a list', (user) => ({ data: [{ kind: 'user', ...user }] })],
  ])('is refused where it copies a model out of a private field, %s', (_, write) => {
    expect(faults(() => serialize({ result: new Envelope(ada(), write) }))).toEqual([
      'The toJSON of Envelope may have copied the hidden fields of a User. Have it return the instance itself.',
    ]);
  });

  it('may return that model, or the fields that it picks', () => {
    expect(serialize(new Envelope(ada(), (user) => ({ user })))).toEqual({ user: { name: 'Ada' } });
    expect(serialize(new Envelope(ada(), ({ name }) => ({ name })))).toEqual({ name: 'Ada' });
  });

  it('copies no hidden field, however deep the lists and objects around the model are', () => {
    const wrapper = {
      a: { b: { c: [{ d: [{ user: ada() }] }] } },
      toJSON() {
        return { ...this.a.b.c[0]!.d[0]!.user };
      },
    };
    expect(serialize(wrapper)).toEqual({ name: 'Ada' });
  });
});

describe('a hook or a getter that reads a field which is lacking', () => {
  const isShy = (user: any) => user.isShy();
  class Member {
    #shy = false;
    @Field(Boolean) @WriteOnly() get shy() {
      return this.#shy;
    }
    set shy(shy) {
      this.#shy = shy;
    }
    @Field() @OmitIf((_, member) => isShy(member)) email!: string;
    isShy() {
      return this.#shy;
    }
  }

  it('is noticed through a helper and a private field, in a derived class and in a row', () => {
    expect(serialize(deserialize(partialOf(Member), { email: 'a' }))).toEqual({});
    expect(serialize(deserialize(partialOf(Member), { email: 'a', shy: false }))).toEqual({ email: 'a' });
    expect(faults(() => serialize(deserialize(omitOf(Member, ['shy']), { email: 'a' })))[0]).toMatch(
      'reads shy',
    );
    expect(faults(() => serialize({ email: 'a' }, { as: Member }))[0]).toMatch(
      'reads shy, which the row lacks',
    );
  });

  it("is noticed on an instance too, as on an ORM's entity that was fetched in part, and leaves it as it was", () => {
    class Entity {
      @Field() @WriteOnly() shy!: boolean;
      @Field() @OmitIf((_, self) => self.shy) email!: string;
      @Field() @OmitIf((name) => name === '') name!: string;
      @Field() get contact(): string {
        return this.shy ? '' : this.email;
      }
    }
    const entity = Object.assign(new Entity(), { email: 'a', name: 'Ada' });
    const before = Object.getOwnPropertyDescriptors(entity);
    expect([serialize(entity), stringify([entity])]).toEqual([{ name: 'Ada' }, '[{"name":"Ada"}]']);
    expect(Object.getOwnPropertyDescriptors(entity)).toEqual(before);
    expect(serialize(Object.assign(new (omitOf(Entity, ['name']))(), { email: 'a' }))).toEqual({});
    expect(serialize(Object.freeze(Object.assign(new Entity(), entity)))).toEqual({ name: 'Ada' });
    expect(serialize(Object.assign(entity, { shy: false }))).toEqual({
      email: 'a',
      name: 'Ada',
      contact: 'a',
    });
  });

  it('is noticed in a getter, in a nested row, and where the function catches the error', () => {
    class Author {
      @Field() @WriteOnly() shy: boolean = false;
      @Field() @WriteOnly() email!: string;
      @Field() get contact(): string {
        return this.shy ? '' : this.email;
      }
    }
    const tolerant = (post: any) => {
      try {
        return post.author.shy;
      } catch {
        return false;
      }
    };
    const Post = model({
      author: [Field(Author), WriteOnly()],
      place: [Field(String), OmitIf((_, post) => tolerant(post))],
    });
    expect(faults(() => serialize({ email: 'a' }, { as: Author }))[0]).toMatch(
      'reads shy, which the row lacks',
    );
    expect(serialize({ author: { email: 'a' }, place: 'Oslo' }, { as: Post })).toEqual({});
    expect(serialize({ author: { shy: false }, place: 'Oslo' }, { as: Post })).toEqual({ place: 'Oslo' });
  });
});

/** What is written, which must be the same as a value and as text. */
function written(value: unknown, options?: object) {
  expect(stringify(value, options)).toBe(JSON.stringify(serialize(value, options)));
  return serialize(value, options);
}

describe('a model behind a getter', () => {
  const postWith = (write: (self: any) => unknown) => {
    class Post {
      #author = ada();
      @Field(User) @WriteOnly() get author() {
        return this.#author;
      }
      set author(author) {
        this.#author = author;
      }
      get undeclared() {
        return this.#author;
      }
      get fresh() {
        return [ada()];
      }
      get frozen() {
        return Object.freeze(ada());
      }
      direct() {
        return { ...this.#author };
      }
      @Field(t.json) @Output(write) card?: unknown;
    }
    return new Post();
  };
  const copies: [string, (self: any) => unknown][] = [
    ['of a field', (self) => ({ ...self.author })],
    ['that is no field', (self) => ({ ...self.undeclared })],
    ['that makes a new one each time', (self) => ({ ...self.fresh[0] })],
    ['that makes a frozen one', (self) => ({ ...self.frozen })],
  ];

  it.each(copies)('is masked for a getter %s', async (_, write) => {
    const post = postWith(write);
    const before = Object.getOwnPropertyDescriptors(post);
    expect(written(post)).toEqual({ card: { name: 'Ada' } });
    expect(Object.getOwnPropertyDescriptors(post)).toEqual(before);
    expect(Object.keys(post.author)).toContain('password');
    expect(written(Object.freeze(post))).toEqual({ card: { name: 'Ada' } });
    const late = postWith(async (self) => (await tick(), write(self)));
    expect(await serializeAsync(late)).toEqual({ card: { name: 'Ada' } });
  });

  it('is masked for a method that reads the private field, and stays the same object', () => {
    expect(written(postWith((self) => self.direct()))).toEqual({ card: { name: 'Ada' } });
    expect(written(postWith((self) => self.author === self.undeclared))).toEqual({ card: true });
  });
});

describe('a copy that a getter makes', () => {
  class Account extends User {
    @Field() @OmitIf((phone) => phone === 'private') phone: string = 'private';
    @Field(t.json) get snapshot(): any {
      return { ...this };
    }
    @Field(t.record(String)) get texts(): Record<string, string> {
      return Object.fromEntries(Object.entries(this));
    }
  }
  const values = { name: 'Ada', password: 'hunter2', email: 'a@b.c', phone: 'private' };
  const all = (shown: object) => ({ ...shown, snapshot: shown, texts: shown });

  it('holds no hidden field, for an instance, a frozen one, a row and a derived class', () => {
    const account = deserialize(Account, values);
    expect(written(account)).toEqual(all({ name: 'Ada' }));
    expect(written(account, { view: 'admin' })).toEqual(all({ name: 'Ada', email: 'a@b.c' }));
    expect(account.snapshot).toEqual(values);
    expect(written(Object.freeze(account))).toEqual(all({ name: 'Ada' }));
    expect(written(values, { as: Account })).toEqual(all({ name: 'Ada' }));
    const fewer = { name: 'Ada', password: 'hunter2', phone: 'private' };
    expect(written(account, { as: pickOf(Account, ['snapshot']) })).toEqual({ snapshot: { name: 'Ada' } });
    expect(written(deserialize(omitOf(Account, ['email']), fewer))).toEqual(all({ name: 'Ada' }));
  });

  it('holds none where defaults are filled into a copy, and a private field keeps the getter on the original', () => {
    class Counted extends User {
      #uses = 3;
      @Field() @Optional('light') theme?: string;
      @Field(t.json) get snapshot(): any {
        return { ...this, theme: null, uses: this.#uses };
      }
    }
    const counted = Object.assign(new Counted(), { name: 'Ada', password: 'hunter2' });
    expect(written(counted, { fillDefaults: true })).toEqual({
      name: 'Ada',
      theme: 'light',
      snapshot: { name: 'Ada', theme: null, uses: 3 },
    });
    expect(faults(() => serialize(Object.freeze(counted)))[0]).toContain(
      'The getter Counted.snapshot may have copied',
    );
  });

  it('is refused where the getter kept it from an earlier call, though a hidden field may be named', () => {
    class Kept extends User {
      #snapshot: unknown;
      @Field(t.json) get snapshot(): any {
        return (this.#snapshot ??= { ...this });
      }
      @Field(t.json) get named(): any {
        return { ...this, password: this.password };
      }
    }
    const login = { name: 'Ada', password: 'hunter2' };
    expect(written(deserialize(Kept, login))).toEqual({
      name: 'Ada',
      snapshot: { name: 'Ada' },
      named: login,
    });
    const asked = deserialize(Kept, login);
    expect(asked.snapshot).toEqual(login);
    expect(faults(() => serialize(asked))[0]).toContain('The getter Kept.snapshot may have copied');
  });

  it('is written for a row or an entity that lacks only a hidden field', () => {
    const row = { name: 'Ada', phone: '1' };
    expect(written(row, { as: Account })).toEqual(all(row));
    expect(written(Object.assign(new Account(), row))).toEqual(all(row));
  });

  it('is not made where a row has a value of its own for the getter', () => {
    expect(written({ ...values, snapshot: 1, texts: {} }, { as: Account })).toEqual({
      name: 'Ada',
      snapshot: 1,
      texts: {},
    });
  });
});

describe('an instance whose hidden property is not configurable', () => {
  const cardWith = (write: (self: any) => unknown, fix: (card: object) => void) => {
    class Card {
      @Field() holder: string = 'Ada';
      @Field() @WriteOnly() pin: string = '1234';
      @Field(t.json) @Output(write) meta?: unknown;
      copy = () => ({ holder: this.holder, pin: this.pin });
    }
    const card = new Card();
    fix(card);
    return card;
  };

  it.each<[string, (card: object) => void]>([
    ['a frozen Card', Object.freeze],
    ['a Card, whose pin is not configurable', Object.seal],
    [
      'a Card, whose pin is not configurable',
      (card) => Object.defineProperty(card, 'pin', { get: () => '1234', configurable: false }),
    ],
  ])('is given as a masked copy, and a copy of the real one is refused as of %s', (name, fix) => {
    const card = cardWith((self) => Object.values(self).filter((value) => typeof value === 'string'), fix);
    expect(serialize(card)).toEqual({ holder: 'Ada', meta: ['Ada'] });
    for (const write of [(self: any) => self.copy(), (self: any) => ({ ...self })])
      expect(faults(() => serialize(cardWith(write, fix)))[0]).toContain(
        `An @Output may have copied the hidden fields of ${name}.`,
      );
  });
});

describe('a copy of an object that lacks a required field', () => {
  const hides = (user: any) => ({ ...user }).shy === true;
  class Entity {
    @Field() @WriteOnly() shy!: boolean;
    @Field() @OmitIf((_, self) => hides(self)) email!: string;
  }
  class Contact {
    @Field() @WriteOnly() shy!: boolean;
    @Field() @WriteOnly() email!: string;
    @Field() get contact(): string {
      return hides(this) ? '' : this.email;
    }
    @Field() @Optional() @Output((self) => (hides(self) ? '' : self.email)) shown?: string;
  }

  it('counts as a read of it, in an entity, a row and a derived class', () => {
    for (const type of [Entity, Contact]) {
      expect(written(Object.assign(new type(), { email: 'a' }))).toEqual({});
      expect(written(Object.assign(new (omitOf(type, []))(), { email: 'a' }))).toEqual({});
      expect(faults(() => serialize({ email: 'a' }, { as: type }))[0]).toMatch(
        'reads shy, which the row lacks',
      );
    }
    expect(written(deserialize(partialOf(Entity), { email: 'a' }))).toEqual({});
    expect(written({ email: 'a', shy: false }, { as: Contact })).toEqual({ contact: 'a', shown: 'a' });
  });
});

describe('the mask follows the type that a value is written as', () => {
  it('holds for the @Output of a subclass, where an instance is written as its base', () => {
    class Note {
      @Field(t.unknown) meta: unknown = 'none';
    }
    class Locked extends Note {
      @Field() name: string = 'Ada';
      @Field() @WriteOnly() pin: string = '1234';
      @Field(t.unknown) @Output((self) => ({ ...self })) override meta: unknown = 'none';
    }
    expect(serialize(new Locked(), { as: Note })).toEqual({ meta: { name: 'Ada' } });
  });

  it('holds for the getter of a default that a schema shows', () => {
    class Card {
      @Field() name: string = 'Ada';
      @Field() @WriteOnly() pin: string = '1234';
      @Field(t.json) get copy(): object {
        return { ...this };
      }
    }
    const { properties } = jsonSchema(model({ card: [Field(Card), Optional(new Card())] }));
    expect((properties as any).card.default).toEqual({ name: 'Ada', copy: { name: 'Ada' } });
  });
});
