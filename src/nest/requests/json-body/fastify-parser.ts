import type { INestApplication } from '@nestjs/common';
import { fastifyBodyLimit, keepsRawBody, wrapAdapter } from '../../internals/platforms.js';
import { acceptBody, type AppOptions, type IncomingRequest } from './body-reader.js';
import type { PoisoningOptions } from './prototype-poisoning.js';
import { KEEP_LAZY, untouchedText } from './received-body.js';

type Parser = (
  request: IncomingRequest,
  body: Uint8Array,
  done: (error: unknown, body?: unknown) => void,
) => void;

interface Fastify {
  readonly initialConfig: PoisoningOptions;
  removeContentTypeParser(type: string | RegExp): unknown;
  addContentTypeParser(type: string | RegExp, options: object, parser: Parser): unknown;
}

const JSON_TYPE = 'application/json';
const SUFFIXED_TYPE = /^application\/[^;\s]+\+json\s*(?:;|$)/;

/** Replaces Fastify's JSON parser, and takes `+json` types too. With no `limit`, that parser's limit is kept. */
export function parseOnFastify(app: INestApplication, appOptions: AppOptions, limit?: number): void {
  const adapter = app.getHttpAdapter();
  const fastify = adapter.getInstance() as Fastify;
  const keepsBytes = keepsRawBody(app);
  const parser: Parser = (request, body, done) => {
    if (keepsBytes) request.rawBody = body;
    const refusal = acceptBody(request, body, appOptions, fastify.initialConfig);
    if (refusal) refusal.then(done, done);
    else done(null, untouchedText(request) ? KEEP_LAZY : request.body);
  };
  /** Takes the place of the JSON parser that is there, and its limit. */
  const install = (bodyLimit = limit ?? fastifyBodyLimit(fastify, JSON_TYPE)): void => {
    for (const type of [JSON_TYPE, SUFFIXED_TYPE]) {
      fastify.removeContentTypeParser(type);
      fastify.addContentTypeParser(type, { parseAs: 'buffer', bodyLimit }, parser);
    }
  };
  install();
  const stopListening = wrapAdapter(adapter, 'useBodyParser', (original) => (type, rawBody, options, own) => {
    if (type !== JSON_TYPE || own !== undefined) return original(type, rawBody, options, own);
    install(limit ?? (options as { bodyLimit?: number } | undefined)?.bodyLimit);
    return undefined;
  });
  // Nest adds its parsers when the app is initialised. Its form parser is wanted, so ours steps aside and comes back.
  wrapAdapter(adapter, 'registerParserMiddleware', (register) => (prefix, rawBody) => {
    const bodyLimit = fastifyBodyLimit(fastify, JSON_TYPE);
    stopListening();
    fastify.removeContentTypeParser(JSON_TYPE);
    register(prefix, rawBody);
    install(bodyLimit);
  });
}
