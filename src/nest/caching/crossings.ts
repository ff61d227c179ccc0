import { InternalServerErrorException, Logger, type ExecutionContext } from '@nestjs/common';
import { bodyOf } from '../errors/exception-bodies.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import { requestOf } from '../scope/request-context.js';
import { requesterOf } from './fingerprints.js';

const CROSSING =
  "was answered by an interceptor with what may have been written for another view or request, so the answer was not sent. Keep a GET's answer in Nest's CACHE_MANAGER, as CacheInterceptor does, or cache the data in the service. If the key has the user in it, have a guard set request.user, by which the same user is known again.";

/** Logs that a call was about to get another's answer, and gives the exception that it gets instead. */
export function refusalOf({ name }: RoutePlan): Error {
  Logger.error(`${name} ${CROSSING}`, undefined, 'StrictJson');
  return new InternalServerErrorException();
}

/** For the written body of an exception, the call whose request an `@Output` in it has read. */
export const personalBodies: WeakMap<object, ExecutionContext> = new WeakMap();

/** Whether an exception was written for another requester, and an interceptor has kept it. */
export function isAnothersError(error: unknown, context: ExecutionContext): boolean {
  const body = bodyOf(error);
  const owner = body && personalBodies.get(body);
  if (owner === undefined || owner === context) return false;
  return requesterOf(requestOf(owner)) !== requesterOf(requestOf(context));
}
