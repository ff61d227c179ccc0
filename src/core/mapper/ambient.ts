import { runningApis } from '../options/running-apis.js';
import type { Settings } from '../options/settings.js';
import { processWide } from '../values/cache.js';
import type { Call } from './call.js';

/** What the Nest module tells the calls that a handler makes itself. */
interface Ambient {
  /** That of the current request, for the checks of a patch. */
  context: () => object | undefined;
  /** Those of each running app, for issues under the names that its clients know. */
  readonly apis: Settings[];
}

/** Empty outside a Nest app. */
export const ambient: Ambient = processWide('ambient.1', () => ({
  context: () => undefined,
  apis: runningApis,
}));

/** The call's settings, with the context of the request that is being served. */
export function settingsAround({ settings }: Call): Settings {
  const around = ambient.context();
  return around ? { ...settings, context: { ...around, ...settings.context } } : settings;
}
