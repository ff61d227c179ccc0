import * as m from 'strict-mapper';
import { t } from 'strict-mapper';
import { faults, model } from '../../support/outcomes.js';

const any = m as any;
const types = t as any;
const wrong = { groups: ['a'] };
const yes = () => true;

describe('an option that does not exist', () => {
  it.each<[string, ...unknown[]]>([
    ...'Field Nullable Coerce Flatten Rest Source ReadOnly WriteOnly Ignore Trim Lowercase Unique Email Uuid Url'
      .split(' ')
      .map((name): [string] => [name]),
    ...'Min Max MultipleOf MinLength MaxLength Optional'
      .split(' ')
      .map((name): [string, unknown] => [name, 1]),
    ['Field', String],
    ['Rest', String],
    ['Enum', ['a']],
    ['Rename', 'b'],
    ['Alias', 'b'],
    ['Combine', {}, yes],
    ['Normalize', yes],
    ['Check', yes],
    ['CheckAsync', yes],
    ['Pattern', /a/],
    ['Format', 'uuid'],
  ])('is named on @%s', (name, ...args) => {
    expect(faults(() => m.jsonSchema(model({ a: [any[name](...args, wrong)] })))).toEqual([
      expect.stringContaining(`Model.a: @${name} has no option "groups".`),
    ]);
  });

  it.each<[string, ...unknown[]]>([
    ['StrictUnknown'],
    ['IgnoreUnknown'],
    ['Naming', 'snake_case'],
    ['Creator', yes],
    ['Check', yes],
    ['Subtypes', () => ({ a: model({}) })],
  ])('is named on the class decorator @%s', (name, ...args) => {
    expect(faults(() => m.jsonSchema(model({}, [any[name](...args, wrong)])))).toEqual([
      expect.stringMatching(`^Model: @${name}.* has no option "groups"`),
    ]);
  });

  it.each<[string, ...unknown[]]>([
    ['enum', ['a']],
    ['tagged', { a: String }],
    ['literal', 1],
    ['nullable', String],
    ['set', String],
    ['record', String],
    ['map', String, String],
    ['fallback', String, ''],
    ['codec', String, { decode: yes, encode: yes }],
    ['patch', model({})],
    ['param', 0],
  ])('is named on t.%s', (name, ...args) => {
    expect(faults(() => m.jsonSchema(types[name](...args, wrong)))).toEqual([
      expect.stringContaining(`t.${name} has no option "groups"`),
    ]);
  });

  it.each<[any, string]>([
    [
      any.Field({ title: 'x' }),
      '@Field has no option "title". It takes description, example, deprecated, message.',
    ],
    [any.Min(0, { mesage: 'x' }), 'Did you mean "message"?'],
    [any.Min(0, 'too low'), '@Min takes its options as an object'],
    [any.Email({ each: 'yes' }), 'the option "each" of @Email must be true or false'],
    [any.Trim({ message: 'x' }), '@Trim has no option "message"'],
    [any.Views('admin', { in: 'json' }), '@Views takes one name or more'],
    [any.Field(types.record(String, Number)), 't.record takes no further argument'],
    [
      any.Field(types.codec(String, { decode: yes, encode: yes, message: 'x' })),
      't.codec has no option "message"',
    ],
  ])('comes with its fix (%#)', (decorator, fix) => {
    expect(faults(() => m.jsonSchema(model({ a: [decorator] })))).toEqual([expect.stringContaining(fix)]);
  });

  it('is named by formatIssues', () => {
    expect(faults(() => any.formatIssues([], { sorce: '' }))[0]).toMatch('Did you mean "source"?');
  });

  it('is not what Array.map passes', () => {
    expect(m.deserialize(types.union(...['a', 'b'].map(t.literal)), 'b')).toBe('b');
  });
});
