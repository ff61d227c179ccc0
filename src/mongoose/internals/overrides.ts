import type { Method } from './internals.js';

/** Calls the method that an override has displaced: Mongoose's own, or the app's or a plugin's. */
export type Displaced = (...args: unknown[]) => unknown;

/** Methods to stand in front of others of the same names. */
export type Overrides<This> = Readonly<
  Record<string, (this: This, displaced: Displaced, ...args: unknown[]) => unknown>
>;

const installed = new WeakSet<object>();

/** Puts each in front of the holder's method, own or inherited. It can be repeated, and passes over what a version of Mongoose lacks. */
export function override<This>(holder: object, overrides: Overrides<This>): void {
  for (const [name, own] of Object.entries(overrides)) {
    const displaced: unknown = Reflect.get(holder, name);
    if (typeof displaced !== 'function' || installed.has(displaced)) continue;
    const value: Method<This> = function (...args) {
      return own.call(this, (...given): unknown => Reflect.apply(displaced, this, given), ...args);
    };
    installed.add(value);
    Object.defineProperty(holder, name, { value, writable: true, configurable: true });
  }
}
