import type { INestApplication } from '@nestjs/common';
import { DefinitionError } from '../../../core/internal.js';
import { pipeOptions } from '../../config/app.js';
import type { StrictJsonPipeOptions } from '../../config/options.js';
import { configOf, globalsOf } from '../../internals/built-ins.js';
import { parseOnExpress } from './express-parser.js';
import { parseOnFastify } from './fastify-parser.js';
import { watchFormParser } from './form-parsers.js';

/** Options of {@link useStrictJson}. All others are those of the app's global `StrictJsonPipe`. */
export interface UseStrictJsonOptions {
  /** The largest body, in bytes; a larger one gets 413. Default: the platform's, 100 kB on Express and `bodyLimit` on Fastify. */
  readonly limit?: number | undefined;
}

/**
 * Puts strict-mapper's JSON reader in place of the platform's. Malformed bodies, repeated keys and bad encodings
 * get issues with a line and a column, and big numbers keep their digits. Call it before `listen` or `init`.
 *
 * @remarks
 * It reads `application/json` and `+json` types. An empty body is an absent one, and a body of `null` or a string
 * gets issues, where Express has a 400 of its own. Without a `limit`, it takes that of a `useBodyParser` call that
 * comes after it. On Express, a path with its own `express.raw` keeps its bytes; if you wrap that parser in a
 * function, mount it first. On Fastify, `onProtoPoisoning` and `onConstructorPoisoning` still hold.
 *
 * **Guards and middleware** see a `req.body` that is built when it is first looked at, with numbers as doubles. The
 * model still gets their digits, even from a copy such as `{ ...req.body, owner }`. If numbers under one key share a
 * double, as neighbouring ids of 19 digits do, and a guard copies them or changes their list, they get
 * `precision_loss`. Reordering only such numbers has no effect. A number that a guard moves to another key, or that
 * is taken alone as in `@Body('n')`, is a double like any other, so a guard should set an exact value as a string.
 *
 * **A URL-encoded body** keeps its bytes as `rawBody`, and is checked against them:
 *
 * - An escape that is not UTF-8, or a bare `%` beside an escape, is the issue `encoding`. Nest's `rawBody: true` is
 *   enough for that.
 * - `charset=ISO-8859-1` is honoured. With only `rawBody: true`, Fastify reads its ASCII and refuses the rest, and
 *   with neither it reads UTF-8. Another charset gets 415 on Express, and on Fastify only its ASCII is read.
 * - A key that Express cuts short or drops, such as `items[0].n` or one with `__proto__`, is read whole for the
 *   model, and `req.body` stays as it is. It is an issue if a guard has changed that field, or with only
 *   `rawBody: true`.
 * - A `_charset_` field that says UTF-8 is passed over. One that names another charset is an unknown key.
 *
 * @example
 * const app = await NestFactory.create(AppModule);
 * useStrictJson(app, { limit: 1_000_000 });
 */
export function useStrictJson(app: INestApplication, { limit }: UseStrictJsonOptions = {}): void {
  const platform = app.getHttpAdapter().getType();
  const config = configOf(app);
  let found: StrictJsonPipeOptions | undefined;
  // The global pipes are looked up on the first request, as they may be registered after this call.
  const appOptions = (): StrictJsonPipeOptions =>
    (found ??= globalsOf(config, 'Pipes').flatMap((pipe) => pipeOptions.get(pipe as object) ?? [])[0] ?? {});
  // This comes first, since the JSON parsers put back the adapter's methods as they find them.
  watchFormParser(app.getHttpAdapter(), platform);
  if (platform === 'fastify') parseOnFastify(app, appOptions, limit);
  else if (platform === 'express') parseOnExpress(app, appOptions, limit);
  else throw new DefinitionError(`useStrictJson knows Express and Fastify, not ${platform}.`);
}
