import { AsyncLocalStorage } from 'node:async_hooks';
import type { CallHandler, CanActivate, ExecutionContext } from '@nestjs/common';
import type { Observable } from 'rxjs';
import { newNotes, processWide, type AnyQuery, type Notes } from '../../core/internal.js';
import type { AnswerWatch } from '../caching/answer-watch.js';
import { transportOf } from '../internals/metadata.js';
import type { Argument } from '../requests/plan/argument.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import type { ArgumentReader } from '../requests/read/argument-reader.js';
import type { Responder } from '../responses/responder.js';
import { relay, type Steps } from './relay.js';
import { isAnswered, requestOf } from './request-context.js';

/** One call of a route: what the interceptors and the pipes tell each other during it. */
export interface RequestScope {
  readonly context: ExecutionContext;
  readonly plan: RoutePlan;
  readonly reader: ArgumentReader;
  readonly responder: Responder;
  /** Nest's global enhancers do not reach this call, so the module's come through those of its class. */
  readonly missesGlobals: boolean;
  /** Present where the route has interceptors of the app's. */
  readonly watch: AnswerWatch | undefined;
  /** The arguments that are with their own pipes, as we could not read them. */
  deferred: Map<Argument, Deferred> | undefined;
  /** The list's query that the call has read, whose `fields` trim its page. */
  listQuery: AnyQuery | undefined;
  /** The handler's latest result. */
  result: unknown;
  /** What was last written next to the handler, which needs no second look. */
  written: unknown;
}

/** The two ways to finish an argument that we could not read and have left to its own pipes. */
export interface Deferred {
  /** Checks what the pipes give. */
  check(value: unknown): unknown;
  /** Throws the exception for the value as it came. */
  refuse(): unknown;
}

/** One run of the pipes and the handler of a call. An interceptor that retries makes several. */
export interface Run {
  readonly scope: RequestScope;
  /** The arguments that each pipe has been run on. */
  readonly claims: { readonly pipe: object; readonly argument: Argument }[];
  isOver: boolean;
}

/** The scope of each call, by Nest's `ExecutionContext`. Interceptors find it here, and never in the async context. */
export const scopes: Notes<RequestScope> = processWide('nest.scopes.4', () => newNotes<RequestScope>());

/** Nest gives a pipe no way to the request, and a service has none either, so these find it in the async context. */
const runs = processWide('nest.runs.1', () => new AsyncLocalStorage<Run | undefined>());

/** Runs the rest of a call in an async context of its own, in place of any that it has inherited. */
export function handleWithin(
  scope: RequestScope,
  next: CallHandler,
  steps: Steps<RequestScope> = {},
): Observable<unknown> {
  const run: Run = { scope, claims: [], isOver: false };
  return relay(
    runs.run(run, () => next.handle()),
    steps,
    scope,
    () => (run.isOver = true),
  );
}

/**
 * The run that the caller is a part of. A socket or a timer keeps the async context of the call that made it, and may
 * go on to serve others, so a call that has ended and has been answered is no longer current.
 */
export function currentRun(): Run | undefined {
  const run = runs.getStore();
  return run?.isOver && isAnswered(run.scope.context) ? undefined : run;
}

/** The request of the current call, if there is one. A GET's answer that was made with it is for its sender alone. */
export function currentRequest(): unknown {
  const scope = currentRun()?.scope;
  if (scope?.watch?.isGet) scope.watch.readsRequest = true;
  return scope && requestOf(scope.context);
}

/** The context for the checks and outputs that a handler runs itself. Work that outlives the call has no `request`. */
export function currentContext(): object | undefined {
  const scope = runs.getStore()?.scope;
  if (scope === undefined) return undefined;
  // Nest's serializer writes the answer with this context. Elsewhere it serves checks, which shape no answer.
  const request = scope.plan.hasSerializer() ? currentRequest() : currentRun() && requestOf(scope.context);
  return { ...scope.responder.call.settings.context, request };
}

/** The first guard. It keeps the other guards and the filters of a call from seeing a call whose async context it has inherited. */
export const inheritanceGuard: CanActivate = {
  canActivate(context) {
    const inherited = runs.getStore()?.scope.context;
    const isRoute = inherited !== undefined && transportOf(context.getHandler()) !== undefined;
    if (isRoute && requestOf(inherited) !== requestOf(context)) runs.enterWith(undefined);
    return true;
  },
};
