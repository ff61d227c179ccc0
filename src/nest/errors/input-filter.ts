import { Catch, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { HttpAdapterHost } from '@nestjs/core';
import { InputError } from '../../core/internal.js';
import type { StrictJsonPipeOptions } from '../config/options.js';
import { exceptionFor } from './exceptions.js';
import { sendException } from './send-exception.js';

/** Answers an `InputError` from a guard or a middleware, which no interceptor sees. */
@Catch(InputError)
export class InputFilter implements ExceptionFilter {
  constructor(
    private readonly options: StrictJsonPipeOptions,
    private readonly adapterHost: HttpAdapterHost,
  ) {}

  async catch(error: InputError, host: ArgumentsHost): Promise<unknown> {
    const exception = await exceptionFor(error.issues, 'body', this.options, host.getType());
    return sendException(exception, host, this.adapterHost);
  }
}
