import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { map, type Observable } from 'rxjs';
import { processWide } from '../../core/values/cache.js';
import type { StrictJsonModuleOptions } from '../options.js';
import { requestStorage } from '../requests/request-context.js';
import { Responder } from './responder.js';

/** What the global interceptor and a route's `@Returns` tell each other during one call. */
export interface Exchange {
  readonly responder: Responder;
  /** What `@Returns` last wrote, which needs no second look. */
  written: unknown;
}

export const exchanges: WeakMap<ExecutionContext, Exchange> = processWide(
  'nest.exchanges.1',
  () => new WeakMap(),
);

/**
 * Writes the models in each response by their own rules, and lets checks and messages see the request.
 * Files, streams, redirects and `@Res()` are left alone.
 *
 * @example
 * app.useGlobalInterceptors(new StrictJsonInterceptor());
 */
export class StrictJsonInterceptor implements NestInterceptor {
  readonly #responder: Responder;

  constructor(options: StrictJsonModuleOptions = {}) {
    this.#responder = new Responder(options);
  }

  /** Nest calls this around each handler. */
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    // GraphQL picks fields by their property names, and has its own schema of what may be seen.
    if (context.getType<string>() === 'graphql') return next.handle();
    const responder = this.#responder;
    const facts = responder.factsOf(context);
    const exchange: Exchange = { responder, written: undefined };
    if (facts.returned) exchanges.set(context, exchange);
    const results = facts.needsRequest ? requestStorage.run(context, () => next.handle()) : next.handle();
    return results.pipe(
      map((value: unknown) =>
        value === exchange.written ? value : responder.respond(value, context, facts, undefined),
      ),
    );
  }
}
