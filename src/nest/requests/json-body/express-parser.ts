import { Logger, type INestApplication } from '@nestjs/common';
import { DefinitionError, isBytes } from '../../../core/internal.js';
import { unsupported } from '../../internals/members.js';
import {
  EXPRESS_PARSERS,
  expressLayers,
  keepsRawBody,
  wrapAdapter,
  type ExpressLayer,
} from '../../internals/platforms.js';
import { acceptBody, type AppOptions, type IncomingRequest } from './body-reader.js';

type Middleware = (request: IncomingRequest, response: unknown, next: (error?: unknown) => void) => void;

const JSON_TYPE = /^\s*application\/(?:[^;\s]+\+)?json\s*(?:;|$)/i;
const isJson = (request: IncomingRequest): boolean => JSON_TYPE.test(request.headers['content-type'] ?? '');
const isJsonParser = ({ handle }: ExpressLayer): boolean => handle.name === EXPRESS_PARSERS.json;

/** A route that asks for its bytes, as a webhook does, gets them, though its parser was mounted after ours. */
function letRawParsersPass(layers: ExpressLayer[], ours: ExpressLayer): void {
  const later = layers.splice(layers.indexOf(ours));
  const isRaw = ({ handle, slash }: ExpressLayer): boolean =>
    !slash && EXPRESS_PARSERS.unparsed.includes(handle.name);
  layers.push(...later.filter(isRaw), ...later.filter((layer) => !isRaw(layer)));
}

/** Mounts a JSON parser in place of Nest's, before the app is initialised. Throws if one is mounted already. */
export function parseOnExpress(app: INestApplication, appOptions: AppOptions, limit?: number): void {
  const adapter = app.getHttpAdapter();
  const layers = expressLayers(adapter.getInstance());
  if (layers.some(isJsonParser)) {
    throw new DefinitionError(
      'Another JSON parser would read the bodies first. Call useStrictJson before init, and give it the limit in place of useBodyParser.',
    );
  }

  // Express's raw parser sees to limits, compression and `rawBody`. Nest makes it, and we keep it from being mounted.
  let readBytes: Middleware;
  wrapAdapter(adapter, 'useBodyParser', (useBodyParser) => {
    const configure = (options: object | undefined): void => {
      const made: unknown[] = [];
      const restore = wrapAdapter(adapter, 'use', () => (middleware) => made.push(middleware));
      useBodyParser('raw', keepsRawBody(app), {
        ...options,
        type: isJson,
        ...(limit !== undefined && { limit }),
      });
      restore();
      if (typeof made[0] !== 'function') throw unsupported("Express's raw parser");
      readBytes = made[0] as Middleware;
    };
    configure(undefined);
    return (type, rawBody, options) => {
      // One with a type of its own is for bodies that ours does not take.
      if (type !== 'json' || (options && 'type' in options)) return useBodyParser(type, rawBody, options);
      configure(options);
      return adapter;
    };
  });

  // A refusal waits until the place of the platform's parser, so that it gets the headers of CORS and the like.
  const refusals = new WeakMap<object, unknown>();
  let isRaisedLater = false;
  const parse: Middleware = (request, response, next) => {
    const refuse = (error: unknown): void => {
      request.body = undefined;
      refusals.set(request, error);
      next(isRaisedLater ? undefined : error);
    };
    const before = request.body;
    readBytes(request, response, (error) => {
      const { body } = request;
      const isOurs = body !== before && isBytes(body);
      if (isOurs) request.body = undefined;
      const refusal = isOurs ? acceptBody(request, body, appOptions) : undefined;
      if (error) refuse(error);
      else if (refusal) refusal.then(refuse, refuse);
      else next();
    });
  };
  app.use(Object.defineProperty(parse, 'name', { value: EXPRESS_PARSERS.json }));
  const ours = layers.at(-1) as ExpressLayer;

  // Nest initialises its adapter after its own CORS, and before its parsers and the routes.
  const stopWaiting = wrapAdapter(adapter, 'init', (init) => () => {
    stopWaiting();
    letRawParsersPass(layers, ours);
    if (layers.some((layer) => layer !== ours && isJsonParser(layer)))
      Logger.warn(
        'useStrictJson reads JSON bodies before express.json does. Give it the limit, as in useStrictJson(app, { limit }).',
        'StrictJson',
      );
    const raise: Middleware = (request, _, next) => {
      next(refusals.get(request));
    };
    app.use(raise);
    isRaisedLater = true;
    return init();
  });
}
