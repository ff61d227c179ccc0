import type {
  NestInterceptor,
  OnApplicationBootstrap,
  OnApplicationShutdown,
  OnModuleInit,
} from '@nestjs/common';
import type { ApplicationConfig, DiscoveryService, HttpAdapterHost } from '@nestjs/core';
import { ambient, seal, type Call, type Class } from '../../core/internal.js';
import { CACHE_MANAGER, storeAudiences } from '../caching/cache-manager.js';
import { apps, pipeOptions, type App } from '../config/app.js';
import type { StrictJsonModuleOptions } from '../config/options.js';
import { earlyErrorsFilter } from '../errors/early-errors-filter.js';
import { CallInterceptor } from '../interceptors/call-interceptor.js';
import { bindHandlerInterceptor } from '../interceptors/handler-interceptor.js';
import { StrictJsonInterceptor } from '../interceptors/interceptor.js';
import { bindMessageEnhancers } from '../interceptors/message-enhancers.js';
import { globalsOf } from '../internals/built-ins.js';
import { schemaHostsIn } from '../internals/graphql.js';
import { isFieldResolver, modulePaths, NEST } from '../internals/metadata.js';
import { describeControllers } from '../openapi/on-demand.js';
import { argumentsOf } from '../requests/plan/argument.js';
import { plannerOf } from '../requests/plan/route-plan.js';
import { fieldResolverReaders } from '../requests/read/argument-reader.js';
import { addLastChecks } from '../requests/read/last-check.js';
import { watchReplies } from '../responses/adapter-reply.js';
import { markAsOwn } from '../routes/enhancers.js';
import { routesOf, type Route } from '../routes/routes.js';
import { answeredRequest, withLazyRequest } from '../scope/request-context.js';
import { currentContext, inheritanceGuard } from '../scope/request-scope.js';
import { checkArguments, checkGlobalPipes } from './check-arguments.js';
import { checkGraphql } from './check-graphql.js';
import { checkInternals } from './check-internals.js';
import { checkLeftovers } from './check-leftovers.js';
import { checkResponses } from './check-responses.js';
import { checkSchemas } from './check-schemas.js';
import type { MountedRoute } from './inspection.js';
import { Report } from './report.js';

type Wrapper = ReturnType<DiscoveryService['getProviders']>[number];

/** A route, with Nest's record of the controller or provider that has it. */
interface Found {
  readonly route: Route;
  readonly wrapper: Wrapper;
}

function routesIn(wrappers: readonly Wrapper[]): Found[] {
  return wrappers.flatMap((wrapper) => {
    const owner: unknown = wrapper.metatype;
    return (typeof owner === 'function' ? routesOf(owner) : []).map((route) => ({ route, wrapper }));
  });
}

/**
 * What the module adds to one app, from its creation until it closes. Swagger and microservices read the routes before
 * the app is initialised, so they are prepared at once. They are checked later, when every global enhancer is known.
 */
export class Installation implements OnModuleInit, OnApplicationBootstrap, OnApplicationShutdown {
  /** The app's `APP_INTERCEPTOR`, which Nest puts after those of the root module. */
  readonly interceptor: StrictJsonInterceptor;
  /** Checks the answers of the interceptors that come before that one. */
  private readonly watcher: NestInterceptor;
  private readonly call: Call;
  private readonly app: App;
  private readonly routes: readonly Found[];
  private readonly undo: (() => void)[] = [];

  constructor(
    private readonly options: StrictJsonModuleOptions,
    private readonly discovery: DiscoveryService,
    private readonly config: ApplicationConfig,
    private readonly adapterHost: HttpAdapterHost,
  ) {
    const ofControllers = routesIn(discovery.getControllers());
    const ofProviders = routesIn(discovery.getProviders()).filter(
      ({ route: { owner, transport } }) =>
        transport === 'graphql' || Reflect.hasMetadata(NEST.gateway, owner),
    );
    this.call = plannerOf(options).call;
    this.routes = [...ofControllers, ...ofProviders];
    this.app = {
      config,
      hasResolvers:
        schemaHostsIn(this.providers()).length > 0 ||
        this.routes.some(({ route }) => route.transport === 'graphql'),
      hasCacheManager: this.cacheManagers().length > 0,
      presumedHarmless: new Map(),
      withBigints: new WeakSet(),
    };
    apps.set(options, this.app);
    const interceptor = new CallInterceptor(options);
    this.interceptor = new StrictJsonInterceptor(options);
    this.watcher = markAsOwn<NestInterceptor>({
      intercept: (context, next) => interceptor.watch(context, next),
    });
    ambient.context = currentContext;
    ambient.apis.push(this.call.settings);
    this.undo.push(() => ambient.apis.splice(ambient.apis.indexOf(this.call.settings), 1));
    // These two come before the app's own, even those of the root module.
    config.addGlobalGuard(inheritanceGuard);
    config.addGlobalInterceptor(this.watcher);
    // The filter that is added first is asked last, so any of the app's own comes before it.
    config.addGlobalFilter(markAsOwn(earlyErrorsFilter(options, adapterHost)));
    this.prepareRoutes(interceptor);
    // Other modules may replace handlers while they are initialised, so the routes are planned as they were declared.
    for (const { route } of ofControllers) if (route.transport === 'http') plannerOf(options).planOf(route);
    describeControllers([...new Set<Class>(ofControllers.map(({ route }) => route.owner))], options);
    if (options.sealed) this.undo.push(seal(withLazyRequest(this.call, answeredRequest)));
  }

  /** Each interceptor costs every call some time, and ours does the watcher's work itself if none comes between them. */
  dropSpareWatcher(): void {
    const all = this.config.getGlobalInterceptors();
    if (all[0] === this.watcher && all[1] === this.interceptor) all.shift();
  }

  async onModuleInit(): Promise<void> {
    const adapter: unknown = this.adapterHost.httpAdapter;
    if (typeof adapter === 'object' && adapter !== null) watchReplies(adapter, this.app, this.call);
    for (const cache of this.cacheManagers()) this.undo.push(storeAudiences(cache));
    if (!this.app.hasResolvers) await this.check();
  }

  /** GraphQL builds its schema while the modules are initialised. */
  async onApplicationBootstrap(): Promise<void> {
    if (this.app.hasResolvers) await this.check();
  }

  onApplicationShutdown(): void {
    for (const step of this.undo.splice(0)) step();
  }

  private providers(): unknown[] {
    return this.discovery.getProviders().map(({ instance }): unknown => instance);
  }

  private cacheManagers(): unknown[] {
    const caches = this.discovery.getProviders().filter(({ token }) => token === CACHE_MANAGER);
    return [...new Set(caches.map(({ instance }): unknown => instance))];
  }

  private prepareRoutes(interceptor: CallInterceptor): void {
    const { sealed = false } = this.options;
    for (const { route } of this.routes) {
      const { owner, handler, transport } = route;
      addLastChecks(route);
      if (isFieldResolver(handler))
        for (const pipe of argumentsOf(route).flatMap(({ pipes }) => pipes))
          fieldResolverReaders.set(pipe as object, interceptor.reader);
      bindHandlerInterceptor(handler);
      if (transport === 'ws' || (sealed && (transport === 'rpc' || transport === 'grpc')))
        this.undo.push(bindMessageEnhancers(owner, interceptor));
    }
  }

  private async check(): Promise<void> {
    const { app, options, call } = this;
    const [reading] = globalsOf(this.config, 'Pipes').flatMap(
      (pipe) => pipeOptions.get(pipe as object) ?? [],
    );
    const planner = plannerOf(options.globalPipe === false ? (reading ?? options) : options);
    try {
      await checkInternals();
      const routes = this.routes.map(({ route, wrapper }): MountedRoute => {
        const prefixes = [this.config.getGlobalPrefix(), ...modulePaths(wrapper.host?.metatype ?? {})];
        return Object.assign({ prefixes, instance: wrapper.instance as unknown }, planner.planOf(route));
      });
      const inspection = { app, options, call, planner, routes, report: new Report(options.sealed === true) };
      checkGlobalPipes(inspection);
      for (const route of routes) {
        checkArguments(route, inspection);
        checkResponses(route, inspection);
      }
      await checkLeftovers(inspection);
      checkGraphql(inspection, this.providers());
      checkSchemas(inspection, this.providers());
      inspection.report.deliver();
    } catch (error) {
      // An app that did not start is seldom closed.
      this.onApplicationShutdown();
      throw error;
    }
  }
}
