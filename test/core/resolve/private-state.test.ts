import { runInThisContext } from 'node:vm';
import { transformSync } from 'esbuild';
import {
  applyPatch,
  Check,
  createMapper,
  Creator,
  decorate,
  deserialize,
  Field,
  Flatten,
  Max,
  omitOf,
  Optional,
  partialOf,
  pickOf,
  ReadOnly,
  serialize,
  tryDeserialize,
  WriteOnly,
} from 'strict-mapper';
import ts from 'typescript';
import { privateFieldsIn } from '../../../src/core/values/source-text.js';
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

  it('gets back from storage a flattened model that had no key to store', () => {
    class Notes {
      @Field(String) @Optional() note?: string;
    }
    @Creator((fields) => new Order(fields.notes))
    class Order {
      readonly #notes: Notes;
      constructor(notes: Notes) {
        this.#notes = notes;
      }
      @Field(Notes) @Flatten() get notes() {
        return this.#notes;
      }
    }
    const storage = createMapper({ storage: true });
    expect(storage.parse(Order, storage.stringify(new Order(new Notes()))).notes).toBeInstanceOf(Notes);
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

  it('is a field too where the creator reads it only on some branch, or else the fix is named', () => {
    const priced = (creator: (fields: any) => any) => {
      @Creator((fields) => new Offer(fields.isFree, creator(fields)))
      class Offer {
        @Field() isFree: boolean;
        readonly #price: number | undefined;
        constructor(isFree: boolean, price?: number) {
          [this.isFree, this.#price] = [isFree, price];
        }
        @Field(Number) @Optional() get price() {
          return this.#price;
        }
      }
      return Offer;
    };
    const Hidden = priced((fields) => (fields.isFree === false ? fields.price : undefined));
    expect(deserialize(Hidden, { isFree: true }).price).toBeUndefined();
    expect(faults(() => deserialize(Hidden, { isFree: false, price: 5 }))[0]).toMatch('({ price })');

    @Creator((fields) => new Shown(fields.isFree === false ? fields.price : undefined))
    class Shown extends Hidden {
      constructor(price?: number) {
        super(price === undefined, price);
      }
    }
    expect(deserialize(Shown, { isFree: false, price: 5 }).price).toBe(5);
  });

  it('names the fix if the creator asks for it too late to tell', () => {
    const priceOf = (given: any) => new Price(given.currency.toUpperCase(), given.amount);
    @Creator((fields) => priceOf(fields))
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

const byTsc = (source: string) =>
  ts.transpileModule(source, { compilerOptions: { target: ts.ScriptTarget.ES2021 } }).outputText;
const minified = (source: string) =>
  transformSync(source, { minify: true, target: 'es2020', format: 'iife' }).code;

describe.each([
  ['tsc', byTsc],
  ['tsc and then a minifier', (source: string) => minified(byTsc(source))],
  ['a minifier', minified],
])('private fields that have been lowered by %s', (_, compile) => {
  const lower = (members: string) => {
    const code = compile(`class Lowered { ${members} } give(Lowered);`);
    expect(code).not.toContain('this.#');
    let made: any;
    runInThisContext(`(give, fn) => { ${code} }`)((type: any) => (made = type), Object.assign);
    return Object.defineProperty(made, 'name', { value: 'Wallet' });
  };
  const wallet = () =>
    lower(`#cents = 0;
      #hash = '';
      name = '';
      get cents() { return this.#cents; }
      set cents(value) { this.#cents = this.#whole(value); }
      set pin(value) { this.#hash = value + '!'; }
      get label() { return this.#cents + ' EUR'; }
      isFunded() { return this.#cents > 0; }
      #whole(value) { return Math.round(value); }`);
  const holderOf = (members: string) => {
    const Part = decorate(lower(members), { name: [Field(String)] });
    const Holder = decorate(class {}, { part: [Field(Part)], title: [Field(String)] });
    return deserialize<any>(Holder, { part: { name: 'a' }, title: 'a' });
  };

  it('are copied through an accessor that is no field, as native ones are', () => {
    const before = deserialize<any>(decorate(wallet(), { name: [Field(String)] }), { name: 'a' });
    before.cents = 5;
    expect(applyPatch(before, { name: 'b' }).cents).toBe(5);
  });

  it('are not silently lost where no getter shows them', () => {
    const Wallet = decorate(wallet(), { name: [Field(String)], pin: [Field(String), WriteOnly()] });
    const before = deserialize<any>(Wallet, { name: 'a', pin: '1' });
    expect(faults(() => applyPatch(before, { name: 'b' }))[0]).toMatch('Wallet.pin: cannot be copied');
  });

  it('are kept in a part that a patch leaves alone', () => {
    const before = holderOf('#count = 0; bump() { this.#count++; } count() { return this.#count; }');
    before.part.bump();
    expect(applyPatch(before, { title: 'b' }).part.count()).toBe(1);
  });

  it('are missed by a derived class that lacks their field', () => {
    const Wallet = decorate(
      wallet(),
      { name: [Field(String)], cents: [Field(Number)], label: [Field(String)] },
      [Check((self: any) => self.isFunded())],
    );
    const inputs = [{ name: 'a' }, { cents: 1 }, { cents: 0 }];
    expect(inputs.map((input) => tryDeserialize(partialOf(Wallet), input).ok)).toEqual([true, true, false]);
    const picked = deserialize(pickOf<any, any>(Wallet, ['name', 'label']), { name: 'a' });
    expect(faults(() => serialize(picked))[0]).toMatch('label: reads cents');
  });

  it.each([
    ['a private method', '#one() { return 1; } two() { return this.#one() + this.#one(); }'],
    [
      'a helper that is given the instance',
      'constructor(data) { fn(this, data); } fill(data) { fn(this, data); }',
    ],
  ])('are not seen in %s, so a patch still copies the part', (_, members) => {
    const before = holderOf(members);
    expect(applyPatch(before, { title: 'b' }).part).not.toBe(before.part);
  });
});

describe('private fields of other compilers', () => {
  it.each([
    ['swc', '_class_private_field_get(this, _cents)'],
    ['swc with helpers', '(0, _class_private_field_get._)(this, _cents)'],
    ['Babel', '_classPrivateFieldGet(_cents, this)'],
    ['esbuild', '__privateGet(this, _cents)'],
    ['tslib', 'tslib_1.__classPrivateFieldGet(this, _cents, "f")'],
  ])('are found in the output of %s', (_, code) => {
    expect(privateFieldsIn(runInThisContext(`() => ${code}`))).toEqual(['.#_cents']);
  });

  it.each([
    ['swc', 'r(this,c)'],
    ['Babel', 'r(c,this)'],
  ])('are found in the minified output of %s', (_, code) => {
    expect(privateFieldsIn(runInThisContext(`() => ${code}`))).toEqual(['.#c']);
  });
});

it("lets a condition read an absent field that is behind a creator's private field", () => {
  @Creator((fields) => new Offer(fields.count, fields.isCapped))
  class Offer {
    readonly #count: number;
    readonly #isCapped: boolean | undefined;
    constructor(count: number, isCapped?: boolean) {
      [this.#count, this.#isCapped] = [count, isCapped];
    }
    @Field(Number) @Max(5, { when: (offer: Offer) => offer.isCapped === true }) get count() {
      return this.#count;
    }
    @Field(Boolean) @Optional() get isCapped() {
      return this.#isCapped;
    }
  }
  expect(
    [{ count: 9 }, { count: 9, isCapped: true }].map((input) => tryDeserialize(Offer, input).ok),
  ).toEqual([true, false]);
});
