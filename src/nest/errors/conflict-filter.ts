import { Catch, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { HttpAdapterHost } from '@nestjs/core';
import type { StrictJsonModuleOptions } from '../config/options.js';
import { conflictException, isConflict } from './conflicts.js';
import { sendException } from './send-exception.js';

/** Nest picks a filter with `instanceof`, and conflicts have no class in common. */
class Conflict extends Error {
  static override [Symbol.hasInstance](error: unknown): boolean {
    return isConflict(error);
  }
}

/** A filter is not told the handler, so a gRPC call is known by its second argument, which is gRPC's `Metadata`. */
function kindOf(host: ArgumentsHost): string {
  const kind = host.getType<string>();
  return kind === 'rpc' && 'toHttp2Headers' in Object(host.getArgByIndex(1)) ? 'grpc' : kind;
}

/** Answers a conflict from a guard or a middleware, which no interceptor sees. */
@Catch(Conflict)
export class ConflictFilter implements ExceptionFilter {
  constructor(
    private readonly options: StrictJsonModuleOptions,
    private readonly adapterHost: HttpAdapterHost,
  ) {}

  async catch(error: object, host: ArgumentsHost): Promise<unknown> {
    const exception = await conflictException(error, this.options, host, kindOf(host));
    return sendException(exception, host, this.adapterHost);
  }
}
