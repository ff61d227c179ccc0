import type { JsonValue } from '../values/shapes.js';

/** What no argument is, so that a signature that asks for it is passed over. */
export interface Disagreement<Expected> {
  readonly 'this decorator needs a property of type': Expected;
}

/**
 * `unknown` if the two types agree, so that it vanishes from an intersection. Either may be the narrower. No test is
 * wrapped in a tuple, for which the compiler would make every method of a list anew.
 */
export type Agreement<Property, T> = JsonValue extends T
  ? unknown
  : NonNullable<T> extends Property
    ? unknown
    : NonNullable<Property> extends Frozen<T>
      ? unknown
      : true extends HoldsCollection<Property, T>
        ? unknown
        : Disagreement<T>;

/** For a decorator that fits several kinds of collection: whether the property can hold one of them. */
export type HoldsCollection<Property, T> = T extends readonly unknown[] | ReadonlySet<unknown>
  ? [T] extends [Property]
    ? true
    : false
  : false;

/**
 * What a decorator returns for a property that disagrees with it. The compiler refuses that in one line, and prints
 * this. Where decorators are only compared with each other, `Subject` is `any`, and so is this.
 */
export type Hint<Subject, T> = unknown extends Subject
  ? // eslint-disable-next-line @typescript-eslint/no-explicit-any -- keeps one decorator assignable to another
    any
  : { 'this decorator needs a property of type': T };

/** `T` with its lists made read-only, which both kinds of list can be assigned to. */
export type Frozen<T> = T extends readonly unknown[] ? { readonly [K in keyof T]: Frozen<T[K]> } : T;

/** What a standard decorator is told of a property. */
export type MemberContext<Value> =
  | ClassFieldDecoratorContext<never, Value>
  | ClassGetterDecoratorContext<never, Value>
  | ClassSetterDecoratorContext<never, Value>
  | ClassAccessorDecoratorContext<never, Value>;

/** A legacy and a standard decorator for a property or getter whose type agrees with `T`. */
export interface FieldDecorator<T = unknown> {
  <Owner extends object, Key extends string>(
    target: Owner,
    key: Key & NoInfer<Key extends keyof Owner ? Agreement<Owner[Key], T> : unknown>,
    descriptor?: PropertyDescriptor,
  ): void;
  <Value>(target: unknown, context: MemberContext<Value> & Agreement<Value, T>): void;
  <Key extends string>(target: object, key: Key, descriptor?: PropertyDescriptor): Hint<Key, T>;
  <Value>(target: unknown, context: MemberContext<Value>): Hint<Value, T>;
}

/** A legacy and a standard decorator for a class. */
export type ModelDecorator<Instance = unknown> = (
  // eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- a construct signature would exclude private constructors
  target: Function & { prototype: Instance },
  context?: { readonly kind: 'class' },
) => void;

/** The decorator of a rule for values of `T`, or for collections if its options say `each`. */
export type RuleDecorator<T, Options> = FieldDecorator<Options extends { readonly each: true } ? object : T>;
