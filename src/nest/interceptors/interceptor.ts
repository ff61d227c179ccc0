import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import type { Observable } from 'rxjs';
import type { StrictJsonModuleOptions } from '../config/options.js';
import { markAsOwn } from '../routes/enhancers.js';
import { CallInterceptor } from './call-interceptor.js';

/**
 * Writes the models in each response, stream and exception by their own rules, and lets pipes, checks and messages see
 * the request. Files, redirects and `@Res()` are left alone.
 *
 * @example
 * app.useGlobalInterceptors(new StrictJsonInterceptor());
 */
export class StrictJsonInterceptor implements NestInterceptor {
  static {
    markAsOwn(this, 'StrictJsonInterceptor');
  }

  readonly #interceptor: CallInterceptor;

  constructor(options: StrictJsonModuleOptions = {}) {
    this.#interceptor = new CallInterceptor(options);
  }

  /** Nest calls this around each handler. */
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    return this.#interceptor.intercept(context, next);
  }
}
