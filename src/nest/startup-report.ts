import { DefinitionError } from '../core/issues/errors.js';
import { cached } from '../core/values/cache.js';
import type { Class } from '../core/values/shapes.js';
import { callFor, type StrictJsonModuleOptions } from './options.js';
import { readersOf, returnedBy, routesOf, sendsNoValue, statusOf } from './routes.js';

const NO_RETURNS =
  'has no @Returns, so a plain object would be sent unfiltered. Add one, or @HttpCode(204) if it returns nothing.';

/** Throws one error that names every faulty route and model of these controllers and gateways. */
export function checkRoutes(owners: readonly Class[], options: StrictJsonModuleOptions): void {
  const call = callFor(options);
  const routesByFault = new Map<string, Set<string>>();
  for (const route of owners.flatMap(routesOf)) {
    const note = (fault: string): void => {
      cached(routesByFault, fault, () => new Set()).add(`${route.owner.name}.${route.method}`);
    };
    const returned = returnedBy(route.handler);
    for (const step of [...readersOf(route, call, options), () => returned && call.entry(returned.type)]) {
      try {
        step();
      } catch (error) {
        if (!(error instanceof DefinitionError)) throw error;
        error.faults.forEach(note);
      }
    }
    const produces: unknown = Reflect.getMetadata(
      'design:returntype',
      route.owner.prototype as object,
      route.method,
    );
    const isFile = typeof produces === 'function' && produces.name === 'StreamableFile';
    if (
      options.requireReturns &&
      route.isHttp &&
      !returned &&
      !sendsNoValue(route) &&
      !isFile &&
      statusOf(route) !== 204
    )
      note(NO_RETURNS);
  }
  if (routesByFault.size > 0)
    throw new DefinitionError(
      [...routesByFault].map(([fault, routes]) => `${[...routes].join(', ')}: ${fault}`),
    );
}
