import type { NestInterceptor } from '@nestjs/common';
import { throwError } from 'rxjs';
import { catchError, tap } from 'rxjs/operators';
import { InputError, processWide } from '../../core/internal.js';
import { bind, markAsOwn } from '../routes/enhancers.js';
import { handleWithin, scopes } from '../scope/request-scope.js';
import { mapResults, standardInterceptor } from './call-interceptor.js';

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
      const { responder, watch } = scope;
      if (watch) watch.hasReachedHandler = true;
      const giveUp = (): void => {
        if (watch) watch.hasFailed = true;
      };
      const results = (begun ? handleWithin(scope, next) : next.handle()).pipe(
        tap({ next: (value: unknown) => (scope.result = value), error: giveUp, unsubscribe: giveUp }),
      );
      if (!responder.writesNextToHandler(scope)) return results.pipe(tap((value) => watch?.noteOwn(value)));
      return mapResults(results, (value) => responder.project(value, scope)).pipe(
        tap((value) => {
          scope.written = value;
          watch?.noteOwn(value);
        }),
        // The interceptors further out may take any error that is no HttpException for the server's.
        catchError((error: unknown) =>
          error instanceof InputError ? responder.fail(error, scope) : throwError(() => error),
        ),
      );
    },
  }),
);

/** Makes `handlerInterceptor` the handler's innermost. */
export function bindHandlerInterceptor(handler: object): void {
  bind('interceptors', handlerInterceptor, handler, 'last');
}
