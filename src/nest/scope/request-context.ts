import type { Abstract, ArgumentsHost, Type } from '@nestjs/common';
import { Call, isObject, newNotes, type Dictionary } from '../../core/internal.js';

/** What `StrictJsonModule` adds to the context of checks. */
export interface NestCheckContext {
  /** A provider from any module. Request-scoped providers cannot be had this way. */
  resolve<T>(token: Type<T> | Abstract<T> | string | symbol): T;
  /**
   * The platform's request, in GraphQL too; the client for a WebSocket message, and the transport's context for a
   * microservice's.
   *
   * @remarks
   * In a handler and what it calls, it is known until the handler has ended and the response has been sent. In a
   * sealed `res.json` or `reply.send`, it is the request that this response answers. Any other `JSON.stringify` has
   * none, as its text may go to a cache or another client.
   */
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

/** Node's response, or Fastify's reply, which holds it. */
interface PlatformResponse {
  readonly raw?: PlatformResponse;
  readonly writableEnded?: boolean;
  readonly destroyed?: boolean;
}

/** False while an HTTP response can still be written to, as under `@Res()` or by a stream. */
export function isAnswered(context: ArgumentsHost): boolean {
  const given =
    context.getType() === 'http' ? context.getArgByIndex<PlatformResponse | undefined>(1) : undefined;
  const response = given?.raw ?? given;
  return response?.writableEnded !== false || response.destroyed === true;
}

/** The call with another context. On Node 20, a key that follows a spread in one literal takes a slow path. */
function withContext({ settings, plan }: Call, context: Dictionary): Call {
  const copy = { ...settings };
  copy.context = context as unknown as typeof settings.context;
  return new Call(copy, plan);
}

/** The call, with this request in the context of its checks and outputs. */
export function withRequest(call: Call, request: unknown): Call {
  const context: Dictionary = Object.assign<Dictionary, object>({}, call.settings.context);
  context.request = request;
  return withContext(call, context);
}

const lookUps = newNotes<() => unknown>();

/** All contexts share one getter. V8 would keep a getter of each one's own in its old generation, and with it the whole request. */
const LAZY_REQUEST: PropertyDescriptor = {
  enumerable: true,
  get(this: object): unknown {
    return lookUps.get(this)?.();
  },
};

/** The call, with a `request` in its context that is looked up each time that it is read. */
export function withLazyRequest(call: Call, get: () => unknown): Call {
  const context = Object.defineProperty(
    Object.assign<Dictionary, object>({}, call.settings.context),
    'request',
    LAZY_REQUEST,
  );
  lookUps.set(context, get);
  return withContext(call, context);
}

/** The call, with the request of Nest's call, if there is one. */
export function inContext(call: Call, context: ArgumentsHost | undefined): Call {
  return context === undefined ? call : withRequest(call, requestOf(context));
}

/** The request whose response is being turned into JSON at this moment. */
let answered: unknown;

/** For a sealed `toJSON`. Any other JSON may be for a cache or another client, so it is written for no request. */
export const answeredRequest = (): unknown => answered;

type Send = (...args: unknown[]) => unknown;

const SENDERS = ['json', 'jsonp', 'send'];

function sendingFor(request: unknown, response: object, send: Send): Send {
  return (...args) => {
    const outer = answered;
    answered = request;
    try {
      return send.apply(response, args);
    } finally {
      answered = outer;
    }
  };
}

/**
 * Has the methods that send an HTTP call's response make its request known while they run, whoever calls them.
 * V8 puts a function literal that is assigned to a property in its old generation, where it would keep the whole
 * request alive until a major collection. So they are made by `sendingFor`.
 */
export function bindResponse(context: ArgumentsHost): void {
  const request = requestOf(context);
  const response = Object(context.getArgByIndex(1)) as Dictionary;
  for (const name of SENDERS) {
    const send = response[name];
    if (typeof send === 'function') response[name] = sendingFor(request, response, send as Send);
  }
}
