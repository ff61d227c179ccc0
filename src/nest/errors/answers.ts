import { InternalServerErrorException, Logger } from '@nestjs/common';
import { DefinitionError, hideDuplicateValues, InputError, MappingError } from '../../core/internal.js';
import { isAnothersError, refusalOf } from '../caching/crossings.js';
import { apps, type App } from '../config/app.js';
import type { StrictJsonModuleOptions, StrictJsonPipeOptions } from '../config/options.js';
import { globalsOf } from '../internals/built-ins.js';
import { listUnder, NEST } from '../internals/metadata.js';
import { boundTo, enhancerClass, isOwn } from '../routes/enhancers.js';
import type { RequestScope } from '../scope/request-scope.js';
import { conflictException, isConflict } from './conflicts.js';
import { withWrittenBody } from './exception-bodies.js';
import { exceptionFor, kindOfCall } from './exceptions.js';

/** Whether the app has a filter for this very kind of error, and so answers it in a way of its own. */
function hasOwnFilter(error: object, { plan }: RequestScope, app: App): boolean {
  return [...boundTo(plan, 'filters'), ...globalsOf(app.config, 'Filters')]
    .filter((filter) => !isOwn(filter))
    .flatMap((filter) => listUnder(NEST.caught, enhancerClass(filter)))
    .some((type) => typeof type === 'function' && type !== Error && type !== Object && error instanceof type);
}

/**
 * GraphQL and server-sent events send the client the message of any error. A catch-all HTTP filter may do so too,
 * which a sealed app rules out. Elsewhere Nest logs the message, and sends none.
 */
function mayShowMessage(kind: string, { plan }: RequestScope, { sealed }: StrictJsonPipeOptions): boolean {
  return kind === 'graphql' || plan.isEventStream || (sealed === true && kind === 'http');
}

/**
 * What the exception filters get in place of an error from a handler.
 *
 * @param write - Writes the models in a body.
 */
export async function answerTo(
  error: unknown,
  scope: RequestScope,
  options: StrictJsonModuleOptions,
  write: (body: unknown) => unknown,
): Promise<unknown> {
  // An argument's own pipe may have tripped over a value of the wrong type, which is the client's fault.
  if (Reflect.get(Object(error), 'name') === 'TypeError')
    for (const argument of scope.deferred?.values() ?? []) await argument.refuse();
  // Nest logs an error that nobody handles, with all that it lists.
  hideDuplicateValues(error, options.quoteValues !== false);
  const app = apps.get(options);
  if (options.conflicts && app && isConflict(error) && !hasOwnFilter(error, scope, app))
    return conflictException(error, options, scope.context, kindOfCall(scope));
  if (!(error instanceof MappingError) && !(error instanceof DefinitionError))
    return isAnothersError(error, scope.context) ? refusalOf(scope.plan) : withWrittenBody(error, write);
  if (app === undefined || hasOwnFilter(error, scope, app)) return error;
  const kind = kindOfCall(scope);
  if (error instanceof InputError) return exceptionFor(error.issues, 'body', options, kind);
  if (!mayShowMessage(kind, scope, options)) return error;
  Logger.error(`${scope.plan.name} failed: ${error.message}`, error.stack, 'StrictJson');
  return new InternalServerErrorException(undefined, { cause: error, description: 'Internal Server Error' });
}
