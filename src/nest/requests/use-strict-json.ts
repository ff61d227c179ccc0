import type { INestApplication } from '@nestjs/common';
import { DefinitionError } from '../../core/issues/errors.js';
import { isBytes } from '../../core/values/shapes.js';
import { BodyReader, type IncomingRequest } from './body-reader.js';
import { pipeOptions } from './pipe.js';
import { KEEP_LAZY } from './received-body.js';

/** Options of {@link useStrictJson}. All others are those of the app's global `StrictJsonPipe`. */
export interface UseStrictJsonOptions {
  /** The largest body, in bytes; a larger one gets 413. Default: the platform's, 100 kB on Express and `bodyLimit` on Fastify. */
  readonly limit?: number | undefined;
}

type Done = (error: unknown, body?: unknown) => void;

interface ExpressApp {
  useBodyParser(kind: 'raw', options: object): unknown;
  use(
    middleware: (request: IncomingRequest & { body?: unknown }, response: unknown, next: Done) => void,
  ): unknown;
}

interface FastifyAdapter {
  registerParserMiddleware(prefix?: string, rawBody?: boolean): unknown;
  getInstance(): {
    removeContentTypeParser(type: string | RegExp): unknown;
    addContentTypeParser(
      type: string | RegExp,
      options: object,
      parser: (request: IncomingRequest & { rawBody?: unknown }, body: Uint8Array, done: Done) => void,
    ): unknown;
  };
}

const JSON_TYPE = /^\s*application\/(?:[^;\s]+\+)?json\s*(?:;|$)/i;
const SUFFIXED_TYPE = /^application\/[^;\s]+\+json\s*(?:;|$)/;

function onExpress(app: ExpressApp, reader: () => BodyReader, { limit }: UseStrictJsonOptions): void {
  const isJson = (request: IncomingRequest): boolean => JSON_TYPE.test(request.headers['content-type'] ?? '');
  // Express's raw parser sees to limits, compression and `rawBody`.
  app.useBodyParser('raw', { type: isJson, ...(limit !== undefined && { limit }) });
  // Nest leaves out its own parser when a middleware has this name.
  app.use(function jsonParser(request, _, next) {
    const { body } = request;
    const isOurs = isBytes(body) && isJson(request);
    if (isOurs) request.body = undefined;
    const refusal = isOurs && body.length > 0 ? reader().accept(request, body) : undefined;
    if (refusal) refusal.then(next, next);
    else next(undefined);
  });
}

function onFastify(adapter: FastifyAdapter, reader: () => BodyReader, { limit }: UseStrictJsonOptions): void {
  const fastify = adapter.getInstance();
  let keepsRawBody = false;
  const install = (type: string | RegExp): void => {
    fastify.removeContentTypeParser(type);
    fastify.addContentTypeParser(type, { parseAs: 'buffer', bodyLimit: limit }, (request, body, done) => {
      if (keepsRawBody) request.rawBody = body;
      const refusal = body.length > 0 ? reader().accept(request, body) : undefined;
      if (refusal) refusal.then(done, done);
      else done(null, body.length > 0 ? KEEP_LAZY : undefined);
    });
  };
  install('application/json');
  install(SUFFIXED_TYPE);
  // Nest adds its parsers when the app is initialised. Its form parser is wanted, so ours steps aside and comes back.
  const register = adapter.registerParserMiddleware.bind(adapter);
  adapter.registerParserMiddleware = (prefix, rawBody) => {
    keepsRawBody = rawBody === true;
    fastify.removeContentTypeParser('application/json');
    register(prefix, rawBody);
    install('application/json');
  };
}

/**
 * Puts strict-mapper's JSON reader in place of the platform's. Malformed bodies, repeated keys and bad encodings
 * get issues with a line and a column, and big numbers keep their digits. Call it before `listen` or `init`.
 *
 * @example
 * const app = await NestFactory.create(AppModule);
 * useStrictJson(app, { limit: 1_000_000 });
 */
export function useStrictJson(app: INestApplication, options: UseStrictJsonOptions = {}): void {
  const adapter = app.getHttpAdapter();
  let bodyReader: BodyReader | undefined;
  // The global pipes are looked up on the first request, as they may be registered after this call.
  const reader = (): BodyReader => {
    const pipes = (): object[] =>
      (app as unknown as { config: { getGlobalPipes(): object[] } }).config.getGlobalPipes();
    return (bodyReader ??= new BodyReader(
      pipes()
        .map((pipe) => pipeOptions.get(pipe))
        .find(Boolean) ?? {},
    ));
  };
  if (adapter.getType() === 'fastify') {
    onFastify(adapter, reader, options);
    return;
  }
  if (adapter.getType() !== 'express')
    throw new DefinitionError(`useStrictJson knows Express and Fastify, not ${adapter.getType()}.`);
  if (
    (adapter as unknown as { isMiddlewareApplied(name: string): boolean }).isMiddlewareApplied('jsonParser')
  ) {
    throw new DefinitionError(
      'Another JSON parser would read the bodies first. Call useStrictJson before init, and give it the limit in place of useBodyParser.',
    );
  }
  onExpress(app as unknown as ExpressApp, reader, options);
}
