import { processWide } from '../values/cache.js';
import type { Settings } from './settings.js';

/** The settings of each Nest app that is running in the process. */
export const runningApis: Settings[] = processWide('running-apis.1', () => []);

/** Whether issues may hold values. An app that says no says it for the calls that its handlers make, too. */
export function quotesValues({ quoteValues }: Settings): boolean {
  return quoteValues ?? runningApis.every((api) => api.quoteValues !== false);
}
