import type { ArgumentsHost } from '@nestjs/common';
import { BaseExceptionFilter, type HttpAdapterHost } from '@nestjs/core';
import { ProblemException, ProblemFilter } from './problem-filter.js';

/** Answers with an exception from inside a filter, where no other filter will be asked. */
export async function sendException(
  exception: unknown,
  host: ArgumentsHost,
  { httpAdapter }: HttpAdapterHost,
): Promise<unknown> {
  const kind = host.getType<string>();
  if (kind === 'rpc')
    return new (await import('@nestjs/microservices')).BaseRpcExceptionFilter().catch(exception, host);
  if (kind !== 'http') throw exception;
  if (exception instanceof ProblemException) new ProblemFilter().catch(exception, host);
  else new BaseExceptionFilter(httpAdapter).catch(exception, host);
  return undefined;
}
