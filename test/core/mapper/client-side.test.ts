import * as m from 'strict-mapper';
import { createMapper, Field, Optional, serialize, t } from 'strict-mapper';
import { faults, model, places, thrown } from '../../support/outcomes.js';

class Team {
  @Field() id!: string;
  @Field() name!: string;
}

@m.StrictUnknown()
class User {
  @Field() @m.ReadOnly() id!: string;
  @Field() @m.Email() @m.Trim() @m.Output((user: User) => ` ${user.email[0]}***`) email!: string;
  @Field() @m.WriteOnly() @m.MinLength(8) password!: string;
  @Field(t.int) @Optional(0) @m.Views('admin') @m.WritableBy('admin') strikes!: number;
  @Field(t.int) @m.Output((user: User) => `${user.cents / 100} €`, { type: String }) cents!: number;
  @Field(t.ref(Team)) team!: string | Team;
  @Field() joined!: Date;
  @Field() get hasPassword(): boolean {
    return Boolean(this.password);
  }
}

const client = createMapper({ side: 'client' });
const joined = new Date(0);
const team = Object.assign(new Team(), { id: 't', name: 'Core' });
const values = { id: '1', email: 'ada@b.c', password: 'long enough', strikes: 2, cents: 250, team, joined };
const user = Object.assign(new User(), values);

describe("side: 'client'", () => {
  it('reads outputs, getters and populated references as they were sent, and runs no rule', () => {
    const read = client.parse(User, m.stringify(user));
    expect(read).toBeInstanceOf(User);
    expect(read.team).toBeInstanceOf(Team);
    expect({ ...read }).toEqual({ id: '1', email: ' a***', cents: '2.5 €', team, joined, hasPassword: true });
  });

  it('reads a field of any view, and invents no default for one that was kept back', () => {
    expect(client.deserialize(User, serialize(user, { view: 'admin' })).strikes).toBe(2);
    expect(client.deserialize(User, serialize(user))).not.toHaveProperty('strikes');
  });

  it('holds a response to its types, and takes keys that a newer server adds', () => {
    const sent = serialize(user) as object;
    expect(places(client.tryDeserialize(User, { ...sent, id: undefined, joined: 1, added: true }))).toEqual([
      'missing id',
      'invalid_type joined',
    ]);
  });

  it('writes what the server reads in that view, with no hook', () => {
    const body = {
      email: 'ada@b.c',
      password: 'long enough',
      cents: 250,
      team: 't',
      joined: joined.toISOString(),
    };
    expect(client.serialize(user)).toEqual(body);
    expect(client.serialize(user, { view: 'admin' })).toEqual({ ...body, strikes: 2 });
    expect(client.serialize({ data: [user] })).toEqual({ data: [body] });
    expect(thrown(() => client.serialize({ ...values, password: undefined }, { as: User }))).toEqual([
      'missing password',
    ]);
  });

  it('writes a patch', () => {
    const changes = { id: '2', password: 'another one', strikes: null };
    expect(client.serialize(changes, { as: t.patch(User) })).toEqual({ password: 'another one' });
    expect(client.serialize(changes, { as: t.patch(User), view: 'admin' })).toEqual({
      password: 'another one',
      strikes: null,
    });
  });

  it("validates a form, and describes a request, by the server's rules", () => {
    expect(places(client.validate(Object.assign(new User(), values, { password: 'x' })))).toEqual([
      'too_small password',
    ]);
    expect(client.jsonSchema(User, { io: 'output' })).toEqual(m.jsonSchema(User));
  });

  it('reads a set whose items differ only in what is hidden', () => {
    const Key = model({ label: [Field(String)], secret: [Field(String), m.WriteOnly()] });
    const keys = m.deserialize(
      t.set(Key),
      ['1', '2'].map((secret) => ({ label: 'a', secret })),
    );
    expect(client.parse(t.set(Key), m.stringify(keys, { as: t.set(Key) })).size).toBe(2);
  });

  it('reads a combined field that has no split, and refuses to write it', () => {
    const Name = model({
      full: [Field(String), m.Combine({ a: String, b: String }, ({ a, b }) => `${a} ${b}`)],
    });
    const read = client.parse(Name, m.stringify(m.deserialize(Name, { a: 'A', b: 'L' })));
    expect(read).toEqual({ full: 'A L' });
    expect(faults(() => client.serialize(read))[0]).toContain('has no "split"');
  });

  it('has no storage', () => {
    expect(faults(() => createMapper({ side: 'client', storage: true }))[0]).toContain("no side: 'client'");
  });
});

describe('fillDefaults', () => {
  class Post {
    @Field([String]) @Optional([]) tags!: string[];
    @Field(t.int) @Optional(() => 1) @m.Nullable() rank!: number | null;
    @Field() @Optional('') @m.OmitIf((note) => note === '') note!: string;
    @Field() @Optional('x') @m.WriteOnly() pin!: string;
    @Field() @Optional() title?: string;
    @m.CreatedAt() createdAt!: Date;
  }
  const filling = createMapper({ fillDefaults: true });
  const written = (value: unknown, options?: m.WriteOptions) => {
    expect(filling.stringify(value, options)).toBe(JSON.stringify(filling.serialize(value, options)));
    return filling.serialize(value, options);
  };

  it('writes the default of an absent field, in an instance or a row, and changes neither', () => {
    const post = new Post();
    expect([written(post), written({}, { as: Post })]).toEqual(Array(2).fill({ tags: [], rank: 1 }));
    expect([post.tags, serialize(post)]).toEqual([undefined, {}]);
    expect(written({ tags: null, rank: null }, { as: Post, nulls: 'absent' })).toEqual({
      tags: [],
      rank: null,
    });
  });

  it('adds nothing to a patch', () => {
    expect([written({}, { as: t.patch(Post) }), written({}, { as: m.partialOf(Post) })]).toEqual([{}, {}]);
  });

  it('has the output schema require those fields and the timestamps', () => {
    expect(filling.jsonSchema(Post, { io: 'output' }).required).toEqual(['tags', 'rank', 'createdAt']);
    for (const schema of [
      m.jsonSchema(Post, { io: 'output' }),
      filling.jsonSchema(Post),
      filling.jsonSchema(t.patch(Post), { io: 'output' }),
      filling.jsonSchema(m.partialOf(Post), { io: 'output' }),
    ])
      expect(schema.required).toBeUndefined();
  });
});
