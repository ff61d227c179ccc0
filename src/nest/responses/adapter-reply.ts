import { Logger } from '@nestjs/common';
import { dropsPromise, serializeWhatIsThere, type Call } from '../../core/internal.js';
import type { App } from '../config/app.js';
import { wrapAdapter } from '../internals/platforms.js';
import { withRequest } from '../scope/request-context.js';
import { replaceModels } from './replace-models.js';

/**
 * Takes a last look at the bodies that no interceptor has finished: the errors of guards and middleware, and those
 * with bigints. Every exception filter that extends Nest's sends its body this way.
 */
export function watchReplies(adapter: object, app: App, base: Call): void {
  wrapAdapter(adapter, 'reply', (reply) => (response, body, status) => {
    if ((status ?? 0) < 400 && !app.withBigints.has(response)) return reply(response, body, status);
    let written: unknown;
    try {
      // Fastify's reply has its request as `request`, and Express's response as `req`.
      const { request, req } = response as { request?: unknown; req?: unknown };
      const call = withRequest(base, request ?? req);
      written = replaceModels(body, {
        call: () => call,
        model: (instance) => serializeWhatIsThere(call, instance),
        bigint: String,
        document: () => undefined,
      });
      if (dropsPromise(written)) throw new Error('The body of the exception holds a promise.');
    } catch (error) {
      Logger.error(error, undefined, 'StrictJson');
      return reply(response, { statusCode: 500, message: 'Internal server error' }, 500);
    }
    return reply(response, written, status);
  });
}
