import type { FieldOptions } from '../schema/field-options.js';
import { enumOf, type EnumLike, type EnumOptions, type EnumValue } from '../types/enum.js';
import { isOptions, type Infer, type TypeLike } from '../types/type.js';
import type { FieldDecorator } from './decorator-types.js';
import { bare, onField } from './record-with.js';

const DOC_KEYS = ['description', 'example', 'deprecated'];

function isDocs(value: unknown): value is FieldOptions {
  return isOptions(value) && Object.keys(value).every((key) => DOC_KEYS.includes(key));
}

/**
 * Declares a field that is required and not null. With no type, it takes the one that the compiler emitted.
 * On a getter with no setter, the field is output only.
 *
 * @example
 * class Order {
 *   @Field() note!: string;
 *   @Field([Line], { description: 'At least one' }) lines!: Line[];
 * }
 */
export const Field: FieldDecorator & {
  (options?: FieldOptions): FieldDecorator;
  <const S extends TypeLike>(type: S, options?: FieldOptions): FieldDecorator<Infer<S>>;
} = bare((...args: [type?: unknown, docs?: FieldOptions]) =>
  onField((record) => {
    const [first, docs] = args;
    record.hasField = true;
    record.docs = isDocs(first) ? first : (docs ?? record.docs);
    if (args.length > 0 && !isDocs(first)) record.type = { given: first };
  }),
);

/**
 * The field may be absent; it still may not be null. A default is copied for each instance, and a function
 * is called each time. With no default, the property's initializer holds.
 */
export const Optional: FieldDecorator & {
  (): FieldDecorator;
  <T>(fallback: (() => T) | T): FieldDecorator<T>;
} = bare((fallback?: unknown) =>
  onField((record) => {
    record.optional = { fallback };
  }),
);

/** The field may be null; it still may not be absent. */
export const Nullable: FieldDecorator & (() => FieldDecorator) = bare(() =>
  onField((record) => {
    record.nullable = true;
  }),
);

/** The field also accepts text for a number, boolean or date: `"123"`, but never `"1x"` or `""`. */
export const Coerce: FieldDecorator & (() => FieldDecorator) = bare(() =>
  onField((record) => {
    record.coerce = true;
  }),
);

/**
 * The field holds one of the values of a TypeScript enum, a const object or an array of literals.
 * With `each`, it holds a list of them.
 */
export function Enum<const E extends EnumLike, const Each extends boolean = false>(
  values: E,
  options: EnumOptions<EnumValue<E>> & { readonly each?: Each } = {},
): FieldDecorator<Each extends true ? EnumValue<E>[] | Set<EnumValue<E>> : EnumValue<E>> {
  return onField((record) => {
    record.enum = { type: enumOf(values, options), each: options.each === true };
  });
}
