import * as cv from 'class-validator';
import {
  applyPatch,
  deserialize,
  Field,
  jsonSchema,
  Nullable,
  Optional,
  partialOf,
  Rename,
  t,
  tryDeserialize,
  tryDeserializeAsync,
  WriteOnly,
} from 'strict-mapper';
import { validatedBy } from 'strict-mapper/class-transformer';
import { faults, issuesOf, messages, model, places, thrown } from '../support/outcomes.js';

const IBAN = 'FR1420041010050500013M02606';

const Matches = (other: string) => (target: object, propertyName: string) =>
  cv.registerDecorator({
    name: 'matches',
    target: target.constructor,
    propertyName,
    constraints: [other],
    options: { message: '$property must match $constraint1, not $value' },
    validator: { validate: (value, args) => value === (args!.object as any)[other] },
  });

describe('validatedBy', () => {
  class Payout {
    @Field(String) @Rename('iban') @Nullable() @validatedBy(cv.IsIBAN(), cv.IsUppercase()) account!:
      string | null;
    @Field([String])
    @Optional()
    @validatedBy(cv.IsHexColor({ each: true, message: 'nope', context: { level: 1 } }))
    colours?: string[];
  }

  it('runs each decorator on a value of the right type, as custom issues', () => {
    expect(deserialize([Payout], [{ iban: IBAN }, { iban: null }])).toHaveLength(2);
    expect(issuesOf(tryDeserialize(Payout, { iban: 'x', colours: ['#fff', 'red'] }))).toEqual([
      { code: 'custom', path: ['iban'], message: 'must be an IBAN', params: { rule: 'isIBAN' } },
      { code: 'custom', path: ['iban'], message: 'must be uppercase', params: { rule: 'isUppercase' } },
      { code: 'custom', path: ['colours', 1], message: 'nope', params: { rule: 'isHexColor', level: 1 } },
    ]);
    expect(places(tryDeserialize(Payout, { iban: 5 }))).toEqual(['invalid_type iban']);
  });

  it('leaves class-validator no rule on the model', () => {
    expect(cv.getMetadataStorage().getTargetValidationMetadatas(Payout, '', true, false)).toEqual([]);
  });

  it('holds in derived classes, patches and t.with', () => {
    expect(places(tryDeserialize(partialOf(Payout), { iban: 'X' }))).toEqual(['custom iban']);
    expect(places(tryDeserialize(t.patch(Payout), { iban: 'X' }))).toEqual(['custom iban']);
    expect(thrown(() => applyPatch(deserialize(Payout, { iban: IBAN }), { account: 'X' }))).toEqual([
      'custom iban',
    ]);
    expect(places(tryDeserialize([t.with(String, validatedBy(cv.IsIBAN()))], [IBAN, 'X']))).toEqual([
      'custom [1]',
    ]);
    expect(faults(() => tryDeserialize(t.with(String, validatedBy(Matches('a'))), ''))[0]).toContain(
      'reads args.object',
    );
  });

  it('gives a custom validator the other fields, once they have passed, and keeps secrets out of its message', () => {
    const form = (...more: any[]) =>
      model({
        again: [Field(String), validatedBy(Matches('pin')), ...more],
        pin: [Field(String)],
        name: [Field(String)],
      });
    expect(messages(tryDeserialize(form(), { again: '$target', pin: 'b' }))).toEqual([
      'is required',
      'must match pin, not $target',
    ]);
    expect(places(tryDeserialize(form(), { again: 'a', pin: 1, name: '' }))).toEqual(['invalid_type pin']);
    expect(
      JSON.stringify(issuesOf(tryDeserialize(form(WriteOnly()), { again: 'hunter2', pin: 'b', name: '' }))),
    ).not.toContain('hunter2');
  });

  it('follows @ValidateIf', () => {
    const Model = model({
      isStrict: [Field(Boolean)],
      a: [
        Field(String),
        validatedBy(
          cv.ValidateIf((self) => self.isStrict),
          cv.IsAlpha(),
        ),
      ],
    });
    expect([true, false].map((isStrict) => places(tryDeserialize(Model, { isStrict, a: '1' })))).toEqual([
      ['custom a'],
      [],
    ]);
  });

  it.each(['isOptional', 'constructor'])('runs an own validator that is called %s', (name) => {
    const rule = cv.ValidateBy({ name, validator: { validate: (value) => value === 'a' } });
    const Model = model({ a: [Field(String), validatedBy(rule)] });
    expect(['a', 'b'].map((a) => places(tryDeserialize(Model, { a })))).toEqual([[], ['custom a']]);
  });

  it('awaits an async validator, whether or not it says that it is one', async () => {
    @cv.ValidatorConstraint({ name: 'free' })
    class Free {
      async validate(value: string) {
        return value !== 'taken';
      }
    }
    const inline = (target: object, propertyName: string) =>
      cv.registerDecorator({
        target: target.constructor,
        propertyName,
        validator: {
          async validate(value) {
            return value !== 'taken';
          },
        },
      });
    for (const decorator of [cv.Validate(Free), inline]) {
      const Model = model({ a: [Field(String), validatedBy(decorator)] });
      expect([
        places(await tryDeserializeAsync(Model, { a: 'taken' })),
        places(await tryDeserializeAsync(Model, { a: '' })),
      ]).toEqual([['custom a'], []]);
      expect(faults(() => tryDeserialize(Model, { a: '' }))[0]).toContain('async checks');
    }
    const hidden = model({
      a: [
        Field(String),
        validatedBy(cv.ValidateBy({ name: 'late', validator: { validate: () => Promise.resolve(false) } })),
      ],
    });
    expect(faults(() => tryDeserialize(hidden, { a: '' }))[0]).toContain('async: true');
  });

  it.each([
    [cv.IsOptional(), 'Use @Optional'],
    [cv.ValidateNested(), 'Make the inner class a model'],
    [cv.IsUppercase({ groups: ['a'] }), 'has no groups'],
    [cv.IsIBAN, 'each of them called'],
  ])('refuses what it could not run as it was meant', (decorator: any, fix) => {
    expect(faults(() => jsonSchema(model({ a: [Field(String), validatedBy(decorator)] })))).toEqual([
      expect.stringContaining(fix),
    ]);
  });
});
