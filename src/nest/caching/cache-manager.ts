import { AsyncLocalStorage } from 'node:async_hooks';
import type { AnswerWatch } from './answer-watch.js';
import { fingerprintOf } from './fingerprints.js';

/** The token of the provider that `CacheModule` makes. Its package is optional. */
export const CACHE_MANAGER = 'CACHE_MANAGER';

/** Whom the answer under a key is for. It is kept under a key of its own, so that the entry itself stays as it was given. */
interface Note {
  readonly fingerprint: string;
  readonly audience: string;
}

const noteKeyOf = (key: unknown): string => `strict-mapper:audience:${String(key)}`;

interface CacheManager {
  get(key: unknown, ...rest: unknown[]): Promise<unknown>;
  set(key: unknown, value: unknown, ...rest: unknown[]): unknown;
}

/** A store is not told which call it works for. If this is another call's watch, the right one still checks the answer. */
export const currentWatch: AsyncLocalStorage<AnswerWatch> = new AsyncLocalStorage();

/**
 * Has a cache manager note the audience of each personal answer, and miss for a GET that is not in it.
 *
 * @returns A function that undoes it.
 */
export function storeAudiences(provider: unknown): () => void {
  const manager = Object(provider) as Partial<CacheManager>;
  const { get, set } = manager;
  if (get === undefined || set === undefined) return () => undefined;
  manager.set = (key, value, ...rest) => {
    const audience = currentWatch.getStore()?.audienceOf(key, value);
    if (audience === undefined) return set.call(manager, key, value, ...rest);
    const note: Note = { fingerprint: fingerprintOf(value), audience };
    // The note goes first, so that no process finds the answer without it.
    return Promise.resolve(set.call(manager, noteKeyOf(key), note, ...rest)).then(() =>
      set.call(manager, key, value, ...rest),
    );
  };
  manager.get = async (key, ...rest) => {
    const watch = currentWatch.getStore();
    const value = await get.call(manager, key, ...rest);
    // What the handler reads is the app's own data, and no answer.
    if (watch === undefined || (watch.hasReachedHandler && !watch.hasFailed)) return value;
    const isFound = value !== undefined && value !== null;
    const note = isFound ? ((await get.call(manager, noteKeyOf(key))) as Note | undefined | null) : undefined;
    // A note of another value may be that of a write which has overtaken this one.
    const audience = note && note.fingerprint === fingerprintOf(value) ? note.audience : undefined;
    const isForCall = isFound && (note ? watch.admits(value, audience) : watch.mayGet(value, watch.isGet));
    if (isForCall || (isFound && !watch.isGet)) return value;
    (watch.missedKeys ??= new Set()).add(key);
    return isFound ? undefined : value;
  };
  return () => Object.assign(manager, { get, set });
}
