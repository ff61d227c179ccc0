import { RequestMethod } from '@nestjs/common';
import { isList, type Class } from '../../core/internal.js';

/** The keys under which the decorators of Nest and its packages keep their metadata. */
export const NEST = {
  arguments: '__routeArguments__',
  passthrough: '__responsePassthrough__',
  method: 'method',
  path: 'path',
  status: '__httpCode__',
  redirect: '__redirect__',
  template: '__renderTemplate__',
  events: '__sse__',
  interceptors: '__interceptors__',
  pipes: '__pipes__',
  filters: '__exceptionFilters__',
  caught: '__filterCatchExceptions__',
  serializer: 'class_serializer:options',
  cacheKey: 'cache_module:cache_key',
  gateway: 'websockets:is_gateway',
} as const;

/** The list in a target's metadata, own or inherited, and else an empty one. It is not a copy. */
export function listUnder(key: string, target: object): unknown[] {
  const list: unknown = Reflect.getMetadata(key, target);
  return isList(list) ? list : [];
}

/** How a handler is called. `'rpc'` is any microservice transport but gRPC. */
export type Transport = 'http' | 'ws' | 'rpc' | 'grpc' | 'graphql';

const GRPC = 4;

/** The transport that a handler's decorators name. Undefined if none of them makes it a route. */
export function transportOf(handler: object): Transport | undefined {
  const has = (key: string): boolean => Reflect.hasMetadata(key, handler);
  if (has(NEST.method)) return 'http';
  if (has('microservices:pattern'))
    return Reflect.getMetadata('microservices:transport', handler) === GRPC ? 'grpc' : 'rpc';
  if (has('websockets:message_mapping')) return 'ws';
  return has('graphql:resolver_type') || isFieldResolver(handler) ? 'graphql' : undefined;
}

/** Whether the handler has `@ResolveField`, as opposed to being a query, a mutation or a subscription. */
export function isFieldResolver(handler: object): boolean {
  return Reflect.hasMetadata('graphql:resolve_property', handler);
}

/** The field that a `@ResolveField` gives, as in `User.email`. */
export function resolvedField(owner: Class, handler: object, method: string): string {
  const field: unknown = Reflect.getMetadata('graphql:resolver_name', handler) ?? method;
  return `${String(Reflect.getMetadata('graphql:resolver_type', owner))}.${String(field)}`;
}

/** The HTTP method in capitals, as in `'POST'`. Undefined for a handler that is no HTTP route. */
export function verbOf(handler: object): string | undefined {
  return RequestMethod[Reflect.getMetadata(NEST.method, handler) as RequestMethod];
}

/** Where Nest takes an argument from. `'other'` is what the server makes, such as a session or a socket. */
export type Source =
  | 'body'
  | 'query'
  | 'param'
  | 'header'
  | 'host'
  | 'cookie'
  | 'raw'
  | 'file'
  | 'request'
  | 'response'
  | 'custom'
  | 'other';

/** What Nest has noted for one parameter decorator. */
export interface ArgumentRecord {
  readonly source: Source;
  readonly index: number;
  readonly data?: unknown;
  readonly schema?: object | undefined;
  /** Nest's own list, which it reads when it registers the route. */
  readonly pipes?: unknown[];
}

const MESSAGE_SOURCES: Readonly<Record<string, Source>> = { 3: 'body' };
const HTTP_SOURCES: Readonly<Record<string, Source>> = {
  ...{ 0: 'request', 1: 'response', 2: 'response', 3: 'body', 4: 'query', 5: 'param', 6: 'header' },
  ...{ 8: 'file', 9: 'file' },
  ...{ 10: 'host', 12: 'raw', 14: 'cookie', 15: 'cookie' },
};

/** The argument that gets the message, in a handler with no parameter decorators. */
export const PAYLOAD_INDEX: Partial<Record<Transport, number>> = { ws: 1, rpc: 0, grpc: 0 };

/** A method's decorated parameters, in order. Outside HTTP, a source is `'body'`, `'custom'` or `'other'`. */
export function argumentRecords(owner: Class, method: string, isHttp: boolean): ArgumentRecord[] {
  const records = (Reflect.getMetadata(NEST.arguments, owner, method) ?? {}) as Record<
    string,
    ArgumentRecord
  >;
  const sourceOf = (key: string): Source =>
    key.includes('__customRouteArgs__')
      ? 'custom'
      : ((isHttp ? HTTP_SOURCES : MESSAGE_SOURCES)[key.split(':')[0] ?? ''] ?? 'other');
  return Object.entries(records)
    .map(([key, record]) => ({ ...record, source: sourceOf(key) }))
    .sort((a, b) => a.index - b.index);
}

/** The paths that `RouterModule` gave a module. It keeps them under a key for each app. */
export function modulePaths(module: object): unknown[] {
  const keys: unknown[] = Reflect.getMetadataKeys(module);
  return keys
    .filter((key) => String(key).startsWith('__module_path__'))
    .map((key): unknown => Reflect.getMetadata(key, module));
}
