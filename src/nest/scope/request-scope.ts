import { AsyncLocalStorage } from 'node:async_hooks';
import type { ExecutionContext } from '@nestjs/common';
import { newNotes, processWide, type Notes } from '../../core/internal.js';
import type { Argument } from '../requests/plan/argument.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import type { ArgumentReader } from '../requests/read/argument-reader.js';
import type { Responder } from '../responses/responder.js';
import { requestOf } from './request-context.js';

/** One call of a route: what the interceptors and the pipes tell each other during it. */
export interface RequestScope {
  readonly context: ExecutionContext;
  readonly plan: RoutePlan;
  readonly reader: ArgumentReader;
  readonly responder: Responder;
  /** The app's `context` option. */
  readonly checkContext: object;
  /** Nest's global enhancers do not reach this call, so the module's come through those of its class. */
  readonly isForwarded: boolean;
  /** What was last written next to the handler, which needs no second look. */
  written?: unknown;
  /** The arguments that are with their own pipes, as we could not read them. */
  deferred?: Map<Argument, Deferred>;
}

/** The two ways to finish an argument that we could not read and have left to its own pipes. */
export interface Deferred {
  /** Checks what the pipes give. */
  check(value: unknown): unknown;
  /** Throws the exception for the value as it came. */
  refuse(): unknown;
}

/** How an interceptor on a route finds the visit that the global one began. */
export const scopes: Notes<RequestScope> = processWide('nest.scopes.2', () => newNotes<RequestScope>());

/** Nest gives a pipe no way to the request or the route, so the interceptor leaves them here where they are needed. */
export const currentScope: AsyncLocalStorage<RequestScope> = processWide(
  'nest.scope.1',
  () => new AsyncLocalStorage(),
);

/** What the checks of the current call are given, if there is one. */
export function currentContext(): { readonly request: unknown } | undefined {
  const scope = currentScope.getStore();
  return scope && { ...scope.checkContext, request: requestOf(scope.context) };
}
