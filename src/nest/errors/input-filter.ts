import { Catch, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { BaseExceptionFilter, type HttpAdapterHost } from '@nestjs/core';
import { InputError } from '../../core/issues/errors.js';
import type { StrictJsonPipeOptions } from '../options.js';
import { exceptionFor } from './exceptions.js';
import { ProblemException, ProblemFilter } from './problem-filter.js';

/** Answers an `InputError` from a guard or a middleware, which no interceptor sees. */
@Catch(InputError)
export class InputFilter implements ExceptionFilter {
  constructor(
    private readonly options: StrictJsonPipeOptions,
    private readonly adapterHost: HttpAdapterHost,
  ) {}

  async catch(error: InputError, host: ArgumentsHost): Promise<unknown> {
    const kind = host.getType<string>();
    const exception = await exceptionFor(error.issues, 'body', this.options, kind);
    if (kind === 'rpc')
      return new (await import('@nestjs/microservices')).BaseRpcExceptionFilter().catch(exception, host);
    if (kind !== 'http') throw exception;
    if (exception instanceof ProblemException) new ProblemFilter().catch(exception, host);
    else new BaseExceptionFilter(this.adapterHost.httpAdapter).catch(exception, host);
    return undefined;
  }
}
