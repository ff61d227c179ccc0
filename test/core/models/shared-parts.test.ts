import { applyPatch, Creator, deserialize, Field, serialize, WriteOnly } from 'strict-mapper';
import { faults } from '../../support/outcomes.js';

class State {
  name = '';
  rename(name: string) {
    this.name = name;
  }
}
class Vault {
  #name = '';
  rename(name: string) {
    this.#name = name;
  }
  current() {
    return this.#name;
  }
}
const rename = (state: { rename(name: string): void }, name: string) => state.rename(name);

describe('a setter that changes an object which a copy would share', () => {
  it.each<[string, (self: any, name: string) => void]>([
    ['by a method of any name', (self, name) => self.state.rename(name)],
    ['through a helper', (self, name) => rename(self.state, name)],
    ['by Object.assign', ({ state }, name) => Object.assign(state, { name })],
  ])('leaves the original as it was, %s', (_, write) => {
    class Account {
      state = new State();
      clock = new State();
      @Field(String) get name() {
        return this.state.name;
      }
      set name(name) {
        write(this, name + this.clock.name);
      }
    }
    const before = deserialize(Account, { name: 'a' });
    const after = applyPatch(before, { name: 'b' });
    expect([before.name, after.name]).toEqual(['a', 'b']);
    expect(after.clock).toBe(before.clock);
    expect(Object.getOwnPropertyDescriptor(after, 'state')).toMatchObject({
      writable: true,
      enumerable: true,
    });
  });

  class InPrivate {
    vault = new Vault();
    @Field(String) get name() {
      return this.vault.current();
    }
    set name(name) {
      this.vault.rename(name);
    }
  }
  class InContainer {
    parts = { all: [new State()] };
    @Field(String) get name() {
      return this.parts.all[0]!.name;
    }
    set name(name) {
      this.parts.all[0]!.rename(name);
    }
  }
  @Creator(({ name, state = new State() }) => new Created(state, name))
  class Created {
    constructor(
      readonly state: State,
      name: string,
    ) {
      state.rename(name);
    }
    @Field(String) get name() {
      return this.state.name;
    }
  }

  it.each<[string, any]>([
    ['has private fields', InPrivate],
    ['lies inside a list', InContainer],
    ['is given to a creator', Created],
  ])('is refused, and the original kept, where the object %s', (_, type) => {
    const before = deserialize<any>(type, { name: 'a' });
    expect(faults(() => applyPatch(before, { name: 'b' }))[0]).toMatch('would change the original too');
    expect(serialize(before)).toEqual({ name: 'a' });
  });

  it('is refused where no getter would show the change', () => {
    class Login {
      vault = new Vault();
      @Field(String) @WriteOnly() set password(password: string) {
        this.vault.rename(password);
      }
    }
    const before = deserialize(Login, { password: 'a' });
    expect(faults(() => applyPatch(before, { password: 'b' }))[0]).toMatch('writes into vault');
    expect(before.vault.current()).toBe('a');
  });

  it('is refused where the getter shows another property', () => {
    class Twice {
      vault = new Vault();
      text = '';
      @Field(String) get name() {
        return this.text;
      }
      set name(name) {
        this.vault.rename((this.text = name));
      }
    }
    const before = deserialize(Twice, { name: 'a' });
    expect(faults(() => applyPatch(before, { name: 'b' }))[0]).toMatch('writes into vault');
    expect(before.vault.current()).toBe('a');
  });

  it('keeps a change that the keys of the object do not show', () => {
    const secret = Symbol('secret');
    class Holder {
      [secret] = '';
    }
    class Link {
      params = new URLSearchParams();
      holder = new Holder();
      @Field(String) get name() {
        return `${this.params.get('q')}${this.holder[secret]}`;
      }
      set name(name) {
        this.params.set('q', (this.holder[secret] = name));
      }
    }
    const before = deserialize(Link, { name: 'a' });
    expect([applyPatch(before, { name: 'b' }).name, before.name]).toEqual(['bb', 'aa']);
  });

  it.each<[string, () => any, (part: any, name: string) => unknown, (part: any) => string]>([
    ['a list', () => [''], (list, name) => list.splice(0, 1, name), (list) => list[0]],
    ['a map', () => new Map(), (map, name) => map.set('name', name), (map) => map.get('name')],
    ['a set', () => new Set(), (set, name) => set.add(name), (set) => [...set].at(-1)],
    ['a plain object', () => ({}), (object, name) => (object.name = name), (object) => object.name],
    [
      'a date',
      () => new Date(0),
      (date, name) => date.setTime(name.charCodeAt(0)),
      (date) => String.fromCharCode(+date),
    ],
    ['another class', () => new State(), rename, (state) => state.name],
  ])('keeps a change to %s inside that object', (_, make, write, read) => {
    class Helper {
      part = make();
    }
    class Account {
      helper = new Helper();
      @Field(String) get name() {
        return read(this.helper.part);
      }
      set name(name) {
        write(this.helper.part, name);
      }
    }
    const before = deserialize(Account, { name: 'a' });
    expect([applyPatch(before, { name: 'b' }).name, before.name]).toEqual(['b', 'a']);
  });

  it('may read one that cannot be copied', () => {
    class Tag {
      spaces = /\s+/g;
      text = '';
      @Field(String) get name() {
        return this.text;
      }
      set name(name) {
        this.text = name.replace(this.spaces, '-');
      }
    }
    expect(applyPatch(deserialize(Tag, { name: 'a' }), { name: 'b c' }).name).toBe('b-c');
  });
});
