import {
  applyPatch,
  applyPatchAsync,
  Check,
  CheckAsync,
  createMapper,
  Creator,
  deserialize,
  Enum,
  Field,
  Flatten,
  jsonSchema,
  Max,
  Min,
  MinLength,
  Nullable,
  omitOf,
  Optional,
  partialOf,
  Pattern,
  pickOf,
  Rename,
  Alias,
  RequiredIf,
  t,
  tryDeserialize,
  tryDeserializeAsync,
  tryParse,
  validate,
  WriteOnly,
} from 'strict-mapper';
import { faults, issuesOf, messages, model, places, thrown } from '../../support/outcomes.js';

class Buyer {
  @Enum(['person', 'company']) @Optional('person') kind!: string;
  @Field() @Rename('vat_number') @RequiredIf((self: Buyer) => self.isCompany()) vat?: string;
  @Field() country!: string;
  @Field()
  @Alias('postcode')
  @Pattern(/^\d{5}$/, { when: (self: Buyer) => self.country === 'US' })
  zip!: string;
  isCompany() {
    return this.kind === 'company';
  }
}
const french = { country: 'FR', zip: 'x' };
const both = (type: any, input: unknown) => {
  const found = places(tryDeserialize(type, input));
  expect(places(tryParse(type, JSON.stringify(input)))).toEqual(found);
  return found;
};

describe('@RequiredIf', () => {
  it('leaves a field optional, except where its condition holds', () => {
    expect(both(Buyer, french)).toEqual([]);
    expect(both(Buyer, { ...french, kind: 'company', vat_number: 'FR1' })).toEqual([]);
    expect(both(Buyer, { ...french, kind: 'company' })).toEqual(['missing vat_number']);
  });

  it("reports beside the other fields' issues", () => {
    expect(both(Buyer, { kind: 'company', country: 1, zip: 'x' })).toEqual([
      'invalid_type country',
      'missing vat_number',
    ]);
  });

  it('never shows a condition a value that failed its type, and then does not guess', () => {
    const seen: unknown[] = [];
    const Model = model({
      kind: [Field(String)],
      note: [Field(String), RequiredIf((self) => (seen.push(self.kind), self.kind !== 'none'))],
    });
    expect(both(Model, { kind: 5 })).toEqual(['invalid_type kind']);
    expect(both(Model, {})).toEqual(['missing kind']);
    expect(seen).toEqual([]);
  });

  it('shows a condition the read values, with defaults and initializers', () => {
    class Trip {
      @Field() start!: Date;
      @Field() @Optional() nights: number = 3;
      @Field() name!: string;
      @Field() @RequiredIf((self: Trip) => self.start.getUTCMonth() === 11 && self.nights > 2) gift?: string;
    }
    expect(both(Trip, { start: '2026-12-01T00:00:00Z' })).toEqual(['missing name', 'missing gift']);
    expect(both(Trip, { start: '2026-12-01T00:00:00Z', name: 'a', nights: 1 })).toEqual([]);
  });

  it('takes a blank control of a form for absent', () => {
    const Model = model({ a: [Field(Boolean)], n: [Field(Number), RequiredIf((self) => self.a)] });
    expect(places(tryDeserialize(Model, { a: 'on', n: '' }, { from: 'form' }))).toEqual(['missing n']);
  });

  it('holds before a creator is called', () => {
    @Creator(({ isCompany, vat }) => new Firm(isCompany, isCompany ? vat.trim() : undefined))
    class Firm {
      @Field() readonly isCompany: boolean;
      @Field() @RequiredIf((self: Firm) => self.isCompany) readonly vat?: string;
      constructor(isCompany: boolean, vat?: string) {
        this.isCompany = isCompany;
        this.vat = vat;
      }
    }
    expect(both(Firm, { isCompany: true })).toEqual(['missing vat']);
    expect(deserialize(Firm, { isCompany: true, vat: ' a ' }).vat).toBe('a');
    expect(thrown(() => applyPatch(new Firm(false), { isCompany: true }))).toEqual(['missing vat']);
  });

  it('is optional in schemas, and in storage unless that runs constraints', () => {
    const stored = { ...french, kind: 'company' };
    expect(jsonSchema(Buyer).required).toEqual(['country']);
    const old = createMapper({ storage: true }).deserialize(Buyer, stored);
    const strict = createMapper({ storage: true, constraints: true });
    expect(places(strict.tryDeserialize(Buyer, stored))).toEqual(['missing vat_number']);
    expect(thrown(() => strict.serialize(old))).toEqual(['missing vat_number']);
  });

  it('passes on what a condition throws, and refuses an async one', () => {
    const failing = model({ a: [Field(String), RequiredIf(() => JSON.parse('{'))] });
    expect(() => tryDeserialize(failing, {})).toThrow('JSON');
    const waiting = model({ a: [Field(String), RequiredIf((async () => false) as any)] });
    expect(faults(() => tryDeserialize(waiting, {}))[0]).toContain('must be synchronous');
    expect(
      faults(() => tryDeserialize(model({ a: [Field(String), RequiredIf(true as any)] }), {}))[0],
    ).toContain('needs a function');
  });
});

describe('a rule with "when"', () => {
  it('applies only then, at the key that was sent, and stays out of the schema', () => {
    expect(both(Buyer, { country: 'US', zip: '12345' })).toEqual([]);
    expect(both(Buyer, { country: 'US', zip: 'x' })).toEqual(['invalid_format zip']);
    expect(both(Buyer, { country: 'US', postcode: 'x', kind: 1 })).toEqual([
      'invalid_value kind',
      'invalid_format postcode',
    ]);
    expect((jsonSchema(Buyer).properties as any).zip).toEqual({ type: 'string' });
  });

  it('sees a field that is declared later, and applies to items, but never to null', () => {
    const Model = model({
      marks: [
        Field([t.nullable(Number)]),
        Nullable(),
        Max(5, { each: true, when: (self) => self.scale === 5 }),
      ],
      scale: [Field(Number)],
    });
    expect(both(Model, { marks: [1, null, 9], scale: 5 })).toEqual(['too_big marks[2]']);
    expect(both(Model, { marks: [9], scale: 10 })).toEqual([]);
    expect(both(Model, { marks: null, scale: 5 })).toEqual([]);
  });

  it('keeps a write-only value out of its issue', () => {
    const Model = model({ pin: [Field(String), WriteOnly(), Pattern(/^\d+$/, { when: () => true })] });
    expect(JSON.stringify(issuesOf(tryDeserialize(Model, { pin: 'hunter2' })))).not.toContain('hunter2');
  });

  it('runs an async check once, only where it applies and the cheaper rules have passed', async () => {
    const asked: string[] = [];
    const Model = model({
      isNew: [Field(Boolean)],
      code: [
        Field(String),
        MinLength(3, { when: (self) => self.isNew }),
        CheckAsync(async (code: string) => (asked.push(code), code !== 'taken'), {
          when: (self) => self.isNew,
        }),
      ],
    });
    const read = async (isNew: boolean, code: string) =>
      places(await tryDeserializeAsync(Model, { isNew, code }));
    expect([await read(true, 'taken'), await read(false, 'taken'), await read(true, 'x')]).toEqual([
      ['custom code'],
      [],
      ['too_small code'],
    ]);
    expect(asked).toEqual(['taken']);
    expect(faults(() => tryDeserialize(Model, {}))[0]).toContain('async checks');
    const old = Object.assign(new Model(), { isNew: false, code: 'taken' });
    await expect(applyPatchAsync(old, { isNew: true })).rejects.toThrow('code is not valid');
  });

  it("applies to a class's check, and to a flattened model's own object", () => {
    const Inner = model({ a: [Field(Number)], b: [Field(Number), Min(5, { when: (self) => self.a > 0 })] }, [
      Check(() => 'is closed', { when: (self) => self.a < 0 }),
    ]);
    const Outer = model({ inner: [Field(Inner), Flatten({ prefix: 'in_' })] });
    expect([1, 0, -1].map((a) => both(Outer, { in_a: a, in_b: 1 }))).toEqual([
      ['too_small in_b'],
      [],
      ['custom'],
    ]);
  });
});

describe('conditions in subclasses, derived classes and patches', () => {
  it('are inherited', () => {
    class Member extends Buyer {}
    expect(both(Member, { kind: 'company', country: 'US', zip: 'x' })).toEqual([
      'missing vat_number',
      'invalid_format zip',
    ]);
  });

  it("run with the base's methods, and are passed over where they read what a derived class lacks", () => {
    expect(both(pickOf(Buyer, ['kind', 'vat', 'country']), { kind: 'company' })).toEqual([
      'missing country',
      'missing vat_number',
    ]);
    expect(both(pickOf(Buyer, ['kind', 'vat']), { kind: 1 })).toEqual(['invalid_value kind']);
    expect(both(omitOf(Buyer, ['country']), { zip: 'x' })).toEqual([]);
    const Part = partialOf(Buyer);
    expect([both(Part, { kind: 'company', zip: 'x' }), both(Part, { country: 'US', zip: 'x' })]).toEqual([
      [],
      ['invalid_format zip'],
    ]);
  });

  it('are held against a patch where it tells enough, and against the whole when it is applied', () => {
    const Changes = t.patch(Buyer);
    expect([
      both(Changes, { kind: 'company', zip: 'x' }),
      both(Changes, { country: 'US', zip: 'x' }),
    ]).toEqual([[], ['invalid_format zip']]);
    const buyer = deserialize(Buyer, french);
    expect(thrown(() => applyPatch(buyer, { kind: 'company', country: 'US' }))).toEqual([
      'missing vat_number',
      'invalid_format zip',
    ]);
    expect(thrown(() => applyPatch(buyer, { kind: 'company', country: 5 as any }))).toEqual([
      'invalid_type country',
      'missing vat_number',
    ]);
    const firm = applyPatch(buyer, { kind: 'company', vat: 'FR1' });
    expect(thrown(() => applyPatch(firm, { vat: null }))).toEqual(['missing vat_number']);
  });

  it('leave old data patchable', () => {
    const old = Object.assign(new Buyer(), { kind: 'company', country: 'US', zip: 'x' });
    expect(applyPatch(old, { zip: '12345' }).zip).toBe('12345');
    expect(applyPatch(old, { vat: 'US1' }).vat).toBe('US1');
  });
});

describe('a check with "needs"', () => {
  @Check((form: Form) => form.pin === form.again || { message: 'must match', path: 'again' }, {
    needs: ['pin', 'again'],
  })
  @Check((form: Form) => form.name !== 'root' || 'is reserved')
  class Form {
    @Field() name!: string;
    @Field() @MinLength(4) pin!: string;
    @Field() @Rename('pin_again') again!: string;
  }
  const differing = { pin: '1234', pin_again: '4321' };

  it('runs once those fields have passed, whatever the others did', () => {
    expect(both(Form, differing)).toEqual(['missing name', 'custom pin_again']);
    expect(messages(tryDeserialize(Form, { ...differing, name: 'root' }))).toEqual([
      'must match',
      'is reserved',
    ]);
    expect(places(tryDeserialize(Form, { ...differing, name: 'a', x: 1 }, { unknown: 'reject' }))).toEqual([
      'unknown_key x',
      'custom pin_again',
    ]);
    expect(both(Form, { pin: '1', pin_again: '2' })).toEqual(['missing name', 'too_small pin']);
  });

  it('does so in subclasses, derived classes, patches and validate', () => {
    class Longer extends Form {}
    expect(both(Longer, differing)).toEqual(['missing name', 'custom pin_again']);
    expect(both(partialOf(Form), { ...differing, name: 1 })).toEqual([
      'invalid_type name',
      'custom pin_again',
    ]);
    expect(both(omitOf(Form, ['again']), { pin: '1234' })).toEqual(['missing name']);
    const form = deserialize(Form, { name: 'a', pin: '1234', pin_again: '1234' });
    expect(thrown(() => applyPatch(form, { name: 1 as any, pin: '9999' }))).toEqual([
      'invalid_type name',
      'custom pin_again',
    ]);
    expect(places(validate(Object.assign(new Form(), { pin: '1234', again: '1' })))).toEqual([
      'missing name',
      'custom again',
    ]);
  });

  it('may be async', async () => {
    const Model = model({ a: [Field(String)], b: [Field(String)] }, [
      CheckAsync(async (self: any) => self.a !== 'taken', { needs: ['a'] }),
    ]);
    expect(places(await tryDeserializeAsync(Model, { a: 'taken' }))).toEqual(['missing b', 'custom']);
  });

  it('must name fields, and stand on a class', () => {
    const misspelt = model({ again: [Field(String)] }, [Check(() => true, { needs: ['agian'] })]);
    expect(faults(() => jsonSchema(misspelt))).toEqual([
      'Model: a @Check needs "agian", which is no field. Did you mean "again"?',
    ]);
    expect(
      faults(() => jsonSchema(model({ a: [Field(String), Check(() => true, { needs: ['a'] })] })))[0],
    ).toContain('no option "needs"');
  });
});
