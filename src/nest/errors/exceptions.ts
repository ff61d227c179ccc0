import { BadRequestException, HttpException, UnprocessableEntityException } from '@nestjs/common';
import { sentenceOf, type Issue } from '../../core/internal.js';
import type { StrictJsonPipeOptions } from '../config/options.js';
import type { RequestScope } from '../scope/request-scope.js';
import { boundedBody } from './bounded-issues.js';
import { ERROR_FORMATS } from './error-formats.js';
import { ProblemException } from './problem-filter.js';

const INVALID_ARGUMENT = 3;

/** The status, the gRPC code and the exception class for one kind of error. */
export interface ErrorKind {
  readonly status: number;
  readonly grpcCode: number;
  readonly Exception?: new (body: object) => HttpException;
  /** What to say where there are no issues to make a message from. `exceptionFactory` is then not asked. */
  readonly sentence?: string;
}

/** The kind of call, by Nest's name for it, or `'grpc'`. */
export function kindOfCall({ context, plan }: RequestScope): string {
  return plan.transport === 'grpc' ? 'grpc' : context.getType();
}

/**
 * What `exceptionFactory` makes of the issues, or else the exception of the call's transport in the app's error format.
 * It is async because the packages of the other transports are optional.
 */
export async function exceptionFor(
  issues: readonly Issue[],
  subject: string,
  options: StrictJsonPipeOptions,
  kind: string,
  errorKind?: ErrorKind,
): Promise<unknown> {
  const { errorFormat = 'list', errorHttpStatusCode = 400, exceptionFactory } = options;
  const badInput: ErrorKind = { status: errorHttpStatusCode, grpcCode: INVALID_ARGUMENT };
  const { status, grpcCode, sentence, Exception } = errorKind ?? badInput;
  if (exceptionFactory && sentence === undefined) return exceptionFactory(issues);
  const transport = options.transport ?? kind;
  const isRpc = transport === 'rpc' || transport === 'grpc';
  const bodyOf = (listed: readonly Issue[]): object => ({
    ...((isRpc || transport === 'ws') && { status: 'error' }),
    ...ERROR_FORMATS[errorFormat](listed, status, subject, sentence),
    // gRPC sends only a code and one text, which it takes from `details`.
    ...(isRpc &&
      kind === 'grpc' && {
        code: grpcCode,
        details: sentence ?? listed.map((issue) => sentenceOf(issue, subject)).join('; '),
      }),
  });
  const body = boundedBody(issues, bodyOf, options.limits?.maxIssues);
  if (transport === 'ws') return new (await import('@nestjs/websockets')).WsException(body);
  if (isRpc) return new (await import('@nestjs/microservices')).RpcException(body);
  if (errorFormat === 'problem' && transport !== 'graphql') return new ProblemException(body, status);
  if (status === 400) return new BadRequestException(body);
  if (Exception) return new Exception(body);
  return status === 422 ? new UnprocessableEntityException(body) : new HttpException(body, status);
}
