import {
  Module,
  type DynamicModule,
  type FactoryProvider,
  type ModuleMetadata,
  type OnModuleInit,
} from '@nestjs/common';
import {
  APP_FILTER,
  APP_INTERCEPTOR,
  APP_PIPE,
  DiscoveryModule,
  DiscoveryService,
  ModuleRef,
} from '@nestjs/core';
import { Mapper, mapperFor } from '../core/mapper/mapper.js';
import type { Class } from '../core/values/shapes.js';
import { ProblemFilter } from './errors/problem-filter.js';
import { describeControllers } from './openapi/describe-routes.js';
import { callFor, type StrictJsonModuleOptions } from './options.js';
import { StrictJsonPipe } from './requests/pipe.js';
import type { NestCheckContext } from './requests/request-context.js';
import { StrictJsonInterceptor } from './responses/interceptor.js';
import { checkRoutes } from './startup-report.js';

/** Options of `StrictJsonModule.forRootAsync`. */
export interface StrictJsonModuleAsyncOptions extends Pick<ModuleMetadata, 'imports'> {
  /** Gives the module's options. */
  readonly useFactory: FactoryProvider<StrictJsonModuleOptions>['useFactory'];
  /** The providers that `useFactory` takes. */
  readonly inject?: FactoryProvider['inject'];
}

const GIVEN = Symbol('the options as given');
const OPTIONS = Symbol('the options, with the context of checks');
const ROUTES = Symbol('the check of the routes');

function withContext(given: StrictJsonModuleOptions, moduleRef: ModuleRef): StrictJsonModuleOptions {
  const resolve: NestCheckContext['resolve'] = (token) => moduleRef.get(token, { strict: false });
  return { ...given, context: { resolve, ...given.context } };
}

/** Swagger reads the routes before the app is initialised, so they are described now, and checked then. */
function inspectRoutes(options: StrictJsonModuleOptions, discovery: DiscoveryService): OnModuleInit {
  const classesOf = (wrappers: readonly { metatype: unknown }[]): Class[] =>
    wrappers.flatMap(({ metatype }) => (typeof metatype === 'function' ? [metatype] : []));
  const controllers = classesOf(discovery.getControllers());
  describeControllers(controllers, options);
  return {
    onModuleInit() {
      const gateways = classesOf(discovery.getProviders()).filter((provider) =>
        Reflect.hasMetadata('websockets:is_gateway', provider),
      );
      checkRoutes([...controllers, ...gateways], options);
    },
  };
}

/**
 * Registers the pipe, the interceptor and an injectable `Mapper`, describes the routes to Swagger, and reports
 * every faulty route and model at start-up. Import it once, in the root module.
 *
 * @example
 * \@Module({ imports: [StrictJsonModule.forRoot({ naming: 'snake_case' })] })
 * class AppModule {}
 */
@Module({})
export class StrictJsonModule {
  /** The module with these options. */
  static forRoot(options: StrictJsonModuleOptions = {}): DynamicModule {
    return StrictJsonModule.forRootAsync({ useFactory: () => options });
  }

  /** The module with options that come from other providers. */
  static forRootAsync({
    imports = [],
    useFactory,
    inject = [],
  }: StrictJsonModuleAsyncOptions): DynamicModule {
    const fromOptions = (
      provide: FactoryProvider['provide'],
      make: (options: StrictJsonModuleOptions) => unknown,
    ): FactoryProvider => ({
      provide,
      useFactory: make,
      inject: [OPTIONS],
    });
    return {
      module: StrictJsonModule,
      global: true,
      imports: [DiscoveryModule, ...imports],
      providers: [
        { provide: GIVEN, useFactory, inject },
        { provide: OPTIONS, useFactory: withContext, inject: [GIVEN, ModuleRef] },
        { provide: ROUTES, useFactory: inspectRoutes, inject: [OPTIONS, DiscoveryService] },
        fromOptions(Mapper, (options) => mapperFor(callFor(options).settings)),
        fromOptions(APP_PIPE, (options) => new StrictJsonPipe(options)),
        fromOptions(APP_INTERCEPTOR, (options) => new StrictJsonInterceptor(options)),
        { provide: APP_FILTER, useClass: ProblemFilter },
      ],
      exports: [Mapper],
    };
  }
}
