import { inspect } from 'node:util';
import { BehaviorSubject } from 'rxjs';
import {
  createMapper,
  deserialize,
  Field,
  Ignore,
  MappingError,
  OmitIf,
  Optional,
  Output,
  parse,
  redact,
  Rename,
  sealModels,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { issuesOf } from '../../support/outcomes.js';

class User {
  @Field() name: string = 'Ada';
  @Field() @WriteOnly() @Rename('pw') password: string = 'SECRET-password';
  @Field() @Ignore({ in: 'json' }) hash: string = 'SECRET-hash';
  @Field() @Views('admin') note: string = 'SECRET-note';
}
const MASKED = { name: 'Ada', password: '[hidden]', hash: '[hidden]', note: '[hidden]' };

class Team {
  @Field(User) @Optional() lead?: User;
  @Field([User]) @Optional() members?: User[];
}

const shown = (value: unknown) => inspect(value, { depth: null, showHidden: true, getters: true });

describe.each(['not sealed', 'sealed'])('redact, %s', (mode) => {
  let unseal: (() => void) | undefined;
  beforeAll(() => void (unseal = mode === 'sealed' ? sealModels() : undefined));
  afterAll(() => unseal?.());

  it('masks a model wherever it is, and leaves the original', () => {
    const user = new User();
    class Box {
      constructor(readonly inner: unknown) {}
    }
    const key = Symbol('key');
    const given = {
      list: [[user]],
      map: new Map([[user, user]]),
      set: new Set([user]),
      box: new Box(user),
      [key]: user,
    };
    expect(redact(given)).toEqual({
      list: [[MASKED]],
      map: new Map([[MASKED, MASKED]]),
      set: new Set([MASKED]),
      box: { inner: MASKED },
      [key]: MASKED,
    });
    expect(redact(Object.freeze(new User()))).toEqual(MASKED);
    expect(Object.entries(user)).toEqual(Object.entries(new User()));
  });

  it('gives back what has no parts', () => {
    for (const value of [undefined, null, 1, 1n, 'a', new Date(), Buffer.from('a'), /a/])
      expect(redact(value)).toBe(value);
  });

  it('masks what a model does not declare, an @Output replaces or an @OmitIf leaves out', () => {
    class Card {
      #owner = 'Ada';
      undeclared = 'SECRET';
      @Field() @Output((self: Card) => self.digits.slice(-4)) digits: string = 'SECRET-4242';
      @Field() @OmitIf((value) => value === 'SECRET') first: string = 'SECRET';
      @Field() @OmitIf((value) => value === 'SECRET') second: string = 'shown';
      @Field(String) get owner() {
        return this.#owner;
      }
    }
    expect(redact(new Card())).toEqual({
      undeclared: '[hidden]',
      digits: '[hidden]',
      first: '[hidden]',
      second: 'shown',
      owner: 'Ada',
    });
  });

  it('masks a row where a model is declared', () => {
    const team = Object.assign(new Team(), { lead: { note: 'SECRET' }, members: [{ hash: 'SECRET' }] });
    expect(redact(team)).toEqual({ lead: { note: '[hidden]' }, members: [{ hash: '[hidden]' }] });
  });

  it('masks a patch, and each part of it', () => {
    const text = '{"lead":{"note":"SECRET"}}';
    for (const patch of [parse(t.patch(Team), text), deserialize(t.patch(Team), JSON.parse(text))]) {
      expect(patch).toStrictEqual({ lead: { note: 'SECRET' } });
      expect(redact(patch)).toEqual({ lead: { note: '[hidden]' } });
      expect(redact(patch.lead)).toEqual({ note: '[hidden]' });
    }
  });

  it('goes by name in a plain object', () => {
    expect(redact({ ...new User(), context: 'App' })).toEqual({ ...MASKED, context: 'App' });
    expect(redact({ body: { pw: 'a', PASS_WORD: 'b' } })).toEqual({
      body: { pw: '[hidden]', PASS_WORD: '[hidden]' },
    });
    expect(redact({ hash: 'abc', note: 'of no user' })).toEqual({ hash: 'abc', note: 'of no user' });
  });

  it("runs a wrapper's toJSON on masked models, and a model's own", () => {
    const user = new User();
    class Envelope {
      constructor(readonly user: User) {}
      toJSON() {
        return { values: Object.values(this.user), user: this.user };
      }
    }
    class Careless extends User {
      override toJSON() {
        return { hash: this.hash, kind: 'careless' };
      }
    }
    expect(redact(new Envelope(user))).toEqual({ values: ['Ada'], user: MASKED });
    expect(redact(new Careless())).toEqual({ hash: '[hidden]', kind: 'careless' });
    expect(JSON.stringify(redact({ hidden: { toJSON: () => user } }))).not.toContain('SECRET');
  });

  it('copies errors with their class, causes and members', () => {
    class Refusal extends Error {
      #status = 403;
      readonly user = new User();
      get status() {
        return this.#status;
      }
      toJSON() {
        return { status: this.#status, user: this.user };
      }
    }
    const cause = new AggregateError([new Refusal('no entry with SECRET-password')], 'all failed');
    const copy: any = redact(new TypeError('outer', { cause }));
    expect(copy).toBeInstanceOf(TypeError);
    expect(copy.stack).toContain('redact.test.ts');
    expect(copy.cause.errors[0]).toBeInstanceOf(Refusal);
    expect(copy.cause.errors[0]).toMatchObject({
      message: 'no entry with [hidden]',
      status: 403,
      user: MASKED,
    });
    expect(shown(copy) + JSON.stringify(copy.cause.errors)).not.toContain('SECRET');
    expect(redact(new DOMException('late', 'TimeoutError'))).toMatchObject({
      name: 'TimeoutError',
      message: 'late',
    });
  });

  it('never throws, and ends', () => {
    const fail = () => {
      throw new Error('SECRET');
    };
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const cycle: any = { user: new User() };
    cycle.self = cycle;
    class Faulty {
      @Field() list: string[] = ['a'];
      @Field() @Ignore() key: string = 'SECRET';
    }
    const getter = Object.defineProperty({}, 'a', { get: fail, enumerable: true });
    expect(redact([getter, { toJSON: fail }, proxy, cycle, new Faulty()])).toEqual([
      { a: '[unreadable]' },
      '[unreadable]',
      '[unreadable]',
      { user: MASKED, self: '[circular]' },
      { list: ['a'], key: '[hidden]' },
    ]);

    let reads = 0;
    const endless = (): object => ({
      get left() {
        return (reads++, endless());
      },
      get right() {
        return (reads++, endless());
      },
    });
    expect(JSON.stringify(redact(endless()))).toContain('[too large]');
    expect(reads).toBeLessThanOrEqual(200_400);

    let deep: object = new User();
    for (let level = 0; level < 100_000; level++) deep = [deep];
    expect(JSON.stringify(redact(deep))).toMatch(/^\[+"\[too large\]"\]+$/);
  });

  it('ends on a list, a Set or a Map of any length', () => {
    function* endless(item: unknown) {
      for (;;) yield item;
    }
    const sparse = redact(new Array(2 ** 32 - 1));
    expect([sparse.length, sparse.at(-1)]).toEqual([200_001, '[too large]']);
    expect(redact(Object.assign(new Set(), { [Symbol.iterator]: () => endless(1) }))).toEqual(
      new Set([1, '[too large]']),
    );
    expect(redact(Object.assign(new Map(), { [Symbol.iterator]: () => endless([1, 2]) }))).toEqual(
      new Map<unknown, unknown>([
        [1, 2],
        ['[too large]', '[too large]'],
      ]),
    );
  });

  it('masks a text whole where an error has too many values to look for', () => {
    const rows = Array.from({ length: 1000 }, (_, index) => ({
      password: `SECRET-${index}`,
      message: `SECRET-${index} is weak`.padEnd(200, '.'),
    }));
    const copy = redact(Object.assign(new Error('SECRET-7 is weak'), { rows }));
    expect([copy.message, copy.rows[0]?.message]).toEqual(['[hidden] is weak', '[hidden]']);
    expect(JSON.stringify(copy)).not.toContain('SECRET');
  });

  it('goes into an observable, though it has a pipe', () => {
    expect(shown(redact(new BehaviorSubject(new User())))).not.toContain('SECRET');
  });

  it('masks an issue about a field that is only hidden from output', () => {
    const stored = { name: 1234, pw: 'x', hash: 777_777, note: 777_777 };
    const issues = issuesOf(createMapper({ storage: true }).tryDeserialize(User, stored));
    expect(JSON.stringify(issues)).toContain('777777');
    for (const value of [issues, new MappingError(issues)]) {
      expect(shown(redact(value))).toContain('got 1234');
      expect(shown(redact(value))).not.toContain('777777');
    }
  });

  it('copies a shared part once', () => {
    let shared: object = new User();
    for (let level = 0; level < 100; level++) shared = { a: shared, b: shared };
    let copy: any = redact(shared);
    for (let level = 0; level < 100; level++) copy = copy.b;
    expect(copy).toEqual(MASKED);
  });
});
