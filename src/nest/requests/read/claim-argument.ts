import type { ArgumentMetadata } from '@nestjs/common';
import { currentRun, type RequestScope } from '../../scope/request-scope.js';
import { argumentsLike, type Argument } from '../plan/argument.js';

/** The call that a pipe is working for, and the argument of it. Both are absent where that is not certain. */
export interface Claim {
  readonly scope?: RequestScope | undefined;
  readonly argument?: Argument | undefined;
}

/**
 * Finds the call that Nest is running a pipe for. Nest runs each pipe once on each argument. So a pipe that comes for
 * an argument that the current call does not have, or has given it already, is working for something else: a route
 * with no interceptor that has inherited the async context, or a handler that calls the pipe itself.
 */
export function claimArgument(pipe: object, metadata: ArgumentMetadata): Claim {
  const run = currentRun();
  if (run === undefined) return {};
  const { scope, claims } = run;
  const alike = argumentsLike(scope.plan.arguments, metadata);
  // Other packages have arguments that no plan lists. Their values come from no part of the request.
  if (alike.length === 0) return metadata.type === 'custom' ? { scope } : {};
  const unclaimed = alike.find(
    (each) => !claims.some((claim) => claim.pipe === pipe && claim.argument === each),
  );
  if (unclaimed === undefined) return {};
  claims.push({ pipe, argument: unclaimed });
  return { scope, argument: alike[0] };
}
