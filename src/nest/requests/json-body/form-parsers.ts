import { defaultParserOf, EXPRESS_PARSERS, wrapAdapter } from '../../internals/platforms.js';
import type { HttpRequest } from '../forms/form-body.js';
import { noteParsedBody } from '../forms/nested-keys.js';
import { asUtf8 } from '../forms/url-encoded.js';

type Middleware = (request: HttpRequest, response: unknown, next: (error?: unknown) => void) => void;
type Parser = (request: HttpRequest, body: Buffer, done: unknown) => unknown;

const isFormType = (type: unknown): boolean => typeof type === 'string' && type.endsWith('urlencoded');

/** Has Express's parser note what it gave, before anything else can change that. */
function noting(middleware: unknown): unknown {
  if (typeof middleware !== 'function' || middleware.name !== EXPRESS_PARSERS.form) return middleware;
  const parse: Middleware = (request, response, next) => {
    const before = request.rawBody;
    (middleware as Middleware)(request, response, (error) => {
      if (!error && request.rawBody !== before) noteParsedBody(request);
      next(error);
    });
  };
  return Object.defineProperty(parse, 'name', { value: EXPRESS_PARSERS.form });
}

/**
 * Has Nest's parser of URL-encoded forms keep their bytes as `rawBody`, since only those show what it has misread. On Fastify
 * it also learns ISO-8859-1. A parser that the app has written gets the bytes as they are.
 */
export function watchFormParser(adapter: object, platform: string): void {
  let isNestsOwn = false;
  wrapAdapter(adapter, 'registerParserMiddleware', (register) => (prefix) => {
    isNestsOwn = true;
    register(prefix, true);
    isNestsOwn = false;
  });
  wrapAdapter(adapter, 'useBodyParser', (use) => (type, rawBody, options, given) => {
    if (!isFormType(type)) return use(type, rawBody, options, given);
    const parser =
      platform === 'fastify' && (isNestsOwn || !given) && (given ?? defaultParserOf(adapter, type));
    const recoding: Parser = (request, body, done) =>
      (parser as Parser)(request, asUtf8(request, body), done);
    return use(type, true, options, parser ? recoding : given);
  });
  if (platform === 'express')
    wrapAdapter(
      adapter,
      'use',
      (use) =>
        (...all) =>
          use(...all.map(noting)),
    );
}
