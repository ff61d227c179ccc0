/**
 * Every private key, field and method of Nest, Swagger and Fastify that the library leans on. They are the same in
 * Nest 11 and 12. `startup/check-internals.ts` holds the keys against the installed packages, and a field or
 * method is checked where it is fetched, so that a change stops the app and does not switch a check off.
 */
import { RequestMethod, type ExecutionContext } from '@nestjs/common';
import { DefinitionError } from '../core/issues/errors.js';
import { cached } from '../core/values/cache.js';
import { lineageOf } from '../core/values/lineage.js';
import { classOf, dropsPromise, isList, tagOf, type Class, type Dictionary } from '../core/values/shapes.js';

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

export const SWAGGER = {
  parameters: 'swagger/apiParameters',
  responses: 'swagger/apiResponse',
  extraModels: 'swagger/apiExtraModels',
  consumes: 'swagger/apiConsumes',
  produces: 'swagger/apiProduces',
  schema: 'swagger/apiSchema',
  propertyNames: 'swagger/apiModelPropertiesArray',
  property: 'swagger/apiModelProperties',
} as const;

/** What Swagger's CLI plugin has found out about the properties or the methods of this very class, if it has seen it. */
export function pluginMetadata(type: object): Readonly<Record<string, Dictionary>> | undefined {
  const factory: unknown = Object.getOwnPropertyDescriptor(type, '_OPENAPI_METADATA_FACTORY')?.value;
  return typeof factory === 'function' ? (factory.call(type) as Record<string, Dictionary>) : undefined;
}

/** A list of a class's properties that stays empty, as Swagger adds a name only if the list does not include it. */
export const NO_PROPERTIES: readonly string[] = Object.assign([], { includes: () => true });

/** Nest leaves out its own parser when a middleware has the first name. The others are body-parser's. */
export const EXPRESS_PARSERS = { json: 'jsonParser', unparsed: ['rawParser', 'textParser'] };

export function unsupported(what: string): DefinitionError {
  return new DefinitionError(
    `strict-mapper cannot find ${what} in this version of Nest, and would check less without it. Upgrade strict-mapper, or use a version of Nest that it supports.`,
  );
}

function memberOf(holder: unknown, name: string): unknown {
  const member: unknown = Reflect.get(Object(holder), name);
  if (member === undefined) throw unsupported(`"${name}"`);
  return member;
}

function listFrom(holder: unknown, method: string): unknown[] {
  const list: unknown = Reflect.apply(memberOf(holder, method) as () => unknown, holder, []);
  if (!isList(list)) throw unsupported(`the list of "${method}"`);
  return list;
}

export function listUnder(key: string, target: object): unknown[] {
  const list: unknown = Reflect.getMetadata(key, target);
  return isList(list) ? list : [];
}

export type Transport = 'http' | 'ws' | 'rpc' | 'grpc' | 'graphql';

const GRPC = 4;

export function transportOf(handler: object): Transport | undefined {
  const has = (key: string): boolean => Reflect.hasMetadata(key, handler);
  if (has(NEST.method)) return 'http';
  if (has('microservices:pattern'))
    return Reflect.getMetadata('microservices:transport', handler) === GRPC ? 'grpc' : 'rpc';
  if (has('websockets:message_mapping')) return 'ws';
  return has('graphql:resolver_type') || isFieldResolver(handler) ? 'graphql' : undefined;
}

export function isFieldResolver(handler: object): boolean {
  return Reflect.hasMetadata('graphql:resolve_property', handler);
}

/** The field that a `@ResolveField` gives, as in `User.email`. */
export function resolvedField(owner: Class, handler: object, method: string): string {
  const field: unknown = Reflect.getMetadata('graphql:resolver_name', handler) ?? method;
  return `${String(Reflect.getMetadata('graphql:resolver_type', owner))}.${String(field)}`;
}

export function verbOf(handler: object): string | undefined {
  return RequestMethod[Reflect.getMetadata(NEST.method, handler) as RequestMethod];
}

/** Where Nest takes an argument from. `'other'` is what the server makes, such as the request or a socket. */
export type Source =
  | 'body'
  | 'query'
  | 'param'
  | 'header'
  | 'host'
  | 'cookie'
  | 'raw'
  | 'file'
  | 'response'
  | 'custom'
  | 'other';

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
  ...{ 1: 'response', 2: 'response', 3: 'body', 4: 'query', 5: 'param', 6: 'header' },
  ...{ 8: 'file', 9: 'file' },
  ...{ 10: 'host', 12: 'raw', 14: 'cookie', 15: 'cookie' },
};

/** The argument that gets the message, in a handler with no parameter decorators. */
export const PAYLOAD_INDEX: Partial<Record<Transport, number>> = { ws: 1, rpc: 0, grpc: 0 };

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

export function configOf(app: object): unknown {
  return memberOf(app, 'config');
}

/** The global enhancers of an app, in order. Those that are made for each request come last, as classes. */
export function globalsOf(config: unknown, kind: 'Pipes' | 'Interceptors' | 'Filters'): unknown[] {
  return [
    ...listFrom(config, `getGlobal${kind}`),
    ...listFrom(config, `getGlobalRequest${kind}`).map((wrapper) => memberOf(wrapper, 'metatype')),
  ];
}

/** The class of the items of a `ParseArrayPipe`, if it was given one. */
export function itemsOf(pipe: unknown): unknown {
  return typeof pipe === 'object'
    ? (memberOf(pipe, 'options') as { items?: unknown } | undefined)?.items
    : undefined;
}

export interface ValidationSettings {
  readonly expectedType: unknown;
  readonly readsCustom: boolean;
  readonly whitelist: boolean;
  /** It gives the handler class-transformer's plain copy of the argument. */
  readonly flattens: boolean;
}

export function validationSettings(pipe: object): ValidationSettings {
  const options = memberOf(pipe, 'validatorOptions') as { whitelist?: boolean };
  return {
    expectedType: Reflect.get(pipe, 'expectedType'),
    readsCustom: memberOf(pipe, 'validateCustomDecorators') === true,
    whitelist: options.whitelist === true,
    flattens: memberOf(pipe, 'isTransformEnabled') === false && Object.keys(options).length > 1,
  };
}

/** What a key must be made of to tell users apart. Many a `trackBy` only leaves some routes out. */
const OF_THE_USER = /user|role|view|auth|session|header|cookie|token|tenant|scope|permission|account/i;

/** Whether a cache keeps one answer for everyone who asks, as `CacheInterceptor` does until its key is changed. */
export function sharesAnswers(cache: Class, handler: object): boolean {
  const lineage = lineageOf(cache);
  const own = lineage.slice(
    0,
    lineage.findIndex(({ name }) => name === 'CacheInterceptor'),
  );
  const keyers = own.some(({ prototype }) => Object.hasOwn(prototype as object, 'trackBy')) ? own : [];
  const key: unknown = Reflect.getMetadata(NEST.cacheKey, handler);
  const withoutPaths = (code: unknown): string => String(code).replace(/(["'`])\/[^"'`$]*\1/g, '');
  return ![key, ...keyers].some((code) => typeof code === 'function' && OF_THE_USER.test(withoutPaths(code)));
}

/** Whether an interceptor is one of Nest's for uploads, which have made-up names and leave results alone. */
export function takesUploads(interceptor: Class): boolean {
  return (
    String(interceptor).includes('this.multer = ') ||
    lineageOf(interceptor).some(({ name }) => name === 'MultipartInterceptorHost')
  );
}

/** The fields that one of multer's interceptors takes. Only its call to multer tells them. */
export function uploadFieldsOf(interceptor: Class): { readonly name: string; readonly isList: boolean }[] {
  const fields: { name: string; isList: boolean }[] = [];
  const note = (...found: typeof fields): never => {
    fields.push(...found);
    throw new Error('The probe ends here.');
  };
  const multer = {
    single: (name: string) => note({ name, isList: false }),
    array: (name: string) => note({ name, isList: true }),
    fields: (all: { name: string; maxCount?: number }[]) =>
      note(...all.map(({ name, maxCount }) => ({ name, isList: maxCount !== 1 }))),
  };
  const intercept: unknown = Reflect.get(interceptor.prototype as object, 'intercept');
  if (String(interceptor).includes('this.multer = ') && tagOf(intercept) === 'AsyncFunction')
    dropsPromise(
      Reflect.apply(intercept as () => unknown, { multer }, [
        { switchToHttp: () => ({ getRequest: Object, getResponse: Object }) },
      ]),
    );
  return fields;
}

export interface ExpressLayer {
  readonly handle: { readonly name: string };
  /** It is mounted for every path. */
  readonly slash: boolean;
}

export function expressLayers(express: unknown): ExpressLayer[] {
  return memberOf(memberOf(express, 'router'), 'stack') as ExpressLayer[];
}

/** The limit of the parser that Fastify has for a content type. */
export function fastifyBodyLimit(fastify: object, type: string): number | undefined {
  const key = fastifyKey(fastify, 'contentTypeParser');
  const parsers = memberOf(key && Reflect.get(fastify, key), 'customParsers');
  return (parsers as Map<string, { bodyLimit?: number }>).get(type)?.bodyLimit;
}

type Keyed = Readonly<Record<string | symbol, unknown>>;

/** Fastify's private keys are symbols, of which each installed copy has its own. */
function fastifyKey(holder: object, name: string): symbol | undefined {
  return Object.getOwnPropertySymbols(holder).find(({ description }) => description === `fastify.${name}`);
}

const replyTests = new WeakMap<object, (reply: Keyed) => boolean>();

function replyTestFor(sample: Keyed): (reply: Keyed) => boolean {
  const request = Object(sample.request) as Keyed;
  const routeKey = fastifyKey(request, 'context');
  const ownKey = fastifyKey(sample, 'reply.serializer');
  const sharedKey = routeKey && fastifyKey(Object(request[routeKey]) as object, 'replySerializerDefault');
  if (routeKey === undefined || ownKey === undefined || sharedKey === undefined) return () => false;
  return (reply) => {
    const route = (reply.request as Keyed)[routeKey] as Keyed;
    const hasSchema = (route.schema as Keyed | undefined)?.response !== undefined;
    return route.preSerialization === null && reply[ownKey] === null && !route[sharedKey] && !hasSchema;
  };
}

const originals = new WeakMap<object, boolean>();

/** Whether a method is the platform's own, by a word of its source, and not one that the app has put in its place. */
function isOriginal(method: unknown, word: string): boolean {
  return typeof method === 'function' && cached(originals, method, () => String(method).includes(word));
}

const EXPRESS_SETTINGS = ['json replacer', 'json spaces', 'json escape'];

/**
 * Whether the platform would do nothing with this response's body but give it to `JSON.stringify`. A hook, a serializer,
 * a response schema, a setting or a replaced method may each want the value. False if that cannot be told.
 */
export function onlyStringifies(given: object): boolean {
  const response = given as Keyed;
  if ('raw' in response)
    return (
      isOriginal(response.send, 'kReplySerializer') &&
      cached(replyTests, given.constructor, () => replyTestFor(response))(response)
    );
  const app = response.app as { get(setting: string): unknown };
  return isOriginal(response.json, 'json replacer') && !EXPRESS_SETTINGS.some((setting) => app.get(setting));
}

/** Whether the adapter sends bodies as Nest's own does, with no method of the app's in between. */
export function hasOriginalReply(adapter: object): boolean {
  const home = lineageOf(classOf(adapter) ?? Object).find(({ prototype }) =>
    Object.hasOwn(prototype as object, 'reply'),
  );
  return !Object.hasOwn(adapter, 'reply') && ['ExpressAdapter', 'FastifyAdapter'].includes(home?.name ?? '');
}

/** Runs a handler with its pipes. */
export type Handle = () => Promise<unknown>;

/** Stands in for Nest's chain of interceptors, on the HTTP routes that it takes. */
export interface ChainWrapper {
  takes(interceptors: readonly unknown[]): boolean;
  run(
    interceptors: readonly unknown[],
    context: ExecutionContext,
    handle: Handle,
    usualWay: (handle: Handle) => unknown,
  ): unknown;
}

interface Consumer {
  /** Its type is `'http'` until it is told otherwise. */
  createContext(args: unknown, instance: unknown, handler: unknown): ExecutionContext;
  intercept: (
    this: Consumer,
    ...args: [
      interceptors: unknown[] | undefined,
      args: unknown,
      instance: unknown,
      handler: unknown,
      handle: Handle,
      type: unknown,
    ]
  ) => unknown;
}

/** This only saves time, so it does nothing where Nest is not as expected. */
export async function wrapInterceptorChain(wrapper: ChainWrapper): Promise<void> {
  let consumer: Consumer;
  try {
    const { InterceptorsConsumer } = await import('@nestjs/core/interceptors/interceptors-consumer.js');
    consumer = InterceptorsConsumer.prototype as Consumer;
    if (consumer.intercept.length !== 6 || consumer.createContext.length !== 3) return;
  } catch {
    return;
  }
  const { intercept } = consumer;
  consumer.intercept = function (interceptors, args, instance, handler, handle, type) {
    if (type !== 'http' || !interceptors || !wrapper.takes(interceptors))
      return intercept.call(this, interceptors, args, instance, handler, handle, type);
    return wrapper.run(interceptors, this.createContext(args, instance, handler), handle, (other) =>
      intercept.call(this, interceptors, args, instance, handler, other, type),
    );
  };
}

/** The methods of an HTTP adapter that the library stands in front of. */
interface AdapterMethods {
  use(middleware: unknown): unknown;
  reply(response: object, body: unknown, status?: number): unknown;
  init(): unknown;
  registerParserMiddleware(prefix?: string, rawBody?: boolean): unknown;
  useBodyParser(type: unknown, rawBody: boolean, options?: object, parser?: unknown): unknown;
}

/** Whether the app was made with `rawBody: true`. */
export function keepsRawBody(app: object): boolean {
  return Reflect.get(Object(memberOf(app, 'appOptions')), 'rawBody') === true;
}

/** Replaces a method of one adapter, and gives the function that puts it back. */
export function wrapAdapter<K extends keyof AdapterMethods>(
  adapter: object,
  name: K,
  wrap: (original: AdapterMethods[K]) => AdapterMethods[K],
): () => void {
  const original = memberOf(adapter, name) as () => unknown;
  Reflect.set(adapter, name, wrap(original.bind(adapter)));
  return () => {
    Reflect.set(adapter, name, original);
  };
}

/** What @nestjs/graphql knows of a field or an argument. */
export interface GraphqlMember {
  readonly index?: number;
  readonly name: string;
  readonly schemaName: string;
  readonly middleware?: readonly unknown[];
  readonly options: { readonly isArray?: boolean; readonly arrayDepth?: number };
  typeFn(): unknown;
}

export interface GraphqlDeclaration {
  readonly target: Class;
  readonly name?: string;
  readonly methodName?: string;
  /** For a resolver: the type that it gives. */
  readonly typeFn?: () => unknown;
  /** `'external'` for a `@ResolveField`, and absent for a query, a mutation or a subscription. */
  readonly kind?: string;
  readonly properties?: readonly GraphqlMember[];
  readonly methodArgs?: readonly GraphqlMember[];
}

const GRAPHQL_LISTS = {
  resolvers: ['Queries', 'Mutations', 'Subscriptions'],
  inputs: ['InputTypes', 'Arguments'],
  outputs: ['ObjectTypes', 'Interfaces'],
};

/** The classes and resolvers of a code-first schema. They are complete once `GraphQLModule` has been initialised. */
export function graphqlDeclarations(kind: keyof typeof GRAPHQL_LISTS): GraphqlDeclaration[] {
  const storage: unknown = Reflect.get(globalThis, 'GqlTypeMetadataStorage');
  if (storage === undefined) return [];
  const lists = GRAPHQL_LISTS[kind].map((list) => listFrom(storage, `get${list}Metadata`));
  return [
    ...lists,
    kind === 'resolvers' ? memberOf(storage, 'fieldResolvers') : [],
  ].flat() as GraphqlDeclaration[];
}

/** The provider that holds the schema, in an app that has `GraphQLModule`. */
export function graphqlHost(providers: readonly unknown[]): unknown {
  const host = providers.find((each) => classOf(Object(each) as object)?.name === 'GraphQLSchemaHost');
  if (host !== undefined) memberOf(globalThis, 'GqlTypeMetadataStorage');
  return host;
}
