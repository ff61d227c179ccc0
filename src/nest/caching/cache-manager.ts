import { AsyncLocalStorage } from 'node:async_hooks';
import { isPlainObject } from '../../core/internal.js';
import type { AnswerWatch } from './answer-watch.js';

/** The token of the provider that `CacheModule` makes. Its package is optional. */
export const CACHE_MANAGER = 'CACHE_MANAGER';

/** The key of the audience in an entry that holds a personal answer. */
const AUDIENCE = 'strict-mapper:audience';

interface CacheManager {
  get(...args: unknown[]): Promise<unknown>;
  set(key: unknown, value: unknown, ...rest: unknown[]): unknown;
}

/** A store is not told which call it works for. If this is another call's watch, the right one still checks the answer. */
export const currentWatch: AsyncLocalStorage<AnswerWatch> = new AsyncLocalStorage();

/**
 * Has a cache manager store each personal answer with its audience, and miss for a GET that is not in it. The keys stay
 * as they are, so that the app can still delete an entry.
 *
 * @returns A function that undoes it.
 */
export function storeAudiences(provider: unknown): () => void {
  const manager = Object(provider) as Partial<CacheManager>;
  const { get, set } = manager;
  if (get === undefined || set === undefined) return () => undefined;
  manager.set = (key, value, ...rest) => {
    const audience = currentWatch.getStore()?.audienceOf(value);
    return set.call(manager, key, audience === undefined ? value : { [AUDIENCE]: audience, value }, ...rest);
  };
  manager.get = async (...args) => {
    const watch = currentWatch.getStore();
    const entry = await get.apply(manager, args);
    if (isPlainObject(entry) && typeof entry[AUDIENCE] === 'string')
      return watch?.admits(entry.value, entry[AUDIENCE]) === false && watch.isGet ? undefined : entry.value;
    // What the handler reads is the app's own data, and no answer.
    return watch?.isGet && !watch.hasReachedHandler && !watch.mayGet(entry) ? undefined : entry;
  };
  return () => Object.assign(manager, { get, set });
}
