import { inspect } from 'node:util';
import { decorate, deserialize, Field, sealModels, serialize, stringify, WriteOnly } from 'strict-mapper';
import { faults, model } from '../../support/outcomes.js';
import { withStandardDecorators } from '../../support/standard-decorators.js';

/** Copies every member of a prototype, `constructor` too. */
function mixInto(target: any, mixin: any) {
  Object.defineProperties(target.prototype, Object.getOwnPropertyDescriptors(mixin.prototype));
  return target;
}
class Greeter {
  greet() {
    return 'hi';
  }
}
const users = () => model({ name: [Field(String)], password: [Field(String), WriteOnly()] });
const input = { name: 'Ada', password: 'hunter2' };

describe("a model that has had another class's members copied onto it", () => {
  it('keeps its fields, and hides what it did', () => {
    const User = mixInto(users(), Greeter);
    const user = deserialize<any>(User, input);
    expect([user.greet(), serialize({ user }), stringify([user])]).toEqual([
      'hi',
      { user: { name: 'Ada' } },
      '[{"name":"Ada"}]',
    ]);
    const unseal = sealModels();
    const shown = [JSON.stringify(user), inspect(user)];
    unseal();
    expect(shown).toEqual(['{"name":"Ada"}', expect.stringContaining('password: [hidden]')]);
  });

  it('does so where it is decorated afterwards, or only inherits its fields', () => {
    const Late = decorate(mixInto(class {}, Greeter), { name: [Field(String)] });
    const Heir = mixInto(class extends users() {}, Greeter);
    for (const type of [Late, Heir])
      expect(serialize(Object.assign(new type(), input))).toEqual({ name: 'Ada' });
    expect(serialize(Object.assign(new Greeter(), { a: 1 }))).toEqual({ a: 1 });
  });

  it('is not taken for a mixin that is a model with some of its fields', () => {
    const Named = model({ name: [Field(String)] });
    const Person = mixInto(model({ name: [Field(String)], age: [Field(Number)] }), Named);
    const [named, person] = [deserialize(Named, { name: 'a' }), deserialize(Person, { name: 'b', age: 3 })];
    expect([serialize(named), serialize(person), serialize([named, person])]).toEqual([
      { name: 'a' },
      { name: 'b', age: 3 },
      [{ name: 'a' }, { name: 'b', age: 3 }],
    ]);
  });

  it('is a fault where that model has fields which were left behind', () => {
    class Stamped {
      @Field() createdAt!: Date;
    }
    const User = mixInto(users(), Stamped);
    for (const use of [() => deserialize(User, input), () => serialize(new User())])
      expect(faults(use)[0]).toMatch('members of Stamped copied onto it, but not its fields createdAt');
  });

  it('is known with standard decorators once it has been used as a type, and is a fault before that', () => {
    const make = () =>
      mixInto(
        withStandardDecorators(
          'class User { @m.Field(String) name; @m.Field(String) @m.WriteOnly() password; } return User;',
        ),
        Greeter,
      );
    expect(serialize(deserialize(make(), input))).toEqual({ name: 'Ada' });
    expect(faults(() => new (make())())[0]).toMatch('Skip "constructor"');
  });
});
