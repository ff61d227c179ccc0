import {
  applyPatch,
  Check,
  createMapper,
  Creator,
  deserialize,
  Field,
  omitOf,
  Optional,
  partialOf,
  pickOf,
  ReadOnly,
  serialize,
  tryDeserialize,
} from 'strict-mapper';
import { faults, issuesOf, places } from '../../support/outcomes.js';

describe('a getter on a class with a creator', () => {
  @Creator((fields) => new Money(fields.amount, fields.id))
  class Money {
    readonly #amount: number;
    readonly #id: number | undefined;
    constructor(amount: number, id?: number) {
      if (!(amount >= 0)) throw new Error('must not be negative');
      [this.#amount, this.#id] = [amount, id];
    }
    @Field(Number) get amount() {
      return this.#amount;
    }
    @Field(Number) @ReadOnly() @Optional() get id() {
      return this.#id;
    }
    @Field(String) get label() {
      return `${this.#amount} EUR`;
    }
  }

  it('is read if the creator takes it, and is output only if not', () => {
    expect(serialize(deserialize(Money, { amount: 5, label: 'x', id: 1 }))).toEqual({
      amount: 5,
      label: '5 EUR',
    });
    expect(places(tryDeserialize(Money, {}))).toEqual(['missing amount']);
    expect(applyPatch(new Money(5, 1), { amount: 6 })).toMatchObject({ label: '6 EUR', id: 1 });
  });

  it('is stored, and can be picked', () => {
    const storage = createMapper({ storage: true });
    expect(storage.stringify(storage.parse(Money, '{"amount":5,"id":1}'))).toBe('{"amount":5,"id":1}');
    expect(deserialize(pickOf(Money, ['amount']), { amount: 5 })).toEqual({ amount: 5 });
    expect(faults(() => serialize(deserialize(omitOf(Money, ['id']), { amount: 5 })))[0]).toMatch(
      'ReducedMoney.label',
    );
  });

  it('is read by a creator that copies its argument', () => {
    @Creator((fields) => new Point({ ...fields }))
    class Point {
      constructor(private readonly state: any) {}
      @Field(Number) get x() {
        return this.state.x;
      }
    }
    expect(deserialize(Point, { x: 5 }).x).toBe(5);
  });

  it('names the fix if the creator asks for it too late to tell', () => {
    @Creator((fields) => new Price(fields.currency.toUpperCase(), fields.amount))
    class Price {
      @Field() currency: string;
      readonly #amount: number;
      constructor(currency: string, amount: number) {
        [this.currency, this.#amount] = [currency, amount];
      }
      @Field(Number) get amount() {
        return this.#amount;
      }
    }
    expect(faults(() => deserialize(Price, { currency: 'eur', amount: 5 }))[0]).toMatch(
      '@Creator(({ amount }) =>',
    );
  });
});

describe('a class that is derived from one with accessors', () => {
  @Check((person: Person) => person.isAdult() || 'must be an adult')
  class Person {
    #age = -1;
    #title = '';
    @Field() first!: string;
    @Field() last!: string;
    @Field(Number) get age() {
      return this.#age;
    }
    set age(value) {
      if (value < 0) throw new RangeError('must not be negative');
      this.#age = Math.floor(value);
    }
    @Field(String) @Optional() get title() {
      return this.#title;
    }
    set title(value) {
      this.#title = value;
    }
    @Field(String) get full() {
      return this.join();
    }
    @Field(String) get greeting() {
      return `${this.#title} ${this.first}`;
    }
    join() {
      return `${this.first} ${this.last}`;
    }
    isAdult() {
      return this.#age >= 18;
    }
  }

  it.each([
    ['pickOf', pickOf(Person, ['age'])],
    ['partialOf', partialOf(Person)],
    ['both', partialOf(pickOf(Person, ['age']))],
  ])('runs the setter and the checks under %s', (_, type) => {
    expect(deserialize(type, { age: 20.5 })).toEqual({ age: 20 });
    expect(issuesOf(tryDeserialize(type, { age: -1 }))).toMatchObject([
      { path: ['age'], message: 'must not be negative' },
    ]);
    expect(places(tryDeserialize(type, { age: 3 }))).toEqual(['custom']);
  });

  it('runs a getter with the methods and private fields of its own class', () => {
    const input = { first: 'A', last: 'B', title: 'Dr' };
    const instance = deserialize(pickOf(Person, ['first', 'last', 'title', 'full', 'greeting']), input);
    instance.last = 'C';
    expect(serialize(instance)).toEqual({ ...input, last: 'C', full: 'A C', greeting: 'Dr A' });
  });

  it('refuses to write a getter that reads a field which was left out', () => {
    const write = (type: any) => () => serialize(deserialize(type, { first: 'A', last: 'B', age: 20 }));
    expect(faults(write(omitOf(Person, ['last'])))).toEqual([
      'ReducedPerson.full: reads last, which the derived class lacks. Keep both, or leave both out.',
    ]);
    expect(faults(write(omitOf(Person, ['title'])))[0]).toMatch('greeting: reads title');
  });

  it('lets a subclass declare that field again', () => {
    class Again extends omitOf(Person, ['last']) {
      @Field() @Optional('X') last!: string;
    }
    expect(deserialize(Again, { first: 'A', age: 20 }).full).toBe('A X');
  });
});
