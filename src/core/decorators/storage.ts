import { scoped } from '../metadata/records.js';
import { FLAG, oneOf, optionFaults, TEXT, type OptionTest } from '../options/option-faults.js';
import { withFormerTypes } from '../resolve/fields/former-types.js';
import type { Timestamp } from '../schema/field-options.js';
import type { DeclaredIndex, IndexDirection, IndexOptions } from '../schema/index-options.js';
import type { Infer, TypeLike } from '../types/type.js';
import { isObject } from '../values/shapes.js';
import type { FieldDecorator, ModelDecorator } from './decorator-types.js';
import { addTo, bare, onClass, onEither, onField } from './record-with.js';

const OBJECT: OptionTest = ['an object', isObject];
const INDEX_OPTIONS: Record<keyof IndexOptions, OptionTest> = {
  name: TEXT,
  unique: FLAG,
  sparse: FLAG,
  hidden: FLAG,
  expireAfterSeconds: [
    'a whole number of seconds',
    (value) => Number.isSafeInteger(value) && Number(value) >= 0,
  ],
  partialFilterExpression: OBJECT,
  collation: OBJECT,
  weights: OBJECT,
  default_language: TEXT,
  language_override: TEXT,
};
const [DIRECTIONS, isDirection] = oneOf(1, -1, 'text', 'hashed', '2d', '2dsphere');

function onFieldOrClass(first?: object, second?: IndexOptions): (...args: unknown[]) => void {
  const forField = (): unknown =>
    addTo('indexes', first ?? {}, [
      ...optionFaults('@Index', first, INDEX_OPTIONS),
      ...optionFaults('@Index on a field', second, {}),
    ]);
  const forClass = (): unknown => {
    const directions = Object.values(first ?? {});
    const faults =
      directions.length > 0 && directions.every(isDirection)
        ? []
        : [`@Index on a class needs its keys first, as in @Index({ a: 1, b: -1 }). Each is ${DIRECTIONS}.`];
    return onClass([...faults, ...optionFaults('@Index', second, INDEX_OPTIONS)], (record) =>
      (record.indexes ??= []).unshift({ keys: first as DeclaredIndex['keys'], options: second ?? {} }),
    );
  };
  return onEither(forField, forClass);
}

/**
 * An index for `mongo.indexes` to list: on a field, or on a class with its keys as property paths.
 *
 * @example
 * \@Index({ team: 1, createdAt: -1 })
 * class User { \@Field() \@Index({ unique: true }) email!: string; }
 */
export const Index: FieldDecorator & {
  // `{ name: 'text' }` can be options or keys, so only its place tells.
  (options?: IndexOptions): FieldDecorator & ModelDecorator;
  (keys: Readonly<Record<string, IndexDirection>>, options?: IndexOptions): ModelDecorator;
} = bare(onFieldOrClass);

function timestamp(label: string, kind: Timestamp): FieldDecorator<Date> & (() => FieldDecorator<Date>) {
  return bare((extra?: unknown) =>
    onField(optionFaults(label, extra, {}), (record) => {
      record.timestamp = kind;
      record.type ??= { given: Date };
      record.readOnly = [scoped(true, undefined), ...record.readOnly];
    }),
  );
}

/** A read-only Date that a Mongo mapper sets when the object is first stored. */
export const CreatedAt: FieldDecorator<Date> & (() => FieldDecorator<Date>) = timestamp(
  '@CreatedAt',
  'created',
);

/** A read-only Date that a Mongo mapper sets whenever it writes a change to the object. */
export const UpdatedAt: FieldDecorator<Date> & (() => FieldDecorator<Date>) = timestamp(
  '@UpdatedAt',
  'updated',
);

/**
 * A type that the field once had. In storage only, a value that does not fit is tried as this type, and converted.
 * Several are tried from the top down.
 *
 * @param convert - Gives today's value, or undefined to leave an optional field absent. It may run more than once.
 * @example
 * class Task { \@Field(t.int) \@Formerly(Boolean, (done) => (done ? 5 : 0)) stage!: number; }
 */
export function Formerly<const S extends TypeLike, T>(
  type: S,
  convert: (old: Infer<S>) => T,
): FieldDecorator<T> {
  const former = { type, convert: convert as (old: unknown) => unknown, withFormerTypes };
  const faults =
    typeof convert === 'function'
      ? []
      : ['@Formerly needs a type, and then a function that converts its values.'];
  return onField(faults, (record) => {
    record.formerly = [former, ...(record.formerly ?? [])];
  });
}
