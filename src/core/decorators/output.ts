import { SCOPE_OPTION, scoped, type OutputRecord, type ScopeOption } from '../metadata/records.js';
import { namedReadsOf } from '../models/instances/backing-state.js';
import { noticingCopies } from '../models/instances/unknown-members.js';
import { ANYTHING, needsFunction, optionFaults } from '../options/option-faults.js';
import type { CheckContext } from '../options/options.js';
import type { Omission } from '../rules/condition.js';
import type { TypeLike } from '../types/type.js';
import { originOf } from '../values/origin.js';
import { isObject, tagOf } from '../values/shapes.js';
import { takesArgument } from '../values/source-text.js';
import type { FieldDecorator, ModelDecorator } from './decorator-types.js';
import { addTo, onClass, onEither } from './record-with.js';

/** Options of {@link Output}. */
export interface OutputOptions extends ScopeOption {
  /** The type of what the function gives, if it is not the field's own. */
  readonly type?: TypeLike;
}

/**
 * What the API writes for this field. It never runs in storage, works on plain rows too, and may give a promise.
 * It runs even where the property has no value, and undefined leaves an optional key out.
 *
 * The result is held to its type, but not to the field's rules. The promises of a list are awaited together; the
 * synchronous functions and a sealed `JSON.stringify` refuse one. The function does not run for a hidden field. For
 * a field that is only ever computed, add `@ReadOnly()` and `@Optional()`, or use a getter.
 *
 * A plain row is first made into an instance, and so are the rows nested in it down to four levels, except those in
 * a union. A subclass's function also runs where its instance is written as the base class. The function must not
 * give a sealed `self` to `JSON.stringify`, which would run it again. What it throws is the `cause` of a
 * `MappingError`, even an `HttpException`. {@link OmitIf} says what happens when it reads a field that was not
 * fetched.
 *
 * **Masking.** With a type that takes any keys, the models and rows in `self` do not list their hidden properties.
 * So `{ ...self }` lacks them, while `self.password` can still be read. That includes the models that a getter gives
 * or a field keeps in a `#private` one. A getter with no setter whose type takes any keys is masked in the same way.
 * Its limits are these:
 * - Nothing is masked for a type with fixed keys, or for text.
 * - Models that the function loads itself are not masked. Nor is one that only a method reaches, in a `#private`
 *   field that backs no field.
 * - A function that gives a promise gets a copy of `self`, which stays masked after an `await`. Compare its parts by
 *   id, not by `===`.
 * - So does the function of an instance that is frozen or sealed, or whose hidden property is not configurable. One
 *   that is not async runs on the real instance first, and is a `DefinitionError` if that result has the hidden
 *   keys.
 * - What an arrow method, or a method that uses private fields, copies after an `await` or from a frozen instance
 *   cannot be masked. A result with the keys of such a copy is a `DefinitionError`, but one under other keys is not
 *   noticed.
 * - A getter that keeps its copy gives what it made the first time, which is not masked if other code asked first. A
 *   whole copy of `this` is then a `DefinitionError`, but one of a part, or under other keys, is not noticed.
 *
 * @example
 * class Photo { \@Field() \@Output((self: Photo) => `https://cdn.example.com/${self.path}`) path!: string; }
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a property's decorator cannot know its class
export function Output<Self = any, Context = CheckContext>(
  write: (self: Self, context: Context) => unknown,
  options?: OutputOptions,
): FieldDecorator {
  const faults = [
    ...needsFunction('@Output', write),
    ...optionFaults('@Output', options, { ...SCOPE_OPTION, type: ANYTHING }),
  ];
  const type = isObject(options) && 'type' in options ? { given: options.type } : undefined;
  const readNamed = namedReadsOf(write);
  const run: OutputRecord['run'] = (self, context) => (
    readNamed(self),
    write(self as Self, context as Context)
  );
  const takesContext = takesArgument(write, 1);
  const isAsync = tagOf(write) === 'AsyncFunction';
  return addTo('outputs', scoped({ run, type, takesContext, isAsync }, options), faults);
}

/**
 * Leaves the key out of what the API writes, where the test holds. On a class, it is asked about each field.
 * It never runs in storage.
 *
 * It is asked before `@Output`, and not about an optional field with no value.
 *
 * **Fields that were not fetched.** This test, an `@Output` and a getter are watched for reads of a missing value,
 * through any helper or method. What counts as missing depends on `self`:
 * - In a Mongoose result, it is what `select` left out, in nested and populated models too. The field is left out.
 * - In any other instance, it is a required field of its own that is undefined, until the first `await`. The field
 *   is left out.
 * - In a plain row, it is a required field, in nested rows too. That is a `DefinitionError`.
 *
 * A copy, such as a spread, reads every value, and the function is run twice to notice one. Only a masked copy is
 * still written, if all that is missing is hidden.
 *
 * These reads are not noticed: one key of a record that was fetched in part, a hydrated document that you have put
 * into a model, a memoized result, an initializer's value where an ORM left the column out, a copy of a model in a
 * field of no declared type, and a helper's `Object.hasOwn` or `Object.keys` that reads no value, unless the
 * function gives a boolean.
 *
 * @example
 * \@OmitIf((value) => value === null)
 * class Profile {}
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the types are whatever the callback says
export function OmitIf<Value = any, Self = any>(
  test: (value: Value, self: Self) => boolean,
  options?: ScopeOption,
): FieldDecorator & ModelDecorator {
  const faults = [...needsFunction('@OmitIf', test), ...optionFaults('@OmitIf', options, SCOPE_OPTION)];
  const readNamed = namedReadsOf(test, 1);
  // A test is also asked where no encoder watches it: of a stand-in, and of a model that is to be masked.
  const withSelf: Omission = (value, self) => {
    const { unknown, cut } = originOf(self);
    if (!unknown && !cut) return test(value as Value, self as Self);
    readNamed(self);
    return noticingCopies([self as object], () => test(value as Value, self as Self));
  };
  const alone: Omission = (value) => test(value as Value, undefined as Self);
  const entry = scoped(takesArgument(test, 1) ? withSelf : alone, options);
  return onEither(
    () => addTo('omitIf', entry, faults),
    () => onClass(faults, (record) => record.omitIf.unshift(entry)),
  );
}
