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
    const changes = { id: undefined, password: 'another one', strikes: null };
    expect(client.serialize(changes, { as: t.patch(User), view: 'admin' })).toEqual({
      password: 'another one',
      strikes: null,
    });
  });

  it('refuses each key of a patch that the server would not take, at any depth', () => {
    const Pay = model({
      salary: [Field(t.int), m.Rename('wage'), m.WritableBy('admin')],
      pin: [Field(String), m.WritableBy('admin'), m.WriteOnly()],
      hash: [Field(String), m.ServerOnly()],
    });
    const Staff = model({ user: [Field(User)], pay: [Field(Pay), m.Flatten({ prefix: 'pay_' })] });
    const changes = {
      user: { id: '2', hasPassword: true, emial: 'x' },
      pay: { salary: 1, pin: '1', hash: 'h' },
    };
    for (const write of [client.serialize, client.stringify])
      expect(thrown(() => write(changes, { as: t.patch(Staff) }))).toEqual([
        'read_only user.id',
        'read_only user.hasPassword',
        'unknown_key user.emial',
        'read_only pay_wage',
        'read_only pay_pin',
        'unknown_key hash',
      ]);
  });

  it('refuses them in a patch that lies in a list, or is an instance of a partial class', () => {
    const partial = Object.assign(new (m.partialOf(User))(), { strikes: 1 });
    expect(thrown(() => client.stringify([partial], { as: [t.patch(User)] }))).toEqual([
      'read_only [0].strikes',
    ]);
  });

  it('drops those fields from an instance, even as a patch', () => {
    expect(client.serialize(user, { as: t.patch(User) })).toEqual(client.serialize(user));
  });

  it('names a flattened or combined field that a patch cannot remove', () => {
    const Order = model({
      to: [Field(model({ city: [Field(String)] })), Optional(), m.Flatten({ prefix: 'to_' })],
      span: [Field(String), Optional(), m.Combine({ a: String }, ({ a }) => a, { split: (a) => ({ a }) })],
    });
    const as = t.patch(Order);
    for (const mapper of [client, createMapper()]) {
      expect(() => mapper.stringify({ to: null }, { as })).toThrow('to cannot be removed by a patch');
      expect(thrown(() => mapper.stringify({ span: null }, { as }))).toEqual(['invalid_type span']);
      expect(thrown(() => mapper.stringify({ to: 1 }, { as }))).toEqual(['invalid_type to']);
    }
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

describe("a union on the client's side", () => {
  const Key = model({ name: [Field(String)], secret: [Field(String), m.WriteOnly()] });
  const Hook = model({ name: [Field(String)], url: [Field(String)] });
  const Hidden = model({ iban: [Field(String), m.Views('admin')] });
  const hook = { name: 'n', url: 'u' };
  const read = (type: any, sent: unknown): any => {
    const value = client.parse(type, JSON.stringify(sent));
    expect(client.deserialize(type, sent)).toStrictEqual(value);
    return value;
  };

  it('is read as the first alternative that drops no key', () => {
    expect(read(t.union(Hidden, Key, Hook), hook)).toBeInstanceOf(Hook);
    expect(read(t.union(Hidden, Key, Hook), { name: 'n' })).toBeInstanceOf(Key);
    expect(read(t.union(Hidden, Key, Hook), {})).toBeInstanceOf(Hidden);
  });

  it('looks into lists, records, models and other unions', () => {
    expect(read(t.union([Key], [Hook]), [hook])).toEqual([hook]);
    expect(read(t.union(t.record(Key), t.record(Hook)), { a: hook })).toEqual({ a: hook });
    expect(read(t.union(t.union(Hidden, Key), Hook), hook)).toEqual(hook);
    const [Short, Long] = [Key, Hook].map((type) => model({ to: [Field(type)] }));
    expect(read(t.union(Short!, Long!), { to: hook })).toBeInstanceOf(Long);
  });

  it('drops the least where a newer server has added keys', () => {
    expect(read(t.union(Hidden, Key, Hook), { ...hook, added: 1 })).toEqual(hook);
    const Holder = model({ to: [Field(Hook)] });
    expect(read(t.union(Hidden, Holder), { to: { ...hook, a: 1, b: 2 } })).toEqual({ to: hook });
  });

  it('counts what a shared part drops against each alternative', () => {
    const Part = model({ inner: [Field(Key)] });
    const [First, Second] = [0, 1].map(() => model({ part: [Field(Part)] }));
    expect(read(t.union(First!, Second!), { part: { inner: hook } })).toBeInstanceOf(First);
  });

  it('writes a plain object as the alternative that knows all its keys', () => {
    const Named = model({ name: [Field(String)] });
    expect(client.stringify(hook, { as: t.union(Named, Hook) })).toBe(JSON.stringify(hook));
  });
});

describe('what the server may have kept back', () => {
  class Fields {
    @Field() name: string = '';
    @Field() @Optional() @m.Views('admin') level: number = 1;
    @Field() @Optional() @m.WriteOnly() pin: string = '0000';
    @Field() @Optional() @m.OmitIf((note) => note !== '') note: string = '';
    @Field() @Optional() @m.ServerOnly() hash: string = 'none';
    @m.Ignore() isOpen: boolean = true;
  }
  @m.Creator((fields) => Object.freeze(Object.assign(new Frozen(), fields)))
  class Frozen extends Fields {}
  class Private {
    #pin = '0000';
    @Field() name!: string;
    @Field() @Optional() @m.WriteOnly() get pin(): string {
      return this.#pin;
    }
    set pin(value: string) {
      this.#pin = value;
    }
    @Field() @m.Views('admin') get isWeak(): boolean {
      return this.#pin === '0000';
    }
  }

  it.each([Fields, Frozen])('gets no initializer in %p, and so is not written back', (type) => {
    const read = client.parse(type, '{"name":"a"}');
    expect(read).toBeInstanceOf(type);
    expect(Object.isFrozen(read)).toBe(type === Frozen);
    expect({ ...read }).toEqual({ name: 'a', isOpen: true });
    expect(client.stringify(read)).toBe('{"name":"a"}');
    expect(client.deserialize(type, { name: 'a', level: 5 }).level).toBe(5);
  });

  it('stays absent on a patched copy', () => {
    for (const type of [Fields, Frozen, Private]) {
      const patched = client.applyPatch(client.parse(type, '{"name":"a"}'), { name: 'b' });
      expect(client.stringify(patched)).toBe('{"name":"b"}');
    }
  });

  it("keeps the server's getter on a frozen instance and its patched copy", () => {
    @m.Creator((fields) => Object.freeze(Object.assign(new Locked(), fields)))
    class Locked extends Fields {
      @Field() get hasPin(): boolean {
        return Boolean(this.pin);
      }
    }
    const read = client.parse(Locked, '{"name":"a","hasPin":false}');
    expect([read.hasPin, client.applyPatch(read, { name: 'b' }).hasPin]).toEqual([false, false]);
  });

  it('is absent behind an accessor too, until it is set', () => {
    const read = client.parse(Private, '{"name":"a"}');
    expect([read.pin, read.isWeak, client.stringify(read)]).toEqual([undefined, undefined, '{"name":"a"}']);
    read.pin = '1234';
    expect(client.serialize(read)).toEqual({ name: 'a', pin: '1234' });
  });

  it("gets no default where the class's @OmitIf may have left it out", () => {
    const Tidy = model({ note: [Field(String), Optional('x')] }, [m.OmitIf((value) => value === '')]);
    expect(client.parse(Tidy, m.stringify({ note: '' }, { as: Tidy }))).toEqual({});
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

  it('gives getters and hooks the defaults, those of nested models too', () => {
    class Line {
      @Field() @Optional(2) count!: number;
    }
    class Cart {
      @Field() @Optional('x') @m.Output((cart: Cart) => cart.code.toUpperCase()) code!: string;
      @Field() @Optional(3) @m.WriteOnly() price!: number;
      @Field([Line]) lines!: Line[];
      @Field() get total(): number {
        return this.lines.reduce((sum, { count }) => sum + count * this.price, 0);
      }
    }
    const cart = Object.freeze(Object.assign(new Cart(), { lines: [new Line()] }));
    const sent = { code: 'X', lines: [{ count: 2 }], total: 6 };
    expect([written(cart), written({ lines: [{}] }, { as: Cart })]).toEqual([sent, sent]);
    expect([cart.code, cart.lines[0]!.count]).toEqual([undefined, undefined]);
  });

  it('makes a default once for the field and its hooks, async ones too', async () => {
    let made = 0;
    class Ticket {
      @Field() @Optional(() => ++made) id!: number;
      @Field() @m.Output(async (ticket: Ticket) => (await Promise.resolve(), ticket.id)) later!: number;
      @Field() get same(): number {
        return this.id;
      }
    }
    const sent: any = await filling.serializeAsync(new Ticket());
    expect(sent).toEqual({ id: made, later: made, same: made });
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

it('a client writes back the text of an @Output as the value', () => {
  const Card = model({ number: [Field(String), m.Output(() => '…42')] });
  const read = client.parse(Card, m.stringify({ number: '4242' }, { as: Card }));
  expect(client.serialize(read)).toEqual({ number: '…42' });
});

it('a client reads a response that lacks required fields as a partial class', () => {
  expect(places(client.tryDeserialize(Team, { id: 't' }))).toEqual(['missing name']);
  expect(client.deserialize(m.partialOf(Team), { id: 't' })).toEqual({ id: 't' });
});

it('fillDefaults does not require a timestamp that is optional', () => {
  class Post {
    @m.CreatedAt() @Optional() createdAt?: Date;
    @m.UpdatedAt() updatedAt!: Date;
  }
  expect(m.jsonSchema(Post, { io: 'output', fillDefaults: true }).required).toEqual(['updatedAt']);
});
