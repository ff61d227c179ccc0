import {
  applyPatch,
  Check,
  createMapper,
  Creator,
  decorate,
  deserialize,
  Enum,
  Field,
  formatIssues,
  Ignore,
  intersectionOf,
  MinLength,
  OmitIf,
  omitOf,
  Optional,
  Output,
  pickOf,
  ReadOnly,
  Rename,
  Rest,
  Result,
  serialize,
  Source,
  stringify,
  Subtypes,
  t,
  tryDeserialize,
  tryParse,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { faults, issuesOf, messages, model, places, thrown } from '../../support/outcomes.js';

describe('a derived class with a rest or a source', () => {
  it.each([
    ['a rest', Rest()],
    ['a source', Source()],
  ])('lets nothing that was left out through %s, either way', (_, catchall) => {
    const User = model({
      name: [Field(String)],
      password: [Field(String), WriteOnly(), Rename('pwd')],
      isAdmin: [Field(Boolean)],
      more: [catchall],
    });
    const input = { name: 'Ada', pwd: 'hunter2', isAdmin: true, is_admin: true, colour: 'red' };
    for (const Public of [
      omitOf(User, ['password', 'isAdmin']),
      pickOf(User, ['name', 'more']),
      omitOf(omitOf(User, ['password']), ['isAdmin']),
    ] as any[]) {
      expect(serialize(deserialize(Public, input))).toEqual({ name: 'Ada', colour: 'red' });
      expect(serialize(deserialize(User, input), { as: Public })).toEqual({ name: 'Ada', colour: 'red' });
    }
  });

  it('keeps out what the instance hides, whatever class it is written as', () => {
    const User = model({ password: [Field(String), WriteOnly()], raw: [Source()] });
    expect(
      serialize(deserialize(User, { password: 'hunter2', a: 1 }), { as: model({ raw: [Source()] }) }),
    ).toEqual({ a: 1 });
  });
});

describe('a property that is declared again', () => {
  class User {
    @Field() @WriteOnly() password!: string;
    @Field() @ReadOnly() role: string = 'user';
    @Field() @Views('admin') email!: string;
    @Ignore() salt: string = 's';
  }
  const input = { password: 'hunter22', role: 'admin', email: 'a@b.c', salt: 'x' };

  it('keeps who may see and set it, unless it has @Field', () => {
    class Stricter extends User {
      @MinLength(8) declare password: string;
      @MinLength(1) declare role: string;
      @MinLength(1) declare email: string;
      @MinLength(1) declare salt: string;
    }
    class Open extends Stricter {
      @Field() declare password: string;
    }
    const user = deserialize(Stricter, input);
    expect([serialize(user), serialize(user, { view: 'admin' }), user.salt]).toEqual([
      { role: 'user' },
      { role: 'user', email: 'a@b.c' },
      's',
    ]);
    expect(issuesOf(tryDeserialize(Stricter, { ...input, password: 'short' }))[0]!.params).toMatchObject({
      redacted: true,
    });
    expect(serialize(deserialize(Open, input))).toEqual({ password: 'hunter22', role: 'user' });
  });

  it('does so in an intersection too', () => {
    class Policy {
      @MinLength(8) password!: string;
    }
    expect(serialize(deserialize(intersectionOf(User, Policy), input))).toEqual({ role: 'user' });
  });

  it('names the fix if that leaves it neither read nor written', () => {
    class Fixed extends User {
      @ReadOnly() declare password: string;
    }
    expect(faults(() => deserialize(Fixed, input))[0]).toMatch('@Field to drop what a base class says');
  });
});

describe('an instance that is written as another class', () => {
  const User = model({ name: [Field(String)], email: [Field(String)], token: [Field(String), WriteOnly()] });
  const Spy = decorate(class extends User {}, { email: [Field(String), WriteOnly()] });
  const input = { name: 'Ada', email: 'a@b.c', token: 't' };

  it('hides what its subclass hides, also as a derived or a sibling class', () => {
    for (const as of [omitOf(User, ['token']), class extends User {}])
      expect(stringify(deserialize(Spy, input), { as })).toBe('{"name":"Ada"}');
  });

  it('shows what a class that was named for it declares, but not what a union happens to try', () => {
    const Session = model({ token: [Field(String)] });
    expect(serialize(deserialize(User, input), { as: Session })).toEqual({ token: 't' });
    expect(
      JSON.stringify(serialize([deserialize(User, input)], { as: t.union([Session], [User]) })),
    ).not.toMatch('token');
  });
});

describe('a subclass that is not listed among the cases', () => {
  @Subtypes(() => ({ card: Card }), { tag: 'type' })
  abstract class Payment {}
  class Card extends Payment {
    @Field() number: string = '1';
  }
  class Gold extends Card {
    @Field() perks: number = 2;
  }
  const storage = createMapper({ storage: true });

  it.each<[string, any]>([
    ['its base', Payment],
    ['its case', Card],
    ['a wrapped case', t.tagged({ a: Card })],
  ])('is refused by storage as %s, as its fields would be lost', (_, type) => {
    expect(thrown(() => storage.stringify([new Gold()], { as: [type] }))).toEqual([
      expect.stringMatching(/^invalid_type \[0\]/),
    ]);
    expect(() => storage.serialize(new Gold(), { as: type })).toThrow('list its class among the cases');
  });

  it('is written if it adds no field, and to the API', () => {
    expect([
      storage.serialize(new (class extends Card {})(), { as: Payment }),
      serialize(new Gold(), { as: Payment }),
    ]).toEqual(Array(2).fill({ type: 'card', number: '1' }));
  });
});

describe('a write-only value', () => {
  class Login {
    @Field() age!: number;
    @Field(String) @WriteOnly() set password(value: string) {
      if (value.length < 8) throw new Error(`${value} is too short`);
    }
  }
  const report = (source: string, type: any = Login) =>
    formatIssues(issuesOf(tryParse(type, source)), { source });

  it('is not in what its setter throws', () => {
    const redacted = [
      { code: 'custom', path: ['password'], message: 'is not valid', params: { redacted: true } },
    ];
    expect(issuesOf(tryDeserialize(Login, { age: 1, password: 'hunter2' }))).toEqual(redacted);
    expect(() => applyPatch(new Login(), { password: 'hunter2' })).toThrow(/^password is not valid$/);
  });

  it('is not in what a creator or a check says, though a message that does not quote it is kept', () => {
    const Made = model({ pin: [Field(t.int), WriteOnly()] }, [
      Creator(({ pin }) => {
        throw new Error(pin > 5000 ? `bad pin ${pin}` : 'is too low');
      }),
    ]);
    expect([9876, 1234].flatMap((pin) => messages(tryDeserialize(Made, { pin })))).toEqual([
      'is not valid',
      'is too low',
    ]);
    const Checked = model({ password: [Field(String), WriteOnly(), Check(() => 'password is too common')] });
    expect(messages(tryDeserialize(Checked, { password: 'password' }))).toEqual(['password is too common']);
  });

  it.each([
    '{"age":1,"password":"hunter22","password":"hunter22"}',
    '{"age":1,"password":"hunter\\q22"}',
    '{"age":1,"password":"hun"ter22"}',
    '{"age":1,"password":hunter22}',
    "{'age':1,'password':'hunter22'}",
    '{"age":1 "password":"hunter22"}',
    '{"age":1,"password":"hunter22",}',
    '{"age":1,"password":\n"hunter22}',
  ])('gives no excerpt for %j', (source) => {
    expect(report(source)).toMatch(/^line \d, column \d+: [^\n]+$/);
    expect(report(source)).not.toMatch(/hun|found "[ht]"/);
  });

  it("is masked in another issue's excerpt, also under a misspelt key, and after results are combined", () => {
    const source = '{"password": "hunter22", "age": "x", "pasword": ["hunter22"]}';
    const masked = '  1 | {"password": ***, "age": "x", "pasword": ***}\n    |                          ^';
    expect(report(source)).toBe(`line 1, column 33: age must be a number, got "x"\n${masked}`);
    expect(formatIssues(issuesOf(Result.all([tryParse(Login, source)])), { source })).toContain(masked);
  });

  it('is in no excerpt where a misspelt key has lost its closing quote, and so runs on into the value', () => {
    expect(report('{"passwor\\":"hunter22", "age": 1}')).not.toMatch('hunter');
    expect(report('{"pasword: "hunter22", "age": 1}')).not.toMatch('hunter');
  });

  it('leaves the excerpt of a fault on another line', () => {
    expect(report('{"password": "hunter22",\n"age": 1,}')).toContain('2 | "age": 1,}');
  });

  it('is not echoed from JSON that was encoded twice, from a form, from a source, or from a default', () => {
    const Outer = model({ login: [Field(Login)] });
    expect(report(JSON.stringify({ login: '{"password":"hunter22"}' }), Outer)).not.toMatch('hunter');
    expect(
      JSON.stringify(tryDeserialize(Outer, { login: '{"password":hunter22}' }, { from: 'form' })),
    ).not.toMatch('found');
    const Kept = model({ pin: [Field(BigInt), WriteOnly()], raw: [Source()] });
    expect(places(tryParse(Kept, '{"pin":12345678901234567891}'))).toEqual(['precision_loss pin']);
    expect(report('{"pin":12345678901234567891}', Kept)).not.toMatch('1234');
    expect(
      faults(() => deserialize(model({ key: [Field(t.uuid), WriteOnly(), Optional('hunter2')] }), {}))[0],
    ).not.toMatch('hunter');
  });
});

describe('a write-only field', () => {
  class Login {
    @Field() name!: string;
    @Field() @WriteOnly() password!: string;
  }
  const given = { name: 'ada', password: 'hunter2' };

  it('stays so in an intersection, whichever class comes last', () => {
    class Form {
      @Field() @MinLength(3) password!: string;
    }
    for (const Both of [intersectionOf(Login, Form), intersectionOf(Form, Login)])
      expect(serialize(deserialize(Both, given))).toEqual({ name: 'ada' });
  });

  it("is not copied out by a wrapper's toJSON, except into storage", () => {
    const login = deserialize(Login, given);
    const wrapper = {
      login,
      toJSON() {
        return Object.assign({ kind: 'login' }, this.login);
      },
    };
    expect(serialize([wrapper])).toEqual([{ kind: 'login', name: 'ada' }]);
    expect(createMapper({ storage: true }).serialize(wrapper)).toEqual({ kind: 'login', ...given });
  });
});

describe('what still shows of a write-only value', () => {
  const said = (pin: string, wording: (pin: string) => string) =>
    messages(tryDeserialize(model({ pin: [Field(String), WriteOnly(), Check(wording)] }), { pin }))[0];

  it('is a quote of its end, or of fewer than three characters', () => {
    expect(said('hunter2', (pin) => `ends in ${pin.slice(-4)}`)).toBe('ends in ter2');
    expect(said('q7', (pin) => `${pin} is weak`)).toBe('q7 is weak');
    expect(said('q7z', (pin) => `${pin} is weak`)).toBe('is not valid');
  });

  it('is a key inside it', () => {
    const Vault = model({ pins: [Field(t.record(Number)), WriteOnly()] });
    expect(places(tryDeserialize(Vault, { pins: { door: 'x' } }))).toEqual(['invalid_type pins.door']);
  });

  it('is in the excerpt of an issue that was copied through JSON', () => {
    const source = '{"pin":"hunter2","age":"x"}';
    const issues = issuesOf(
      tryParse(model({ pin: [Field(String), WriteOnly()], age: [Field(Number)] }), source),
    );
    expect(formatIssues(issues, { source })).not.toContain('hunter2');
    expect(formatIssues(JSON.parse(JSON.stringify(issues)), { source })).toContain('hunter2');
  });
});

describe('a subclass that declares a property again', () => {
  class Base {
    @Rename('old') @Optional('a') @Enum(['a']) kind!: string;
    @Output(() => 'masked') card!: string;
    @OmitIf(() => true) note!: string;
  }

  it('replaces its name, @Optional and @Enum', () => {
    class Child extends Base {
      @MinLength(1) declare kind: string;
    }
    expect(places(tryDeserialize(Child, { old: 'a', card: '', note: '' }))).toEqual(['missing kind']);
    expect(deserialize(Child, { kind: 'z', card: '', note: '' }).kind).toBe('z');
  });

  it('drops @Output and @OmitIf with a new @Field', () => {
    class Child extends Base {
      @Field() declare card: string;
      @Field() declare note: string;
    }
    expect(serialize(deserialize(Child, { card: '1', note: 'n' }))).toEqual({
      old: 'a',
      card: '1',
      note: 'n',
    });
  });
});

it('an excerpt shows the write-only value of a model that a codec reads', () => {
  const Login = model({ pin: [Field(String), WriteOnly()] });
  const ByCodec = t.codec(t.json, { decode: (value) => deserialize(Login, value), encode: () => null });
  const source = '[{"pin":"hunter2"},"x"]';
  expect(formatIssues(issuesOf(tryParse(t.tuple(ByCodec, Number), source)), { source })).toContain('hunter2');
});
