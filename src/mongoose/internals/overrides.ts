/** Puts this library's methods and getters in front of Mongoose's, and tells them from the app's. */
import type { SchemaType } from 'mongoose';
import { processWide } from '../../core/internal.js';
import type { Method } from './models.js';

/** Calls the method that an override has displaced: Mongoose's own, or the app's or a plugin's. */
export type Displaced = (...args: unknown[]) => unknown;

/** A method to stand in front of another. */
export type Override<This> = (this: This, displaced: Displaced, ...args: unknown[]) => unknown;

/** Overrides by the names of the methods that they stand in front of. */
export type Overrides<This> = Readonly<Record<string, Override<This>>>;

/** One override for each of the methods that are named, between spaces. */
export function forMethods<This>(names: string, own: Override<This>): Overrides<This> {
  return Object.fromEntries(names.split(' ').map((name) => [name, own]));
}

/** A method that runs `own` in front of `displaced`. */
export function inFrontOf<This>(displaced: Method<This>, own: Override<This>): Method<This> {
  return function (...args) {
    return own.call(this, (...given): unknown => Reflect.apply(displaced, this, given), ...args);
  };
}

function install<This>(holder: object, overrides: Overrides<This>, installed: WeakSet<object>): void {
  for (const [name, own] of Object.entries(overrides)) {
    const displaced: unknown = Reflect.get(holder, name);
    if (typeof displaced !== 'function' || installed.has(displaced)) continue;
    const value = inFrontOf(displaced as Method<This>, own);
    installed.add(value);
    Object.defineProperty(holder, name, { value, writable: true, configurable: true });
  }
}

const ours = new WeakSet<object>();

/** Puts each in front of the holder's method, own or inherited. It can be repeated, and passes over what a version of Mongoose lacks. */
export function override<This>(holder: object, overrides: Overrides<This>): void {
  install(holder, overrides, ours);
}

const overridden = processWide('mongoose-overrides.1', () => new WeakSet<object>());

/** As {@link override}, on one of Mongoose's own classes: once for the process, whatever has wrapped the method since. */
export function overrideGlobally<This>(holder: object, overrides: Overrides<This>): void {
  if (!overridden.has(holder)) install(holder, overrides, new WeakSet());
  overridden.add(holder);
}

const marked = new WeakSet<object>();

/** Notes that a method or a getter is this library's. */
export function markOwn<T extends object>(member: T): T {
  marked.add(member);
  return member;
}

/** Whether a method or a getter was given to `markOwn`. */
export const isOwn = (member: unknown): boolean => marked.has(member as object);

/** A path's getters, in the order in which they were added. */
export const gettersOf = (type: SchemaType): ((...args: never[]) => unknown)[] =>
  Reflect.get(type, 'getters') as ((...args: never[]) => unknown)[];

/** Mongoose's copy of an array's or a subdocument's path, as for a discriminator, lacks the getters that were added to it. */
export function addGetter(type: SchemaType, getter: (...args: never[]) => unknown): void {
  if (!gettersOf(type).includes(getter)) type.get(markOwn(getter));
  override<SchemaType>(type, {
    clone(displaced) {
      const copy = displaced() as SchemaType;
      for (const each of gettersOf(this).filter(isOwn)) addGetter(copy, each);
      return copy;
    },
  });
}
