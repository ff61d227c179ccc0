import { Catch, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { BaseExceptionFilter, type HttpAdapterHost } from '@nestjs/core';
import { InputError } from '../../core/internal.js';
import type { StrictJsonModuleOptions } from '../config/options.js';
import { conflictException, isConflict } from './conflicts.js';
import { exceptionFor } from './exceptions.js';
import { ProblemException, ProblemFilter } from './problem-filter.js';

/** The filter for an `InputError` or a conflict from a guard or a middleware, which no interceptor sees. */
export function earlyErrorsFilter(
  options: StrictJsonModuleOptions,
  adapterHost: HttpAdapterHost,
): ExceptionFilter {
  /** Nest picks a filter with `instanceof`, and conflicts have no class in common. */
  class Conflict extends Error {
    static override [Symbol.hasInstance](error: unknown): boolean {
      return options.conflicts === true && isConflict(error);
    }
  }

  @Catch(InputError, Conflict)
  class EarlyErrorsFilter implements ExceptionFilter {
    async catch(error: object, host: ArgumentsHost): Promise<unknown> {
      const kind = host.getType<string>();
      // A filter is not told the handler, so a gRPC call is known by its second argument, which is gRPC's `Metadata`.
      const isGrpc = kind === 'rpc' && 'toHttp2Headers' in Object(host.getArgByIndex(1));
      const exception = await (error instanceof InputError && !(options.conflicts && isConflict(error))
        ? exceptionFor(error.issues, 'body', options, kind)
        : conflictException(error, options, host, isGrpc ? 'grpc' : kind));
      // No other filter will be asked, so this one sends the exception itself.
      if (kind === 'rpc')
        return new (await import('@nestjs/microservices')).BaseRpcExceptionFilter().catch(exception, host);
      if (kind !== 'http') throw exception;
      if (exception instanceof ProblemException) new ProblemFilter().catch(exception, host);
      else new BaseExceptionFilter(adapterHost.httpAdapter).catch(exception, host);
      return undefined;
    }
  }
  return new EarlyErrorsFilter();
}
