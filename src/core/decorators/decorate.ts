import { openRecord } from '../metadata/store.js';
import type { Class } from '../values/shapes.js';

/** Any decorator of this package. */
export type AnyDecorator = (...args: never[]) => unknown;

/**
 * Applies decorators from outside: for plain JavaScript, other people's classes and models built at run time.
 *
 * @returns The class.
 * @example
 * const Point = decorate(class Point {}, { x: [Field(Number)], y: [Field(Number)] }, [StrictUnknown()]);
 */
export function decorate<C extends Class>(
  type: C,
  properties: Readonly<Record<string, readonly AnyDecorator[]>>,
  classDecorators: readonly AnyDecorator[] = [],
): C {
  // As in source, the decorator written last is applied first.
  const apply = (decorators: readonly AnyDecorator[], ...args: unknown[]): void => {
    for (const decorator of decorators.toReversed()) decorator(...(args as never[]));
  };
  openRecord(type);
  for (const [property, decorators] of Object.entries(properties))
    apply(decorators, type.prototype, property);
  apply(classDecorators, type);
  return type;
}
