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
