import { Readable } from 'node:stream';
import { cached } from '../../core/internal.js';
import { memberOf, unsupported } from './members.js';

/** Nest leaves out its own parser when a middleware has one of the first two names. The others are body-parser's. */
export const EXPRESS_PARSERS = {
  json: 'jsonParser',
  form: 'urlencodedParser',
  unparsed: ['rawParser', 'textParser'],
};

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
  // Fastify's private keys are symbols, of which each installed copy has its own.
  const key = Object.getOwnPropertySymbols(fastify).find(
    ({ description }) => description === 'fastify.contentTypeParser',
  );
  const parsers = memberOf(key && Reflect.get(fastify, key), 'customParsers');
  return (parsers as Map<string, { bodyLimit?: number }>).get(type)?.bodyLimit;
}

/** The parser that Nest's Fastify adapter uses where it is given none. Older versions have no such default. */
export function defaultParserOf(adapter: object, type: unknown): unknown {
  return (adapter as { getDefaultBodyParser?(type: unknown): unknown }).getDefaultBodyParser?.(type);
}

/** The options of `@fastify/multipart` that say how a form is read. */
export interface MultipartOptions {
  readonly limits?: Partial<
    Record<'parts' | 'fields' | 'files' | 'headerSize' | 'fieldSize' | 'fileSize', number>
  >;
  readonly attachFieldsToBody?: boolean | 'keyValues';
  readonly throwFileSizeLimit?: boolean;
  readonly preservePath?: boolean;
  readonly defCharset?: string;
  readonly isPartAFile?: (name: string, type: string, filename: string | undefined) => boolean;
}

const multipartOptions = new WeakMap<object, MultipartOptions>();

/**
 * The options with which `@fastify/multipart` was registered. It shows them only to a request's logger, as it starts to
 * read. So it is started once, on a stand-in for the request that has no content.
 */
export function multipartOptionsOf(request: object): MultipartOptions {
  return cached(multipartOptions, memberOf(request, 'server') as object, () => {
    let options: MultipartOptions | undefined;
    const trace = (entry: { readonly busboyOptions?: MultipartOptions }): unknown =>
      (options ??= entry.busboyOptions);
    const headers = { 'content-type': 'multipart/form-data; boundary=none' };
    const standIn = Object.create(request, {
      raw: { value: Object.assign(Readable.from([Buffer.from('--none--')]), { headers }) },
      log: { value: { trace, debug: () => undefined } },
    }) as { parts(): AsyncIterator<unknown> };
    standIn
      .parts()
      .next()
      .catch(() => undefined);
    if (options === undefined) throw unsupported('the options of @fastify/multipart');
    return options;
  });
}

/** The methods of an HTTP adapter that the library wraps. */
interface AdapterMethods {
  use(...middleware: unknown[]): unknown;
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
