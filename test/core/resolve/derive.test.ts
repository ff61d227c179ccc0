import {
  Check,
  Creator,
  deserialize,
  Field,
  intersectionOf,
  MinLength,
  Naming,
  omitOf,
  Optional,
  partialOf,
  pickOf,
  serialize,
  StrictUnknown,
  tryDeserialize,
} from 'strict-mapper';
import { faults, model, places } from '../../support/outcomes.js';

@StrictUnknown()
@Naming('snake_case')
@Check((user: User) => user.agrees() || 'must repeat the password')
class User {
  @Field() @MinLength(2) userName!: string;
  @Field() password!: string;
  @Field() again!: string;
  @Field() @Optional() level: number = 1;
  @Field(String) get shout() {
    return this.userName.toUpperCase();
  }
  agrees() {
    return this.password === this.again;
  }
}

describe('derived classes', () => {
  it('keep rules, names, strictness, initializers and getters', () => {
    class Name extends pickOf(User, ['userName', 'level', 'shout']) {}
    expect(serialize(deserialize(Name, { user_name: 'ada' }))).toEqual({
      user_name: 'ada',
      level: 1,
      shout: 'ADA',
    });
    expect(places(tryDeserialize(Name, { user_name: 'a', password: '' }))).toEqual([
      'too_small user_name',
      'unknown_key password',
    ]);
  });

  it('keep a class check for as long as the fields that it reads are there', () => {
    const input = { password: 'a', again: 'b' };
    expect(places(tryDeserialize(omitOf(User, ['userName', 'shout']), input))).toEqual(['custom']);
    expect(places(tryDeserialize(partialOf(User), input))).toEqual(['custom']);
    expect(places(tryDeserialize(partialOf(User), { password: 'a' }))).toEqual([]);
    expect(places(tryDeserialize(pickOf(User, ['password']), { password: 'a' }))).toEqual([]);
  });

  it('do not compute a getter from a partial instance', () => {
    expect(serialize(deserialize(partialOf(User), {}))).toEqual({});
  });

  it('keep the naming of each side of an intersection', () => {
    class Paging {
      @Field() pageSize!: number;
    }
    expect(
      deserialize(intersectionOf(pickOf(User, ['userName']), Paging), { user_name: 'ada', pageSize: 1 }),
    ).toEqual({ userName: 'ada', pageSize: 1 });
  });

  it('refuse a property that is no field', () => {
    expect(faults(() => omitOf(User, ['pasword' as any]))).toEqual([
      'omitOf: User has no field pasword. Remove it from the list.',
    ]);
  });
});

it("runs the base's check on a field that a subclass declares again, when it is absent", () => {
  @Check((self: any) => self.weight < 10 || self.carrier !== undefined || 'needs a carrier')
  class Parcel {
    @Field() weight!: number;
    @Field() carrier!: string;
  }
  class Draft extends omitOf(Parcel, ['carrier']) {}
  class Planned extends Draft {
    @Field() @Optional() declare carrier?: string;
  }
  expect(tryDeserialize(Draft, { weight: 20 }).ok).toBe(true);
  expect(tryDeserialize(Planned, { weight: 20, carrier: 'post' }).ok).toBe(true);
  expect(tryDeserialize(Planned, { weight: 20 })).toMatchObject({ issues: [{ message: 'needs a carrier' }] });
});

it('runs a check that calls an arrow method on the values of the derived instance', () => {
  @Check((range: Range) => !range.isReversed())
  class Range {
    @Field() low!: number;
    @Field() high!: number;
    @Field() unit!: string;
    isReversed = () => this.low > this.high;
  }
  const inputs = [
    { low: 1, high: 5 },
    { low: 5, high: 1 },
  ];
  expect(inputs.map((input) => tryDeserialize(omitOf(Range, ['unit']), input).ok)).toEqual([true, false]);
});

it('a subclass does not inherit the creator', () => {
  let calls = 0;
  const Base: any = model({ a: [Field(Number)] }, [
    Creator((fields) => (calls++, Object.assign(new Base(), fields))),
  ]);
  class Child extends Base {}
  deserialize(Base, { a: 1 });
  const before = calls;
  expect([deserialize(Child, { a: 1 }) instanceof Child, calls]).toEqual([true, before]);
});

it('skips a setter that reads a field which a derived class lacks', () => {
  class Price {
    #cents = 0;
    @Field() rate!: number;
    @Field(Number) get cents() {
      return this.#cents;
    }
    set cents(value) {
      this.#cents = value * this.rate;
    }
  }
  expect(deserialize(partialOf(Price), { rate: 2, cents: 5 })).toEqual({ rate: 2, cents: 10 });
  expect(deserialize(partialOf(Price), { cents: 5 })).toEqual({ cents: 5 });
});

it("holds a setter's result, which Object.assign puts through the setter again", () => {
  class Login {
    #hash = '';
    @Field(String) get password() {
      return this.#hash;
    }
    set password(text) {
      this.#hash = `hash(${text})`;
    }
  }
  const changes = deserialize(partialOf(Login), { password: 'a' });
  expect(Object.assign(new Login(), changes).password).toBe('hash(hash(a))');
});
