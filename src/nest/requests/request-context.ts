import { AsyncLocalStorage } from 'node:async_hooks';
import type { Abstract, ExecutionContext, Type } from '@nestjs/common';
import { processWide } from '../../core/values/cache.js';

/** What `StrictJsonModule` adds to the context of checks. */
export interface NestCheckContext {
  /** A provider from any module. Request-scoped providers cannot be had this way. */
  resolve<T>(token: Type<T> | Abstract<T> | string | symbol): T;
  /** The platform's request; the client for a WebSocket message, and the transport's context for a microservice's. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- its type depends on the platform
  readonly request: any;
}

declare module '../../core/options/options.js' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges into the core's interface
  interface CheckContext extends NestCheckContext {}
}

/** Nest gives a pipe no way to the request, so the interceptor leaves it here for the routes that need it. */
export const requestStorage: AsyncLocalStorage<ExecutionContext> = processWide(
  'nest.request.1',
  () => new AsyncLocalStorage(),
);

export function requestOf(context: ExecutionContext): unknown {
  return context.getArgByIndex(context.getType() === 'rpc' ? 1 : 0);
}
