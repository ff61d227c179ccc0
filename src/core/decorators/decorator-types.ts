import type { JsonValue } from '../values/shapes.js';

/** Shows up in the compiler's error when a decorator and its property disagree. */
export interface Disagreement<Expected> {
  readonly 'this decorator needs a property of type': Expected;
}

/** `unknown` if the two types agree, so that it vanishes from an intersection. Either may be the narrower. */
export type Agreement<Property, T> = [JsonValue] extends [T]
  ? unknown
  : [NonNullable<T>] extends [Property]
    ? unknown
    : [NonNullable<Property>] extends [Frozen<T>]
      ? unknown
      : Disagreement<T>;

/** `T` with its lists made read-only, which both kinds of list can be assigned to. */
export type Frozen<T> = T extends readonly unknown[] ? { readonly [K in keyof T]: Frozen<T[K]> } : T;

/** A legacy and a standard decorator for a property or getter whose type agrees with `T`. */
export interface FieldDecorator<T = unknown> {
  <Owner extends object, Key extends string>(
    target: Owner,
    key: Key & (Key extends keyof Owner ? Agreement<Owner[Key], T> : unknown),
    descriptor?: PropertyDescriptor,
  ): void;
  <Value>(
    target: unknown,
    context: (
      | ClassFieldDecoratorContext<never, Value>
      | ClassGetterDecoratorContext<never, Value>
      | ClassAccessorDecoratorContext<never, Value>
    ) &
      Agreement<Value, T>,
  ): void;
}

/** A legacy and a standard decorator for a class. */
export type ModelDecorator<Instance = unknown> = (
  // eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- a construct signature would exclude private constructors
  target: Function & { prototype: Instance },
  context?: { readonly kind: 'class' },
) => void;

/** The decorator of a rule for values of `T`, or for collections if its options say `each`. */
export type RuleDecorator<T, Options> = FieldDecorator<Options extends { readonly each: true } ? object : T>;
