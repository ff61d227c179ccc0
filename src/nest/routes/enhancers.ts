import { classOf, lineageOf, processWide, type Class } from '../../core/internal.js';
import { listUnder, NEST } from '../internals/metadata.js';

const own = processWide('nest.enhancers.1', () => new WeakSet<object>());

/** Notes a pipe, an interceptor or a filter as part of this library, so that the start-up report passes over it. */
export function markAsOwn<T extends object>(enhancer: T): T {
  own.add(enhancer);
  return enhancer;
}

/** The class of an enhancer, which Nest takes as a class or as an instance. */
export function enhancerClass(enhancer: unknown): Class {
  return typeof enhancer === 'function' ? enhancer : (classOf(Object(enhancer) as object) ?? Object);
}

/** Goes by name, since the class may be in a package that is not installed, or in another copy of this one. */
export function isKind(enhancer: unknown, ...names: readonly string[]): boolean {
  return lineageOf(enhancerClass(enhancer)).some(({ name }) => names.includes(name));
}

/** True for what `markAsOwn` has noted, and for any `StrictJsonPipe` or `StrictJsonInterceptor`, subclasses too. */
export function isOwn(enhancer: unknown): boolean {
  return own.has(enhancer as object) || isKind(enhancer, 'StrictJsonPipe', 'StrictJsonInterceptor');
}

/** Binds an enhancer to a class or a handler, once, before or after all the others there. */
export function bind(
  kind: 'pipes' | 'interceptors',
  enhancer: object,
  target: object,
  position: 'first' | 'last',
): void {
  const others = listUnder(NEST[kind], target).filter((each) => each !== enhancer);
  Reflect.defineMetadata(
    NEST[kind],
    position === 'first' ? [enhancer, ...others] : [...others, enhancer],
    target,
  );
}
