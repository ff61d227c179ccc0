import type { NestInterceptor } from '@nestjs/common';
import { InputError, processWide } from '../../core/internal.js';
import { bind, markAsOwn } from '../routes/enhancers.js';
import { relay, type Steps } from '../scope/relay.js';
import { handleWithin, scopes, type RequestScope } from '../scope/request-scope.js';
import { standardInterceptor } from './call-interceptor.js';

function onAbort({ watch }: RequestScope): void {
  if (watch) watch.hasFailed = true;
}

/** For a route whose results are written further out. */
const NOTING: Steps<RequestScope> = {
  note(value, scope) {
    scope.result = value;
    scope.watch?.noteResult(value);
  },
  onAbort,
};

const WRITING: Steps<RequestScope> = {
  change: (value, scope) => scope.responder.project((scope.result = value), scope),
  note(value, scope) {
    scope.written = value;
    scope.watch?.noteOwn(value);
  },
  // The interceptors further out may take any error that is no HttpException for the server's.
  replaceError: (error, scope) =>
    error instanceof InputError ? scope.responder.fail(error, scope) : undefined,
  onAbort,
};

/**
 * The innermost interceptor of a route. It enters the call's scope again, since an interceptor further out may have
 * gone on from another call's callback. Under `@Returns` or a seal it writes the results, before any other interceptor
 * sees them. The ESM and CommonJS copies share it, since a second one would project what the first has written.
 */
const handlerInterceptor: NestInterceptor = processWide('nest.handler-interceptor.1', () =>
  markAsOwn<NestInterceptor>({
    intercept(context, next) {
      const begun = scopes.get(context);
      const scope = begun ?? standardInterceptor().scopeOf(context);
      if (scope.watch) scope.watch.hasReachedHandler = true;
      const steps = scope.responder.writesNextToHandler(scope) ? WRITING : NOTING;
      return begun ? handleWithin(scope, next, steps) : relay(next.handle(), steps, scope);
    },
  }),
);

/** Makes `handlerInterceptor` the handler's innermost. */
export function bindHandlerInterceptor(handler: object): void {
  bind('interceptors', handlerInterceptor, handler, 'last');
}
