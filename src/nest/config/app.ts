import { processWide } from '../../core/internal.js';
import type { StrictJsonPipeOptions } from './options.js';

/** The facts about an app that only the module has. A pipe or an interceptor that is used alone lacks them. */
export interface App {
  /** Nest's `ApplicationConfig`, which holds the global enhancers. */
  readonly config: unknown;
  readonly hasResolvers: boolean;
  readonly hasCacheManager: boolean;
  /** For each route, by name, the warning that start-up has held back since its interceptors seem to leave results alone. */
  readonly presumedHarmless: Map<string, string>;
  /** The responses whose bigints are made text only when they are sent. */
  readonly withBigints: WeakSet<object>;
}

/** The app behind the options that the module gives to its pipe and its interceptor. */
export const apps: WeakMap<StrictJsonPipeOptions, App> = new WeakMap();

/** The options of each `StrictJsonPipe`, for `useStrictJson` to follow. */
export const pipeOptions: WeakMap<object, StrictJsonPipeOptions> = processWide(
  'nest.pipes.1',
  () => new WeakMap(),
);
