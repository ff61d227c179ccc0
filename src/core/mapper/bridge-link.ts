import type { Issue } from '../issues/issue.js';
import type { Settings } from '../options/settings.js';
import type { TypeNode } from '../types/node.js';
import { processWide } from '../values/cache.js';
import type { Call } from './call.js';

/** One argument of a handler that is being read. */
export interface ArgumentRead {
  /** The module's fallback. If it is a `ValidationPipe`, borrowed decorators follow its options. */
  readonly pipe: unknown;
  readonly node: TypeNode;
  readonly value: unknown;
  readonly isForm: boolean;
  /** How many steps of an issue's path lead to the value. */
  readonly depth: number;
}

/** What the bridge does for the classes that have `@borrow()`. */
export interface BorrowedClasses {
  has(type: unknown): boolean;
  /** A copy of the instance that lists no hidden property. It keeps its class, for `ClassSerializerInterceptor`. */
  masked(instance: object, call: Call): object;
  /** What `JSON.stringify` is given of the instance. */
  toJson(instance: object, call: Call): unknown;
}

interface Link {
  isInstalled: boolean;
  /** Whether class-transformer is being run by the pipe's fallback, on an argument that is on its way to a handler. */
  isIncoming: () => boolean;
  /** The classes that were given to `transformed`. */
  readonly transformed: WeakSet<object>;
  /** The argument that is being read under these settings, or that had these issues. */
  readonly reads: WeakMap<Settings | readonly Issue[], ArgumentRead>;
  borrowed?: BorrowedClasses;
  validationErrorsOf?: (issues: readonly Issue[]) => unknown[];
}

/** What the class-transformer bridge and the Nest module share. The module sets `isIncoming` and `reads`. */
export const link: Link = processWide('bridge-link.2', () => ({
  isInstalled: false,
  isIncoming: () => false,
  transformed: new WeakSet(),
  reads: new WeakMap(),
}));
