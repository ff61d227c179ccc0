import { classOf, lineageOf, processWide, type Class } from '../../core/internal.js';
import { listUnder, NEST } from '../internals/metadata.js';
import type { Route } from './routes.js';

/** What one of this library's enhancers is, where other code must tell it from the rest. */
export type Role = 'StrictJsonPipe' | 'StrictJsonInterceptor' | 'last check' | 'other';

const roles = processWide('nest.enhancers.2', () => new WeakMap<object, Role>());

/** Notes an enhancer, or a class of them, as part of this library. The ESM and CommonJS copies share the notes. */
export function markAsOwn<T extends object>(enhancer: T, role: Role = 'other'): T {
  roles.set(enhancer, role);
  return enhancer;
}

/** The class of an enhancer, which Nest takes as a class or as an instance. */
export function enhancerClass(enhancer: unknown): Class {
  return typeof enhancer === 'function' ? enhancer : (classOf(Object(enhancer) as object) ?? Object);
}

/** Whether an enhancer is this class, a subclass, or an instance of either. A class that the installed Nest lacks is undefined. */
export function isKind(enhancer: unknown, type: Class | undefined): boolean {
  return type !== undefined && lineageOf(enhancerClass(enhancer)).includes(type);
}

/** The role that `markAsOwn` gave to an enhancer, its class or an ancestor of that. */
export function roleOf(enhancer: unknown): Role | undefined {
  const holders = [enhancer as object, ...lineageOf(enhancerClass(enhancer))];
  return holders.map((each) => roles.get(each)).find(Boolean);
}

/** Whether an enhancer is one of this library's. */
export function isOwn(enhancer: unknown): boolean {
  return roleOf(enhancer) !== undefined;
}

/** The enhancers on a route's class, and then those on its handler. */
export function boundTo({ owner, handler }: Route, kind: 'pipes' | 'interceptors' | 'filters'): unknown[] {
  return [owner, handler].flatMap((each) => listUnder(NEST[kind], each));
}

/** Binds an enhancer to a class or a handler, once, before or after all the others there. */
export function bind(
  kind: 'pipes' | 'interceptors',
  enhancer: object,
  target: object,
  position: 'first' | 'last',
): void {
  const others = listUnder(NEST[kind], target).filter((each) => each !== enhancer);
  const all = position === 'first' ? [enhancer, ...others] : [...others, enhancer];
  Reflect.defineMetadata(NEST[kind], all, target);
}
