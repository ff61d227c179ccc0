import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import type { Observable } from 'rxjs';
import type { StrictJsonModuleOptions } from '../config/options.js';
import { Gate } from './call-interceptor.js';

/**
 * Writes the models in each response, stream and exception by their own rules, and lets pipes, checks and messages see
 * the request. Files, redirects and `@Res()` are left alone.
 *
 * @example
 * app.useGlobalInterceptors(new StrictJsonInterceptor());
 */
export class StrictJsonInterceptor implements NestInterceptor {
  readonly #gate: Gate;

  constructor(options: StrictJsonModuleOptions = {}) {
    this.#gate = new Gate(options);
  }

  /** Nest calls this around each handler. */
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    return this.#gate.pass(context, next);
  }
}
