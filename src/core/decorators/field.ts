import {
  ANYTHING,
  FLAG,
  needsFunction,
  optionFaults,
  TEXT,
  type OptionTests,
} from '../options/option-faults.js';
import { openRules } from '../resolve/fields/apply-rules.js';
import { defaultMaker } from '../resolve/fields/field-defaults.js';
import { EACH_OPTION, MESSAGE_OPTION, type Condition } from '../rules/rule.js';
import { KEYWORDS, type FieldOptions } from '../schema/field-options.js';
import {
  ENUM_OPTIONS,
  enumOf,
  type EnumLike,
  type EnumOptions,
  type EnumValue,
} from '../types/scalars/enum.js';
import { isOptions, type Infer, type TypeLike } from '../types/type.js';
import { isObject, type Class } from '../values/shapes.js';
import type { FieldDecorator } from './decorator-types.js';
import { bare, onField } from './record-with.js';

const DOC_OPTIONS: OptionTests = {
  description: TEXT,
  example: ANYTHING,
  deprecated: FLAG,
  ...MESSAGE_OPTION,
};

/** An option that it does not have, such as `title`, is most often a keyword of JSON Schema. */
function faultsOf(options: unknown): string[] {
  if (!isObject(options)) return optionFaults('@Field', options, DOC_OPTIONS);
  const { schema, ...others } = options;
  const hint = (fault: string): string =>
    fault.includes('no option') ? `${fault} Keywords of JSON Schema go under schema.` : fault;
  return [
    ...optionFaults('@Field', others, DOC_OPTIONS).map(hint),
    ...optionFaults('@Field', { schema }, { schema: KEYWORDS }),
  ];
}

/** An enum that is given in place of a type looks like options too. */
function fieldFaults(first?: unknown, second?: unknown): string[] {
  if (!isOptions(first)) return faultsOf(second);
  const faults = faultsOf(first);
  const mayBeEnum = !Object.keys(first).some((key) => key === 'schema' || Object.hasOwn(DOC_OPTIONS, key));
  return mayBeEnum ? faults.slice(0, 1).map((fault) => `${fault} For an enum, use @Enum or t.enum.`) : faults;
}

/**
 * Declares a field that is required and not null. With no type, it takes the one that the compiler emitted. Every
 * other property decorator but `@Ignore` declares one too, so this is needed only for a type, for its options, or
 * alone. On a getter with no setter, the field is output only.
 *
 * Keys are written in the order of declaration, except that standard decorators put a class's getters first. In a
 * subclass, `@Field` starts the property afresh: it drops the base's `@WriteOnly`, `@Views` and their kin.
 *
 * @example
 * class Order {
 *   @Field() note!: string;
 *   @Field([Line], { description: 'At least one' }) lines!: Line[];
 * }
 */
export const Field: FieldDecorator & {
  // The last signature covers these two, but takes the compiler several times as long for them.
  <S extends Class>(type: () => S, options?: FieldOptions): FieldDecorator<Infer<S>>;
  <S extends Class | (() => Class)>(type: readonly [S], options?: FieldOptions): FieldDecorator<Infer<S>[]>;
  (options?: FieldOptions): FieldDecorator;
  <const S extends TypeLike>(type: S, options?: FieldOptions): FieldDecorator<Infer<S>>;
} = bare((...args: [type?: unknown, docs?: FieldOptions]) =>
  onField(fieldFaults(...args), (record) => {
    const [first, docs] = args;
    record.hasField = true;
    record.docs = isOptions(first) ? first : (docs ?? record.docs);
    if (args.length > 0 && !isOptions(first)) record.type = { given: first };
  }),
);

/**
 * The field may be absent; it still may not be null. A default is copied for each instance, and a function
 * is called each time. With no default, the property's initializer holds.
 *
 * The function gets no arguments; for a default from other fields, use `@Creator`. Give an object of a class that is
 * no model as a function, since all instances would share it. Do the same for one with private fields, which may not
 * survive a copy.
 */
export const Optional: FieldDecorator & {
  (): FieldDecorator;
  <T>(fallback: (() => T) | T): FieldDecorator<T>;
} = bare((fallback?: unknown, extra?: unknown) =>
  onField(optionFaults('@Optional', extra, {}), (record) => {
    record.optional = fallback === undefined ? {} : { defaultFor: defaultMaker.bind(undefined, fallback) };
  }),
);

/**
 * The field may be absent, except where the condition holds of its object.
 *
 * An empty string is a value, so add `@MinLength(1)` to refuse one. On a nullable field, null is a value too, but
 * the null that `nulls: 'optional'` allows is not.
 *
 * This condition, like a rule's `when`, is asked after every field has had its other rules:
 * - It is skipped if it reads a field that failed, or one that a derived class lacks. `partialOf` drops
 *   `@RequiredIf`.
 * - `t.patch` asks a `when` only if the patch has the values that it reads, and leaves `@RequiredIf` to
 *   `applyPatch`.
 * - `applyPatch` holds to it the fields that the patch touches, and any other whose condition the patch makes true.
 * - Schemas leave it out, and so does storage without `constraints: true`.
 *
 * @example
 * class Buyer { \@Field() \@RequiredIf((self: Buyer) => self.isCompany) vatNumber?: string; }
 */
export function RequiredIf(condition: Condition): FieldDecorator;
export function RequiredIf(condition: Condition, extra?: unknown): FieldDecorator {
  return onField(
    [...needsFunction('@RequiredIf', condition), ...optionFaults('@RequiredIf', extra, {})],
    (record) => {
      record.optional ??= {};
      openRules(record).requiredIf.unshift(condition);
    },
  );
}

/** The field may be null; it still may not be absent. */
export const Nullable: FieldDecorator & (() => FieldDecorator) = bare((extra?: unknown) =>
  onField(optionFaults('@Nullable', extra, {}), (record) => {
    record.nullable = true;
  }),
);

/** The field also accepts text for a number, boolean or date: `"123"`, but never `"1x"` or `""`. */
export const Coerce: FieldDecorator & (() => FieldDecorator) = bare((extra?: unknown) =>
  onField(optionFaults('@Coerce', extra, {}), (record) => {
    record.coerce = true;
  }),
);

/**
 * The field holds one of the values of a TypeScript enum, a const object or an array of literals.
 * With `each`, it holds a list of them.
 *
 * `fallback` stands in for an unknown value of the same primitive type. `name` makes it a named schema.
 */
export function Enum<const E extends EnumLike, const Each extends boolean = false>(
  values: E,
  options: EnumOptions<EnumValue<E>> & { readonly each?: Each } = {},
): FieldDecorator<
  Each extends true
    ? EnumValue<E>[] | Set<EnumValue<E>> | Record<string, EnumValue<E>> | Map<unknown, EnumValue<E>>
    : EnumValue<E>
> {
  const { each, caseInsensitive, fallback, name } = options;
  return onField(optionFaults('@Enum', options, { ...EACH_OPTION, ...ENUM_OPTIONS }), (record) => {
    record.enum = { type: enumOf(values, { caseInsensitive, fallback, name }), each: each === true };
  });
}
