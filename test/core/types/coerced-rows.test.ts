import { Coerce, createMapper, Field, Nullable, serialize, stringify, t, validate } from 'strict-mapper';
import { model, places, thrown } from '../../support/outcomes.js';

const coerced = (type: any) => model({ v: [Field(type), Coerce(), Nullable()] });

it.each([
  [Number, '4.25', 4.25],
  [Number, '4.250', 4.25],
  [t.int, '12', 12],
  [Boolean, '1', true],
  [[Number], ['1.5', 2], [1.5, 2]],
  [t.record(t.int), { a: '1' }, { a: 1 }],
  [t.union(Number, Date), '4.25', 4.25],
  [t.union(Number, String), '007', '007'],
  [t.union([Number], [String]), ['007'], ['007']],
])("writes a row's text for a field that coerces (%#)", (type, given, written) => {
  const as = [coerced(type)] as const;
  expect(serialize([{ v: given }, { v: null }], { as })).toEqual([{ v: written }, { v: null }]);
  expect(stringify([{ v: given }], { as })).toBe(JSON.stringify([{ v: written }]));
});

it('refuses text that is no such number, or that would lose digits', () => {
  const codeOf = (type: any, v: string) => thrown(() => serialize({ v }, { as: coerced(type) }));
  for (const [type, v] of [
    [Number, ''],
    [Number, '4x'],
    [t.int, '4.25'],
  ] as const)
    expect(JSON.stringify(codeOf(type, v))).toContain('invalid_type');
  expect(JSON.stringify(codeOf(Number, '9007199254740993'))).toContain('precision_loss');
});

it('converts nothing without @Coerce, in storage or in validate', () => {
  expect(thrown(() => serialize({ v: '4.25' }, { as: model({ v: [Field(Number)] }) }))).toHaveLength(1);
  const instance = Object.assign(new (coerced(Number))(), { v: '4.25' });
  expect(thrown(() => createMapper({ storage: true }).serialize(instance))).toHaveLength(1);
  expect(places(validate(instance))).toHaveLength(1);
});
