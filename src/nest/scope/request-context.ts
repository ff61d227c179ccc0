import type { Abstract, ArgumentsHost, Type } from '@nestjs/common';
import { Call, isObject } from '../../core/internal.js';

/** What `StrictJsonModule` adds to the context of checks. */
export interface NestCheckContext {
  /** A provider from any module. Request-scoped providers cannot be had this way. */
  resolve<T>(token: Type<T> | Abstract<T> | string | symbol): T;
  /** The platform's request, in GraphQL too; the client for a WebSocket message, and the transport's context for a microservice's. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- its type depends on the platform
  readonly request: any;
}

declare module '../../core/options/options.js' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges into the core's interface
  interface CheckContext extends NestCheckContext {}
}

/** What checks get as `request`, on any transport. In GraphQL it is the context's `req`, or else the context. */
export function requestOf(context: ArgumentsHost): unknown {
  const type = context.getType<string>();
  if (type !== 'graphql') return context.getArgByIndex(type === 'rpc' ? 1 : 0);
  const shared: unknown = context.getArgByIndex(2);
  return isObject(shared) ? (shared.req ?? shared) : shared;
}

/** The call, with the request in the context of its checks and outputs. */
export function inContext(call: Call, context: ArgumentsHost | undefined): Call {
  if (context === undefined) return call;
  const { settings, plan } = call;
  // Adding a key to a spread's result is many times slower on Node 20.
  const withRequest = Object.assign({}, settings.context, { request: requestOf(context) });
  return new Call({ ...settings, context: withRequest }, plan);
}
