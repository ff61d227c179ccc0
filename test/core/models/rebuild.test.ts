import {
  applyPatch,
  applyPatchAsync,
  Check,
  CheckAsync,
  Creator,
  deserialize,
  Field,
  Ignore,
  MaxLength,
  Optional,
  partialOf,
  pickOf,
  ReadOnly,
  serialize,
  t,
  WriteOnly,
} from 'strict-mapper';
import { ObjectId } from 'mongodb';
import { Hashed, Scaled } from '../../support/generated-classes.js';
import { faults, model, thrown } from '../../support/outcomes.js';
import { withStandardDecorators } from '../../support/standard-decorators.js';

const holding = (type: any) => model({ name: [Field(String)], part: [Field(type)] });

describe('a patch to an instance with private state', () => {
  class Wallet {
    #cents = 0;
    @Field(Number) get cents() {
      return this.#cents;
    }
    set cents(value) {
      this.#cents = value;
    }
  }
  class Login {
    #hash = '';
    @Field() name!: string;
    @Field(String) get password() {
      return this.#hash;
    }
    set password(value) {
      this.#hash = `hash(${value})`;
    }
  }

  it('copies an untouched model through its accessors', () => {
    const before = deserialize(holding(Wallet), { name: 'a', part: { cents: 500 } });
    const after = applyPatch(before, { name: 'b' });
    expect([after.part.cents, after.part === before.part]).toEqual([500, false]);
  });

  it('keeps and removes standard accessors', () => {
    const Note = withStandardDecorators(
      'class Note { @m.Field(String) accessor a; @m.Field(String) @m.Optional() accessor b; } return Note;',
    );
    const note = deserialize(Note, { a: 'a', b: 'b' }) as any;
    expect([serialize(applyPatch(note, { a: 'c' })), serialize(applyPatch(note, { b: null }))]).toEqual([
      { a: 'c', b: 'b' },
      { a: 'a' },
    ]);
  });

  it('refuses when a copy would not read back the same, unless the patch replaces that value', () => {
    const login = deserialize(Login, { name: 'a', password: 'pw' });
    expect(faults(() => applyPatch(login, { name: 'b' }))[0]).toMatch(
      /^Login.password: cannot be copied.*@Normalize/,
    );
    expect(applyPatch(login, { password: 'new' }).password).toBe('hash(new)');
  });

  it('refuses to lose what only a method changes, or what has no getter', () => {
    class Account {
      #balance = 0;
      @Field() name!: string;
      get balance() {
        return this.#balance;
      }
      deposit() {
        this.#balance++;
        return this;
      }
    }
    class Door {
      #code = '';
      @Field() name!: string;
      @Field(String) @WriteOnly() set code(value: string) {
        this.#code = value;
      }
      opens(code: string) {
        return code === this.#code;
      }
    }
    const account = deserialize(Account, { name: 'a' });
    expect(applyPatch(account, { name: 'b' }).name).toBe('b');
    expect(faults(() => applyPatch(account.deposit(), { name: 'b' }))[0]).toMatch('Account.balance');
    const door = deserialize(Door, { name: 'a', code: '1' });
    expect(faults(() => applyPatch(door, { name: 'b' }))[0]).toMatch('Door.code');
    expect(
      applyPatch(deserialize(holding(Door), { name: 'a', part: { name: 'a', code: '1' } }), {
        name: 'b',
      }).part.opens('1'),
    ).toBe(true);
  });

  it('shares an untouched model that cannot be copied', () => {
    const before = deserialize(holding(Login), { name: 'a', part: { name: 'a', password: 'pw' } });
    expect(applyPatch(before, { name: 'b' }).part.password).toBe('hash(pw)');
  });

  it('takes the values of a patch that is itself such an instance', () => {
    const before = deserialize(holding(Wallet), { name: 'a', part: { cents: 500 } });
    expect(applyPatch(before, { part: deserialize(Wallet, { cents: 7 }) }).part.cents).toBe(7);
  });

  it('is how defaults are copied too', () => {
    const wallet = deserialize(Wallet, { cents: 5 });
    const { part } = deserialize(model({ part: [Field(Wallet), Optional(wallet)] }), {});
    expect([part.cents, part === wallet]).toEqual([5, false]);
    const login = deserialize(Login, { name: 'a', password: 'pw' });
    expect(faults(() => deserialize(model({ part: [Field(Login), Optional(login)] }), {}))[0]).toMatch(
      '@Optional(() =>',
    );
  });
});

describe('a setter that changes its value', () => {
  const hashed = () => deserialize(Hashed, { text: 'pw', round: 1 });

  it('runs for what a patch names, and for nothing else', () => {
    expect(applyPatch(hashed(), { round: 2 }).text).toBe('hash(pw)');
    expect(applyPatch(hashed(), { text: 'new' }).text).toBe('hash(new)');
  });

  it('runs once for a patch that was read as a derived class', () => {
    expect(applyPatch(hashed(), deserialize(partialOf(Hashed), { text: 'new' }) as any).text).toBe(
      'hash(new)',
    );
  });

  it('is not run twice on the value of another instance, or of a row', () => {
    expect(faults(() => applyPatch(hashed(), hashed()))[0]).toMatch('a second time');
    expect(faults(() => applyPatch({ text: 'hash(pw)', round: 1 }, { round: 2 }, { as: Hashed }))[0]).toMatch(
      'Hashed.text',
    );
  });
});

describe('a patch to a class with a creator', () => {
  it('leaves alone a value that the creator would change again', () => {
    const before = deserialize(Scaled, { amount: 2, note: 'a' });
    const after = applyPatch(before, { note: 'b' });
    expect([after, Object.isFrozen(after), applyPatch(before, { amount: 3 }).amount]).toEqual([
      { amount: 200, note: 'b' },
      true,
      300,
    ]);
    expect(
      applyPatch(deserialize(holding(Scaled), { name: 'a', part: { amount: 2, note: 'a' } }), { name: 'b' })
        .part.amount,
    ).toBe(200);
  });

  it('keeps an id and a cache that the creator does not take, and works out again what follows from the changes', () => {
    let ids = 0;
    @Creator(({ title }) => new Post(title))
    class Post {
      @Field() @ReadOnly() id: number = ++ids;
      @Field() title: string;
      @Field() @ReadOnly() slug: string;
      @Ignore() cache?: number[];
      constructor(title: string) {
        this.title = title;
        this.slug = title.toLowerCase();
      }
    }
    const post = Object.assign(deserialize(Post, { title: 'A' }), { cache: [1] });
    expect(applyPatch(post, { title: 'B' })).toEqual({ id: post.id, title: 'B', slug: 'b', cache: [1] });
  });

  it('refuses to work something out from a value that was changed twice', () => {
    const Line: any = model({ price: [Field(Number)], count: [Field(Number)] }, [
      Creator(({ price, count }) =>
        Object.assign(new Line(), { price: price * 100, count, total: price * 100 * count }),
      ),
    ]);
    expect(
      faults(() => applyPatch(deserialize(Line, { price: 1, count: 1 }) as any, { count: 2 }))[0],
    ).toMatch('Model.total');
  });
});

describe('a patch to an instance of a subclass', () => {
  class User {
    @Field() name!: string;
    @Field() email!: string;
  }
  @Check((spy: Spy) => spy.name !== spy.alias)
  class Spy extends User {
    @Field() @MaxLength(3) override name: string = 'a';
    @WriteOnly() override email: string = 'a@b.c';
    @Field() alias: string = 'z';
  }
  const Team = model({ lead: [Field(User)], others: [Field(t.record(User))] });
  const team = () => Object.assign(new Team(), { lead: new Spy(), others: { a: new Spy() } });

  it('keeps its class, and so what it hides', () => {
    const after = applyPatch(team(), { lead: { name: 'b' }, others: { a: { name: 'c' } } });
    expect([after.lead, after.others.a]).toStrictEqual([
      Object.assign(new Spy(), { name: 'b' }),
      Object.assign(new Spy(), { name: 'c' }),
    ]);
    expect(serialize(after)).toEqual({ lead: { name: 'b' }, others: { a: { name: 'c' } } });
  });

  it("is held to that class's rules, and to the declared class's keys", () => {
    expect(thrown(() => applyPatch(team(), { lead: { name: 'long' } }))).toEqual(['too_big lead.name']);
    expect(thrown(() => applyPatch(team(), { lead: { name: 'z' } }))).toEqual(['custom lead']);
    expect(thrown(() => applyPatch(team(), { lead: { alias: 'y' } }))).toEqual(['unknown_key lead.alias']);
  });

  it('keeps its class when it is patched as another', () => {
    expect(applyPatch(new Spy(), { name: 'b' }, { as: pickOf(User, ['name']) })).toBeInstanceOf(Spy);
    expect(applyPatch(new Spy(), { name: 'b' }, { as: User })).toBeInstanceOf(Spy);
  });

  it("does not skip that class's async checks", async () => {
    @CheckAsync(async () => false)
    class Vetted extends Spy {}
    const vetted = Object.assign(team(), { lead: new Vetted() });
    expect(faults(() => applyPatch(vetted, { lead: {} }))[0]).toMatch('applyPatchAsync');
    await expect(applyPatchAsync(vetted, { lead: {} })).rejects.toThrow('lead is not valid');
  });
});

describe('what a patch does not name', () => {
  it('stays absent though it has an initializer, stays bound to its own instance, and stays hidden', () => {
    const mark = Symbol('mark');
    class Card {
      @Field() title!: string;
      @Field() @Optional() colour?: string = 'red';
      describe = () => this.title;
    }
    const card = Object.defineProperty(deserialize(Card, { title: 'a' }), mark, { value: 1 });
    delete card.colour;
    const after = applyPatch(card, { title: 'b' });
    expect(['colour' in after, after.describe(), Object.getOwnPropertyDescriptor(after, mark)]).toEqual([
      false,
      'b',
      expect.objectContaining({ value: 1, enumerable: false }),
    ]);
  });

  it('is not doubled in a map whose keys are objects', () => {
    const id = '65f000000000000000000001';
    const Scores = model({ by: [Field(t.map(ObjectId, Number))] });
    const after = applyPatch(
      deserialize(Scores, { by: { [id]: 1 } }),
      deserialize(t.patch(Scores), { by: { [id]: 2 } }),
    );
    expect(serialize(after)).toEqual({ by: { [id]: 2 } });
  });
});

describe('a setter that writes into an object of another class', () => {
  class Props {
    title = '';
  }
  class Sealed {
    #value = '';
    set(value: string) {
      this.#value = value;
    }
    get() {
      return this.#value;
    }
  }
  class Page {
    url = new URL('https://example.com/');
    props = new Props();
    sealed = new Sealed();
    @Field(String) get path() {
      return this.url.pathname;
    }
    set path(value) {
      this.url.pathname = value;
    }
    @Field(String) get title() {
      return this.props.title;
    }
    set title(value) {
      this.props.title = value;
    }
    @Field(String) get note() {
      return this.sealed.get();
    }
    set note(value) {
      this.sealed.set(value);
    }
  }
  const given = { path: '/a', title: 'a', note: 'a' };

  it('gets a copy of that object, and leaves the original as it was', () => {
    const page = deserialize(Page, given);
    const patched = applyPatch(page, { path: '/b', title: 'b' });
    expect([serialize(page), serialize(patched)]).toEqual([given, { path: '/b', title: 'b', note: 'a' }]);
  });

  it('is a fault where the object cannot be copied', () => {
    const page = deserialize(Page, given);
    expect(faults(() => applyPatch(page, { note: 'b' }))[0]).toMatch('writes into sealed');
    expect(page.note).toBe('a');
  });
});

describe('an instance as a patch', () => {
  class Post {
    @Field() title!: string;
    @Field() @ReadOnly() @Optional(0) views!: number;
    loadedAt = Date.now();
  }
  const stored = () => Object.assign(deserialize(Post, { title: 'a' }), { views: 7 });

  it('changes nothing that it holds without having been sent', () => {
    expect(serialize(applyPatch(stored(), deserialize(Post, { title: 'b' })))).toEqual({
      title: 'b',
      views: 7,
    });
  });

  it('is still refused a read-only value of its own', () => {
    expect(() => applyPatch(deserialize(Post, { title: 'a' }), stored())).toThrow('views is read-only');
  });
});
