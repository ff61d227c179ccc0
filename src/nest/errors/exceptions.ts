import { BadRequestException, HttpException, UnprocessableEntityException } from '@nestjs/common';
import type { Issue } from '../../core/issues/issue.js';
import type { StrictJsonPipeOptions } from '../options.js';
import { requestStorage } from '../requests/request-context.js';
import { ERROR_FORMATS } from './error-formats.js';
import { ProblemException } from './problem-filter.js';

/** The exception for bad input. It is async because the packages of the other transports are optional. */
export async function exceptionFor(
  issues: readonly Issue[],
  subject: string,
  options: StrictJsonPipeOptions,
): Promise<unknown> {
  const { exceptionFactory, errorFormat = 'list', errorHttpStatusCode: status = 400 } = options;
  if (exceptionFactory) return exceptionFactory(issues);
  const transport = options.transport ?? requestStorage.getStore()?.getType();
  const body = ERROR_FORMATS[errorFormat](issues, status, subject);
  if (transport === 'ws')
    return new (await import('@nestjs/websockets')).WsException({ status: 'error', ...body });
  if (transport === 'rpc')
    return new (await import('@nestjs/microservices')).RpcException({ status: 'error', ...body });
  if (errorFormat === 'problem') return new ProblemException(body, status);
  if (status === 400) return new BadRequestException(body);
  return status === 422 ? new UnprocessableEntityException(body) : new HttpException(body, status);
}
