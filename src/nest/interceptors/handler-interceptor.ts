import type { NestInterceptor } from '@nestjs/common';
import { InputError, processWide } from '../../core/internal.js';
import { bind, markAsOwn } from '../routes/enhancers.js';
import { relay, type Steps } from '../scope/relay.js';
import { handleWithin, scopes, type RequestScope } from '../scope/request-scope.js';
import { standardInterceptor } from './call-interceptor.js';

function stepsFor(scope: RequestScope): Steps {
  const { responder, watch } = scope;
  const onAbort = (): void => {
    if (watch) watch.hasFailed = true;
  };
  if (!responder.writesNextToHandler(scope))
    return {
      note(value) {
        scope.result = value;
        watch?.noteOwn(value);
      },
      onAbort,
    };
  return {
    change: (value) => responder.project((scope.result = value), scope),
    note(value) {
      scope.written = value;
      watch?.noteOwn(value);
    },
    // The interceptors further out may take any error that is no HttpException for the server's.
    replaceError: (error) => (error instanceof InputError ? responder.fail(error, scope) : undefined),
    onAbort,
  };
}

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
      const steps = stepsFor(scope);
      return begun ? handleWithin(scope, next, steps) : relay(next.handle(), steps);
    },
  }),
);

/** Makes `handlerInterceptor` the handler's innermost. */
export function bindHandlerInterceptor(handler: object): void {
  bind('interceptors', handlerInterceptor, handler, 'last');
}
