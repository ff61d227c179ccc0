import type { ExecutionContext } from '@nestjs/common';
import { cached, orUndefined, type Call, type Class, type TypeNode } from '../../../core/internal.js';
import { hasOutputs } from '../../caching/personal-fields.js';
import { apps } from '../../config/app.js';
import { callFor, type StrictJsonModuleOptions } from '../../config/options.js';
import { globalsOf, NEST_12 } from '../../internals/built-ins.js';
import { NEST } from '../../internals/metadata.js';
import { soundNodeOf } from '../../models/known-models.js';
import { boundTo, isKind, isOwn, roleOf } from '../../routes/enhancers.js';
import { bypassOf, returnsOf, routeOf, type Returned, type Route } from '../../routes/routes.js';
import { Uploads } from '../forms/uploads.js';
import { planArgument, type ArgumentPlan } from './argument-plan.js';
import { argumentsOf, type Argument } from './argument.js';
import { readsBody, type Reading } from './reading.js';

/** All that is known of a route before it is called. The pipe, the interceptor, the start-up checks and OpenAPI share it. */
export interface RoutePlan extends Route {
  readonly arguments: readonly Argument[];
  /** How its arguments are read. A faulty one is left out, for the start-up report and the pipe to raise. */
  readonly readings: readonly Reading[];
  readonly uploads: Uploads;
  /** Its `@Returns`, the usual answer first. */
  readonly returns: readonly Returned[];
  /** The types of its `@Returns`. A faulty one is left out. */
  readonly written: readonly TypeNode[];
  /** Whether one of those types has an `@Output`. */
  readonly hasOutputs: () => boolean;
  /** The decorator because of which the handler's result is not sent as a body, if there is one. */
  readonly bypass: string | undefined;
  /** It has `@Sse()`. */
  readonly isEventStream: boolean;
  /** It, or its class, has a `StrictJsonPipe` of its own. */
  readonly hasStrictPipe: boolean;
  /** The outermost first. The global ones are known only to the module, and only once the app is initialised. */
  readonly interceptors: () => readonly unknown[];
  /** Whether an interceptor may answer in the handler's place. Without the module, a global one cannot be ruled out. */
  readonly mayBeCached: () => boolean;
  /** Whether Nest's serializer for Standard Schemas gets the result after it has been written. */
  readonly hasSerializer: () => boolean;
}

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

/** Makes and keeps the plans of routes, under one set of options. */
export class Planner {
  readonly call: Call;
  private readonly routes: WeakMap<object, WeakMap<object, RoutePlan>> = new WeakMap();
  private readonly arguments: WeakMap<Argument, ArgumentPlan> = new WeakMap();

  constructor(private readonly options: StrictJsonModuleOptions) {
    this.call = callFor(options);
  }

  planOf(route: Route): RoutePlan {
    return cached(this.plansOf(route.owner), route.handler, () => this.plan(route));
  }

  /** The plan of the route that Nest is calling. */
  planFor(context: ExecutionContext): RoutePlan {
    const owner: Class = context.getClass();
    const handler = context.getHandler();
    return cached(this.plansOf(owner), handler, () => this.plan(routeOf(owner, handler)));
  }

  /** Throws if the argument is faulty. */
  planOfArgument(argument: Argument): ArgumentPlan {
    return cached(this.arguments, argument, () => planArgument(argument, this.call, this.options));
  }

  private plansOf(owner: Class): WeakMap<object, RoutePlan> {
    return cached(this.routes, owner, () => new WeakMap());
  }

  private plan(route: Route): RoutePlan {
    const all = argumentsOf(route);
    const returns = returnsOf(route);
    const readings = all.flatMap((each) => orUndefined(() => this.planOfArgument(each).reading) ?? []);
    const written = returns.flatMap(
      ({ type, representation }) => soundNodeOf(type, this.call.with({ representation })) ?? [],
    );
    const interceptors = once(() => {
      const app = apps.get(this.options);
      return [...(app ? globalsOf(app.config, 'Interceptors') : []), ...boundTo(route, 'interceptors')];
    });
    const { name, owner, home, method, handler, transport } = route;
    // Spelt out, as adding keys to a spread's result is many times slower on Node 20.
    return {
      name,
      owner,
      home,
      method,
      handler,
      transport,
      arguments: all,
      readings,
      uploads: new Uploads(readings.filter(readsBody), all),
      returns,
      written,
      hasOutputs: once(() => written.some(hasOutputs)),
      bypass: bypassOf(route),
      isEventStream: Reflect.hasMetadata(NEST.events, route.handler),
      hasStrictPipe: boundTo(route, 'pipes').some((pipe) => roleOf(pipe) === 'StrictJsonPipe'),
      interceptors,
      mayBeCached: once(() => !apps.has(this.options) || !interceptors().every(isOwn)),
      hasSerializer: once(() =>
        interceptors().some((each) => isKind(each, NEST_12.StandardSchemaSerializerInterceptor)),
      ),
    };
  }
}

const planners = new WeakMap<StrictJsonModuleOptions, Planner>();

/** The one planner of these options. Throws if they are faulty. */
export function plannerOf(options: StrictJsonModuleOptions): Planner {
  return cached(planners, options, () => new Planner(options));
}
