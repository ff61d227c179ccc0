import { AsyncLocalStorage } from 'node:async_hooks';
import { link, processWide } from '../../core/internal.js';

const incoming = processWide('nest.incoming.1', () => new AsyncLocalStorage<true>());
link.isIncoming = () => incoming.getStore() === true;

/** Whether the class-transformer bridge has been installed in this process, by any copy of the library. */
export function hasBridge(): boolean {
  return link.isInstalled;
}

/** Whether the class is the type of a model's field, through `transformed`. */
export function isTransformed(type: object): boolean {
  return link.transformed.has(type);
}

/** Runs a pipe, and lets the bridge know that what class-transformer maps meanwhile is on its way to a handler. */
export function asIncoming(run: () => unknown): unknown {
  return link.isInstalled ? incoming.run(true, run) : run();
}
