import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { argumentRecords } from '../../internals/metadata.js';
import { boundTo, markAsOwn } from '../../routes/enhancers.js';
import type { Route } from '../../routes/routes.js';
import { isForeignPipe, PIPED } from '../plan/argument.js';
import { claimArgument } from './claim-argument.js';

/** The pipe after an argument's own pipes, which checks what they made of a value that was left to them. */
const lastCheck: PipeTransform = markAsOwn(
  {
    transform(value: unknown, metadata: ArgumentMetadata) {
      const { scope, argument } = claimArgument(lastCheck, metadata);
      const deferred = argument && scope?.deferred?.get(argument);
      if (argument) scope?.deferred?.delete(argument);
      return deferred ? deferred.check(value) : value;
    },
  },
  'last check',
);

/** Adds `lastCheck` to the route's single values. It does nothing in an app that left no value to it. */
export function addLastChecks(route: Route): void {
  const routePipes = boundTo(route, 'pipes');
  for (const { source, data, pipes } of argumentRecords(
    route.owner,
    route.method,
    route.transport === 'http',
  )) {
    const isSingle = source in PIPED && source !== 'custom' && source !== 'file' && typeof data === 'string';
    if (isSingle && pipes && !pipes.includes(lastCheck) && [...routePipes, ...pipes].some(isForeignPipe))
      pipes.push(lastCheck);
  }
}
