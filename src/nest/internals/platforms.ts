import { cached, classOf, lineageOf } from '../../core/internal.js';
import { memberOf } from './members.js';

/** Nest leaves out its own parser when a middleware has the first name. The others are body-parser's. */
export const EXPRESS_PARSERS = { json: 'jsonParser', unparsed: ['rawParser', 'textParser'] };

/** A middleware or a route in the stack of Express's router. */
export interface ExpressLayer {
  readonly handle: { readonly name: string };
  /** It is mounted for every path. */
  readonly slash: boolean;
}

/** The router's own stack and not a copy, so reordering it changes the order in which middleware runs. */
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
  const isNests =
    !Object.hasOwn(adapter, 'reply') && ['ExpressAdapter', 'FastifyAdapter'].includes(home?.name ?? '');
  return isOriginal((adapter as Keyed).reply, 'StreamableFile') && isNests;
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
