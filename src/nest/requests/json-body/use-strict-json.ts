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
