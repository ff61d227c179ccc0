import { AsyncLocalStorage } from 'node:async_hooks';
import { isPlainObject, type Dictionary } from '../../core/internal.js';
import type { AnswerWatch } from './answer-watch.js';

/** The token of the provider that `CacheModule` makes. Its package is optional. */
export const CACHE_MANAGER = 'CACHE_MANAGER';

/** The key of the audience in an entry that holds a personal answer. */
const AUDIENCE = 'strict-mapper:audience';

interface CacheManager {
  get(key: unknown, ...rest: unknown[]): Promise<unknown>;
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
    const audience = currentWatch.getStore()?.audienceOf(key, value);
    return set.call(manager, key, audience === undefined ? value : { [AUDIENCE]: audience, value }, ...rest);
  };
  manager.get = async (key, ...rest) => {
    const watch = currentWatch.getStore();
    const entry = await get.call(manager, key, ...rest);
    const audience = isPlainObject(entry) ? entry[AUDIENCE] : undefined;
    const value = typeof audience === 'string' ? (entry as Dictionary).value : entry;
    if (watch === undefined) return value;
    // An entry with no audience that the handler reads is the app's own data, and no answer.
    const isForCall =
      typeof audience === 'string'
        ? watch.admits(value, audience)
        : watch.hasReachedHandler || watch.mayGet(value);
    const found = isForCall || !watch.isGet ? value : undefined;
    if ((found === undefined || found === null) && !watch.hasReachedHandler) watch.missedKeys.add(key);
    return found;
  };
  return () => Object.assign(manager, { get, set });
}
