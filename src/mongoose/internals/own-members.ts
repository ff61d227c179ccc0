/** Tells this library's methods and getters on a schema from the app's. */
import type { SchemaType } from 'mongoose';
import { override } from './overrides.js';

const own = new WeakSet<object>();

/** Notes that a method or a getter is this library's. */
export function markOwn<T extends object>(member: T): T {
  own.add(member);
  return member;
}

/** Whether a method or a getter was given to `markOwn`. */
export const isOwn = (member: unknown): boolean => own.has(member as object);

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
