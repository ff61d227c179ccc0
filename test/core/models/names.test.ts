import {
  Alias,
  Check,
  Combine,
  createMapper,
  deserialize,
  Field,
  Flatten,
  Ignore,
  IgnoreUnknown,
  MinLength,
  Naming,
  OmitIf,
  Optional,
  ReadOnly,
  Rename,
  Rest,
  serialize,
  Source,
  StrictUnknown,
  t,
  tryDeserialize,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { faults, model, places, thrown } from '../../support/outcomes.js';

describe('names', () => {
  it.each([
    ['snake_case', ['user_id', 'html_url', 'parse_xml_text', 'line2', '_private_note']],
    ['kebab-case', ['user-id', 'html-url', 'parse-xml-text', 'line2', '_private-note']],
    ['PascalCase', ['UserId', 'HtmlUrl', 'ParseXmlText', 'Line2', '_PrivateNote']],
    ['SCREAMING_SNAKE_CASE', ['USER_ID', 'HTML_URL', 'PARSE_XML_TEXT', 'LINE2', '_PRIVATE_NOTE']],
    ['camelCase', ['userId', 'htmlUrl', 'parseXmlText', 'line2', '_privateNote']],
  ] as const)('writes %s', (naming, keys) => {
    const properties = ['userID', 'html_url', 'parseXMLText', 'line2', '_privateNote'];
    const Named = model(Object.fromEntries(properties.map((name) => [name, [Field(Number), Optional(1)]])));
    expect(Object.keys(serialize(deserialize(Named, {}), { naming }) as object)).toEqual(keys);
  });

  it('lets a rename beat the class, and the class beat the mapper', () => {
    const Named = model({ aB: [Field(Number), Rename('x.y')], cD: [Field(Number)] }, [
      Naming((name) => `${name}!`),
    ]);
    expect(deserialize(Named, { 'x.y': 1, 'cD!': 2 }, { naming: 'snake_case' })).toEqual({ aB: 1, cD: 2 });
  });

  it('takes a value from whichever path is there, the main one first', () => {
    const Item = model({ id: [Field(Number), Rename(['type1', 'id']), Alias(['type2', 'id'], 'legacy')] }, [
      StrictUnknown(),
    ]);
    const inputs = [
      { type2: { id: 2 } },
      { type2: { id: 2 }, type1: { id: 1 } },
      { legacy: 3, type2: { id: 2 } },
      { legacy: 3 },
    ];
    expect(inputs.map((input) => deserialize(Item, input).id)).toEqual([2, 1, 2, 3]);
    expect(serialize(deserialize(Item, { legacy: 3 }))).toEqual({ type1: { id: 3 } });
    expect(places(tryDeserialize(Item, { type2: { id: 'x' } }))).toEqual(['invalid_type type2.id']);
    expect(places(tryDeserialize(Item, {}))).toEqual(['missing type1.id']);
    expect(places(tryDeserialize(Item, { type1: [] }))).toEqual(['invalid_type type1']);
  });

  it('converts one layout to another', () => {
    const Person = model(
      {
        fullName: [Field(String), Rename(['who', 'name'], { in: 'partner' }), Rename('name')],
        birthYear: [Field(Number)],
        note: [Field(String), Optional(), Ignore({ in: ['partner', 'v1'] })],
      },
      [Naming('SCREAMING_SNAKE_CASE', { in: 'partner' })],
    );
    const person = createMapper({ representation: 'partner' }).deserialize(Person, {
      who: { name: 'Ada' },
      BIRTH_YEAR: 1815,
      NOTE: 'x',
    });
    expect(serialize(person)).toEqual({ name: 'Ada', birthYear: 1815 });
  });

  it('replaces all the rules of a redeclared property, and inherits the rest with their scopes', () => {
    @Naming('snake_case', { in: 'v1' })
    class Base {
      @Field() @MinLength(5) @Rename('n') theName!: string;
      @Field() @Rename('k', { in: 'v1' }) theKey!: string;
    }
    @Naming('kebab-case')
    class Child extends Base {
      @Field(String) override theName = '';
    }
    const child = deserialize(Child, { 'the-name': 'a', 'the-key': 'b' });
    expect(serialize(child, { representation: 'v1' })).toEqual({ the_name: 'a', k: 'b' });
    expect(places(tryDeserialize(Base, { n: 'a', theKey: 'b' }))).toEqual(['too_small n']);
  });
});

describe('@Combine', () => {
  const parts = { firstName: String, lastName: String };
  const join = ({ firstName, lastName }: { firstName: string; lastName: string }) =>
    `${firstName} ${lastName}`;

  it('makes one property of several keys, none of them unknown', () => {
    const Person = model({ name: [Combine(parts, join), MinLength(4)] }, [StrictUnknown()]);
    const ada = deserialize(Person, { firstName: 'Ada', lastName: 'Byron' });
    expect(ada).toEqual({ name: 'Ada Byron' });
    expect(serialize(ada)).toEqual({ name: 'Ada Byron' });
    expect(places(tryDeserialize(Person, { firstName: 'Ada' }))).toEqual(['missing lastName']);
    expect(places(tryDeserialize(Person, { firstName: 'A', lastName: 'B' }))).toEqual([
      'too_small firstName',
    ]);
    expect(places(tryDeserialize(Person, { firstName: 'A', lastName: 1 }, { failFast: true }))).toEqual([
      'invalid_type lastName',
    ]);
    expect(faults(() => serialize(ada, { storage: true }))[0]).toMatch('has no "split"');
  });

  it('writes the parts back with split, and may be absent as a whole', () => {
    const split = (name: string) => ({ firstName: name.split(' ')[0]!, lastName: name.split(' ')[1]! });
    const Person = model({ name: [Combine(parts, join, { split }), Optional()] }, [Naming('snake_case')]);
    expect(serialize(deserialize(Person, { first_name: 'Ada', last_name: 'Byron' }))).toEqual({
      first_name: 'Ada',
      last_name: 'Byron',
    });
    expect(Object.keys(deserialize(Person, {}))).toEqual([]);
    expect(places(tryDeserialize(Person, { last_name: 'Byron' }))).toEqual(['missing first_name']);
  });
});

describe('@Flatten', () => {
  @Check((address: Address) => address.city !== 'Atlantis' || { message: 'does not exist', path: 'city' })
  class Address {
    @Field() @Alias('town') city!: string;
    @Field() @Optional() @Rename(['geo', 'zip']) zip?: string;
    @Field() @ReadOnly() @Optional() verified?: boolean;
  }
  @StrictUnknown()
  class Order {
    @Field() @Flatten home!: Address;
    @Field() @Flatten({ prefix: 'bill_' }) @Optional() billing?: Address;
    @Field() @Optional() @Rename(['geo', 'lat']) lat?: number;
  }

  it('shares the parent with aliases and paths, under strict', () => {
    const order = deserialize(Order, { town: 'Oslo', geo: { zip: '1', lat: 2 }, bill_city: 'Bern' });
    expect(order).toEqual({ home: { city: 'Oslo', zip: '1' }, billing: { city: 'Bern' }, lat: 2 });
    expect(order.billing).toBeInstanceOf(Address);
    expect(serialize(order)).toEqual({ city: 'Oslo', geo: { zip: '1', lat: 2 }, bill_city: 'Bern' });
  });

  it('is absent from a form that leaves its numbers blank', () => {
    const Parcel = model({ size: [Field(model({ w: [Field(Number)] })), Flatten(), Optional()] });
    expect(Object.keys(deserialize(Parcel, { w: '' }, { from: 'form' }))).toEqual([]);
  });

  it('reports by the keys as they were sent', () => {
    expect(
      places(tryDeserialize(Order, { city: 'Oslo', bill_geo: { zip: '1', x: 1 }, verified: true, home: {} })),
    ).toEqual(['missing bill_city', 'unknown_key bill_geo.x', 'read_only verified', 'unknown_key home']);
    expect(places(tryDeserialize(Order, { city: 'Oslo', bill_city: 'Atlantis' }))).toEqual([
      'custom bill_city',
    ]);
    expect('billing' in deserialize(Order, { city: 'Oslo' })).toBe(false);
  });
});

describe('@Rest and @Source', () => {
  class Account {
    @Field() @ReadOnly() @Optional() role?: string;
    @Field() @WriteOnly() @Rename('pass_phrase', { in: 'partner' }) password!: string;
    @Field() @Views('admin') @Optional() @Rename(['meta', 'note']) note?: string;
    @Ignore() cacheKey?: string;
    @Field() id!: number;
  }
  class WithRest extends Account {
    @Rest() extra!: Record<string, unknown>;
  }
  class WithSource extends Account {
    @Source() raw!: Record<string, unknown>;
  }

  it('collects unknown keys, even under reject, and writes them back', () => {
    const account = deserialize(
      WithRest,
      { id: 1, password: 'p', colour: 'red', n: [1] },
      { unknown: 'reject' },
    );
    expect(account.extra).toEqual({ colour: 'red', n: [1] });
    expect(serialize(account)).toEqual({ id: 1, colour: 'red', n: [1] });
    expect(places(tryDeserialize(model({ rest: [Rest(Number)] }), { a: 1, b: 'x' }))).toEqual([
      'invalid_type b',
    ]);
  });

  it("never supplies a declared field's key, in any representation", () => {
    const account = deserialize(WithRest, {
      id: 1,
      password: 'p',
      role: 'admin',
      pass_phrase: 'x',
      cache_key: 'y',
      cacheKey: 'z',
    });
    expect(account.extra).toEqual({});
    account.extra = {
      role: 'admin',
      password: 'leak',
      pass_phrase: 'leak',
      id: 2,
      meta: { note: 'leak' },
      fine: true,
    };
    expect(serialize(account)).toEqual({ id: 1, fine: true });
    expect(serialize(account, { storage: true })).toEqual({ id: 1, password: 'p' });
  });

  it('keeps the other keys of the source, and writes the new value of a field', () => {
    const input = { z: 1, id: 1, password: 'p', role: 'admin', meta: { note: 'n', seen: true } };
    const account = deserialize(WithSource, input, { unknown: 'reject', readOnly: 'strip' });
    expect(account.raw).toEqual(input);
    expect(account.raw.meta).not.toBe(input.meta);
    account.id = 2;
    expect(JSON.stringify(serialize(account))).toBe('{"z":1,"id":2,"meta":{"seen":true}}');
    expect(serialize(account, { view: 'admin' })).toEqual({ z: 1, id: 2, meta: { note: 'n', seen: true } });
  });

  it('does not leak a hidden field that was read under another name', () => {
    const account = deserialize(WithSource, { id: 1, pass_phrase: 'secret' }, { representation: 'partner' });
    expect(serialize(account)).toEqual({ id: 1 });
    expect(
      serialize(deserialize(WithSource, { ID: 1, PASSWORD: 'secret' }, { naming: 'SCREAMING_SNAKE_CASE' })),
    ).not.toHaveProperty('PASSWORD');
  });

  it('is stored under its own key only if @Field says so', () => {
    const Kept = model({ id: [Field(Number)], extra: [Rest(), Field(t.record(t.json))] });
    expect(serialize(deserialize(Kept, { id: 1, a: 2 }), { storage: true })).toEqual({
      id: 1,
      extra: { a: 2 },
    });
  });

  it("does not leak a subclass's hidden field through the source of its base class", () => {
    class WithPin extends WithSource {
      @Field() @WriteOnly() pin!: string;
    }
    expect(
      serialize(deserialize(WithPin, { id: 1, password: 'p', pin: '1', z: 2 }), { as: WithSource }),
    ).toEqual({ id: 1, z: 2 });
  });

  it('never writes a source as a field of the API, since it holds the hidden ones', () => {
    const Kept = model({
      raw: [Source({ in: 'partner' }), Field(t.json)],
      password: [Field(String), WriteOnly()],
    });
    expect(serialize(deserialize(Kept, { password: 'secret' }, { representation: 'partner' }))).toEqual({});
  });

  it('refuses a model hidden in the rest, which could leak', () => {
    const account = deserialize(WithRest, { id: 1, password: 'p' });
    account.extra = { friend: deserialize(Account, { id: 2, password: 'q' }) };
    expect(thrown(() => serialize(account))).toEqual(['invalid_type friend']);
  });
});

it.each<[string, (scope: any) => any[], object]>([
  ['Alias', (scope) => [Field(Number), Alias('b', scope)], { b: 1 }],
  ['Flatten', (scope) => [Field(model({ b: [Field(Number)] })), Flatten(scope)], { b: 1 }],
  ['Combine', (scope) => [Field(Number), Combine({ b: Number }, ({ b }) => b, scope)], { b: 1 }],
])('@%s holds only in the representation that it names', (_, decorators, input) => {
  const Scoped = model({ a: decorators({ in: 'v2' }) });
  expect(places(tryDeserialize(Scoped, input, { representation: 'v2' }))).toEqual([]);
  expect(places(tryDeserialize(Scoped, input))).toEqual(['missing a']);
});

it('@OmitIf and @IgnoreUnknown hold only in the representation that they name', () => {
  const as = model({ a: [Field(Number), OmitIf(() => true, { in: 'v2' })] }, [IgnoreUnknown({ in: 'v2' })]);
  const outcomes = ['v2', 'json'].map((representation) => [
    serialize({ a: 1 }, { as, representation }),
    places(tryDeserialize(as, { a: 1, b: 1 }, { representation, unknown: 'reject' })),
  ]);
  expect(outcomes).toEqual([
    [{}, []],
    [{ a: 1 }, ['unknown_key b']],
  ]);
});
