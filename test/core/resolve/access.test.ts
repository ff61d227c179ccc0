import { randomUUID } from 'node:crypto';
import { inspect } from 'node:util';
import * as m from 'strict-mapper';
import {
  applyPatch,
  createMapper,
  deserialize,
  Field,
  Ignore,
  jsonSchema,
  Optional,
  Rename,
  serialize,
  ServerOnly,
  t,
  tryDeserialize,
  WritableBy,
} from 'strict-mapper';
import { faults, issuesOf, messages, model, places, thrown } from '../../support/outcomes.js';

class Plan {
  @Field() name!: string;
  @Field(t.int) @Optional(10) @WritableBy('admin', 'billing') @m.Max(1000) limit!: number;
}

class Account {
  @Field() email!: string;
  @Field() @Optional() @WritableBy('admin') role?: string;
  @Field() @Optional(false) @ServerOnly() banned!: boolean;
  @Field(Plan) @Optional() plan?: Plan;
  @Field([Plan]) @Optional() past?: Plan[];
  @Field(t.record(Plan)) @Optional() byTeam?: Record<string, Plan>;
}

const store = createMapper({ storage: true });
const gold = { name: 'gold', limit: 500 };
const STORED = { email: 'a', role: 'editor', banned: true, plan: gold, past: [gold], byTeam: { x: gold } };
const stored = () => store.deserialize(Account, STORED);
const admin = { view: 'admin' };
const STRICT = { unknown: 'reject' } as const;
const keysOf = (schema: any) => Object.keys(schema.properties);

describe('@ServerOnly', () => {
  it.each([undefined, 'json', 'v1', 'mongo'])('is not read, written or described as %s', (representation) => {
    const api = createMapper({ representation, view: 'admin' });
    expect(api.deserialize(Account, { email: 'a', banned: true })).toEqual({ email: 'a' });
    expect(places(api.tryDeserialize(t.patch(Account), { banned: null }, STRICT))).toEqual([
      'unknown_key banned',
    ]);
    expect(api.serialize({ rows: [stored()] })).not.toHaveProperty('rows.0.banned');
    expect(api.stringify(stored(), { side: 'client' })).not.toContain('banned');
    for (const io of ['input', 'output'] as const)
      expect(JSON.stringify(api.jsonSchema(Account, { io }))).not.toContain('banned');
    expect(api.serialize(stored(), { storage: true })).toEqual(STORED);
  });

  it('is in no issue and no log', () => {
    const Login = model({ name: [Field(String)], token: [Field(t.int), ServerOnly()] });
    expect(
      JSON.stringify(issuesOf(store.tryDeserialize(Login, { name: 'a', token: 's3cret' }))),
    ).not.toContain('s3cret');
    const undo = m.sealModels();
    const login = store.deserialize(Login, { name: 'a', token: 4711 });
    const shown = inspect(login) + JSON.stringify(login);
    undo();
    expect(shown).not.toContain('4711');
  });

  it('cannot come in or go out through @Rest', () => {
    const Open = model({ isBanned: [Field(Boolean), Optional(), ServerOnly()], others: [m.Rest()] });
    expect(deserialize(Open, { isBanned: true, is_banned: true, a: 1 })).toEqual({ others: { a: 1 } });
    expect(serialize(Object.assign(new Open(), { isBanned: true, others: { isBanned: true } }))).toEqual({});
  });

  it('stays hidden where a subclass that adds it is written as its base', () => {
    const Quiet = m.decorate(class extends Plan {}, { name: [ServerOnly()] });
    expect(serialize(Object.assign(new Quiet(), gold), { as: Plan })).toEqual({ limit: 500 });
  });
});

describe('@WritableBy', () => {
  const body = { email: 'a', role: 'owner', plan: gold };

  it('is read-only outside its views, and is written in all', () => {
    for (const view of [undefined, 'user', ['user', 'Admin']]) {
      expect(deserialize(Account, body, { view })).toEqual({ email: 'a', plan: { name: 'gold', limit: 10 } });
      expect(places(m.tryParse(Account, JSON.stringify(body), { view, ...STRICT }))).toEqual([
        'read_only plan.limit',
        'read_only role',
      ]);
    }
    expect(deserialize(Account, body, { view: ['user', 'admin'] })).toEqual(body);
    expect(deserialize(Account, body, { view: 'billing' })).toEqual({ email: 'a', plan: gold });
    expect(serialize(stored())).toMatchObject({ role: 'editor', plan: gold });
  });

  it('holds in a form, and its rules run for whoever may write it', () => {
    const form = { email: 'a', 'plan[name]': 'x', 'plan[limit]': '5000' };
    expect(deserialize(Account, form, { from: 'form' }).plan!.limit).toBe(10);
    expect(places(tryDeserialize(Account, form, { from: 'form', ...admin }))).toEqual(['too_big plan.limit']);
  });

  it('takes effect for a mapper that had the view before any class named it', () => {
    const early = createMapper({ view: 'latecomer' });
    early.deserialize(Plan, gold);
    expect(early.deserialize(model({ a: [Field(Number), WritableBy('latecomer')] }), { a: 1 })).toEqual({
      a: 1,
    });
  });

  it('may be write-only too', () => {
    const Reset = model({ pin: [Field(String), Optional(), WritableBy('admin'), m.WriteOnly()] });
    expect([deserialize(Reset, { pin: '1' }), deserialize(Reset, { pin: '1' }, admin)]).toEqual([
      {},
      { pin: '1' },
    ]);
  });

  it('is described as the view reads it', () => {
    expect(keysOf(jsonSchema(Plan, STRICT))).toEqual(['name']);
    expect(keysOf(jsonSchema(Plan, { ...STRICT, ...admin }))).toEqual(['name', 'limit']);
  });

  it.each([
    ['a subclass', class extends Account {}],
    [
      'a subclass with a rule of its own',
      m.decorate(class extends Account {}, { role: [m.Enum(['owner']), Optional()] }),
    ],
    ['partialOf', m.partialOf(Account)],
    ['pickOf', m.pickOf(Account, ['email', 'role', 'banned'])],
    ['intersectionOf', m.intersectionOf(Account, model({ role: [Field(String)], banned: [Field(Boolean)] }))],
  ])('holds in %s, as @ServerOnly does', (_, type: any) => {
    const input = { email: 'a', role: 'owner', banned: true };
    expect(deserialize(type, input)).toEqual({ email: 'a' });
    expect(deserialize(type, input, admin)).toEqual({ email: 'a', role: 'owner' });
  });

  it('is refused with no name, and on a tag', () => {
    expect(faults(() => jsonSchema(model({ a: [Field(String), (WritableBy as any)()] })))[0]).toContain(
      'one name or more',
    );
    for (const lock of [WritableBy('admin'), ServerOnly()]) {
      const type = t.tagged({ a: model({ kind: [Field(String), lock] }) }, { tag: 'kind' });
      expect(faults(() => jsonSchema(type))[0]).toContain('any input names its case');
    }
  });
});

describe('a patch', () => {
  const patched = (changes: object, options?: m.MapperOptions) =>
    store.serialize(applyPatch(stored(), deserialize(t.patch(Account), changes, options)));

  it('cannot wipe a field with null, unless its view may write it', () => {
    const wipe = { role: null, plan: { limit: null } };
    expect(patched(wipe)).toEqual(STORED);
    expect(thrown(() => patched(wipe, STRICT))).toEqual(['read_only plan.limit', 'read_only role']);
    expect(patched(wipe, admin)).toEqual({ ...STORED, role: undefined, plan: { name: 'gold', limit: 10 } });
  });

  it.each([
    [{ plan: null }, 'plan'],
    [{ past: [] }, 'past'],
    [{ past: null }, 'past'],
    [{ byTeam: null }, 'byTeam'],
    [{ byTeam: { x: null } }, 'byTeam.x'],
  ])('cannot take one away with what holds it: %j', (changes, path) => {
    const result = m.tryParse(t.patch(Account), JSON.stringify(changes));
    expect(places(result)).toEqual([`read_only ${path}`]);
    expect(messages(result)).toEqual(['cannot be replaced or removed, as a part of it is read-only']);
    expect(thrown(() => applyPatch(stored(), changes as never))).toEqual([`read_only ${path}`]);
    expect(patched(changes, admin)).not.toEqual(STORED);
  });

  it('may go into what holds one, and add an entry beside it', () => {
    expect(patched({ plan: { name: 'new' }, byTeam: { y: { name: 'y', limit: 99 } } })).toEqual({
      ...STORED,
      plan: { name: 'new', limit: 500 },
      byTeam: { x: gold, y: { name: 'y', limit: 10 } },
    });
  });

  it('may replace a reference to a model that has one', () => {
    const Owned = model({ id: [Field(String)], role: [Field(String), WritableBy('admin')] });
    const Post = model({ authors: [Field([t.ref(Owned)])] });
    expect(deserialize(t.patch(Post), { authors: ['b'] })).toEqual({ authors: ['b'] });
  });

  it('cannot replace a list of a derived class that leaves the field out', () => {
    const Changes = model({ past: [Field([m.omitOf(Plan, ['limit'])])] });
    expect(places(tryDeserialize(t.patch(Changes), { past: [] }, admin))).toEqual(['read_only past']);
  });

  it('is applied under the view that it was read under, and a copy of it under the view given', () => {
    const changes = deserialize(t.patch(Account), { role: 'owner' }, admin);
    expect(store.applyPatch(stored(), changes).role).toBe('owner');
    expect(applyPatch(stored(), deserialize(m.partialOf(Account), { role: 'owner' }, admin)).role).toBe(
      'owner',
    );
    expect(thrown(() => applyPatch(stored(), { ...changes }))).toEqual(['read_only role']);
    expect(applyPatch(stored(), { ...changes }, admin).role).toBe('owner');
    expect(thrown(() => store.applyPatch(stored(), { banned: false }, admin))).toEqual(['read_only banned']);
  });

  it('that is a whole body leaves alone what the body could not set, whatever its default gave', () => {
    class Key {
      @Field() label!: string;
      @Field() @Optional(() => randomUUID()) @WritableBy('admin') secret!: string;
      @Field(t.json) @Optional(() => ({ at: [randomUUID()] })) @WritableBy('admin') meta!: m.JsonValue;
      @Field() @ServerOnly() salt: string = randomUUID();
    }
    const key = deserialize(Key, { label: 'old' });
    expect(applyPatch(key, deserialize(Key, { label: 'new' }) as never)).toEqual({ ...key, label: 'new' });
  });
});

describe('storage with no representation', () => {
  class User {
    @Field() @Rename('id', { in: 'json' }) publicId!: string;
    @Field() @Ignore({ in: 'json' }) id!: number;
    @Field() @Ignore({ in: 'json' }) banned!: boolean;
    @Field() @Optional() @m.WriteOnly({ in: 'json' }) hash?: string;
    @Field() @m.ReadOnly({ in: 'json' }) @m.Output(() => 'hidden', { in: 'json' }) note!: string;
    @Field() @Ignore() scratch?: string;
  }
  const values = { publicId: 'p', id: 7, banned: true, hash: 'h', note: 'n' };
  const user = Object.assign(new User(), values, { scratch: 's' });

  it('keeps what only the API leaves out, under the names that it had', () => {
    expect(store.serialize(user)).toEqual({ id: 'p', '~id': 7, banned: true, hash: 'h', note: 'n' });
    expect(store.parse(User, store.stringify(user))).toEqual(values);
  });

  it('reads an entry that was written without those', () => {
    expect(store.parse(User, '{"id":"p","note":"n"}')).toEqual({ publicId: 'p', note: 'n' });
  });

  it('leaves them out where it was told to be json', () => {
    const Row = model({ a: [Field(Number)], banned: [Field(Boolean), Ignore({ in: 'json' })] });
    expect(store.serialize({ a: 1, banned: true }, { as: Row, representation: 'json' })).toEqual({ a: 1 });
  });
});

it('a default function that wants the object is told about @Creator', () => {
  const slugOf = (self: any) => self.title.toLowerCase();
  const Post = model({ title: [Field(String)], slug: [Field(String), Optional(slugOf as never)] });
  expect(faults(() => deserialize(Post, { title: 'A' }))[0]).toMatch(/Model\.slug: .*use @Creator/);
  expect(deserialize(model({ id: [Field(String), Optional(randomUUID)] }), {}).id).toHaveLength(36);
});

describe('a locked field', () => {
  it.each<[string, any, unknown]>([
    ['set', t.set(Plan), []],
    ['union', t.union(String, Plan), 'none'],
    ['tuple', t.tuple(Plan), [{ name: 'a' }]],
    ['tagged type', t.tagged({ plan: Plan }), { plan: { name: 'a' } }],
  ])('keeps a patch from replacing the %s that holds it', (_, type, held) => {
    const Changes = t.patch(model({ held: [Field(type)] }));
    expect(places(tryDeserialize(Changes, { held }))).toEqual(['read_only held']);
    expect(places(tryDeserialize(Changes, { held }, admin))).toEqual([]);
  });

  it('is unlocked by a new @Field in a subclass', () => {
    class Open extends Account {
      @Field() declare role: string;
      @Field() declare banned: boolean;
    }
    const input = { email: 'a', role: 'owner', banned: true };
    expect(deserialize(Open, input)).toEqual(input);
  });

  it('that is server-only gets its default only from storage', () => {
    expect(deserialize(Account, { email: 'a' })).not.toHaveProperty('banned');
    expect(store.deserialize(Account, { email: 'a' }).banned).toBe(false);
  });
});

it('a field that only JSON ignores is read and sent in a second representation', () => {
  const as = model({ banned: [Field(Boolean), Ignore({ in: 'json' })] });
  const v2 = createMapper({ representation: 'v2' });
  expect(v2.serialize(v2.deserialize(as, { banned: true }))).toEqual({ banned: true });
});
