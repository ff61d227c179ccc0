import type { StrictJsonPipeOptions } from './options.js';

/** What the module knows of the app, and a pipe or an interceptor alone cannot. */
export interface App {
  /** Nest's `ApplicationConfig`, which holds the global enhancers. */
  readonly config: unknown;
  readonly hasResolvers: boolean;
  /** The responses whose bigints are made text only when they are sent. */
  readonly withBigints: WeakSet<object>;
}

/** The app behind the options that the module gives to its pipe and its interceptor. */
export const apps: WeakMap<StrictJsonPipeOptions, App> = new WeakMap();
