import type { Gate } from './gate.js';
import { wrapInterceptorChain } from './internals/interceptor-chain.js';
import { gates, type StrictJsonInterceptor } from './responses/interceptor.js';
import { projector } from './responses/returns.js';

/**
 * Any interceptor, even one that does nothing, makes Nest run a route through a chain of observables, which takes
 * time on each request. Where the module's own interceptors are all that a route has, their
 * work is done here without that chain. Every other route, and every route of a Nest that is laid out otherwise,
 * takes the usual way, with the same results.
 */

const opened = new WeakSet<object>();
let wrapped: Promise<void> | undefined;

/** Lets the routes that have no interceptor but this one, and that of `@Returns`, go straight through the gate. */
export async function openShortWay(interceptor: StrictJsonInterceptor): Promise<void> {
  opened.add(interceptor);
  await (wrapped ??= wrapInterceptorChain({
    takes: (interceptors) =>
      opened.has(interceptors[0] as object) &&
      (interceptors.length === 1 || (interceptors.length === 2 && interceptors[1] === projector)),
    run: (interceptors, context, handle, usualWay) =>
      (gates.get(interceptors[0] as object) as Gate).serve(context, handle, usualWay),
  }));
}
