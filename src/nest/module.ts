import {
  Inject,
  Module,
  type DynamicModule,
  type FactoryProvider,
  type ModuleMetadata,
  type NestModule,
  type PipeTransform,
} from '@nestjs/common';
import {
  APP_FILTER,
  APP_INTERCEPTOR,
  APP_PIPE,
  ApplicationConfig,
  DiscoveryService,
  HttpAdapterHost,
  ModulesContainer,
  ModuleRef,
} from '@nestjs/core';
import { Mapper, mapperFor } from '../core/internal.js';
import { callFor, type StrictJsonModuleOptions } from './config/options.js';
import { withReplaced } from './config/replaced-pipe.js';
import { ProblemFilter } from './errors/problem-filter.js';
import { StrictJsonPipe } from './requests/read/pipe.js';
import { markAsOwn } from './routes/enhancers.js';
import { withLazyRequest, type NestCheckContext } from './scope/request-context.js';
import { currentRequest } from './scope/request-scope.js';
import { Installation } from './startup/installation.js';

/** Options of `StrictJsonModule.forRootAsync`. */
export interface StrictJsonModuleAsyncOptions extends Pick<ModuleMetadata, 'imports'> {
  /** Gives the module's options. */
  readonly useFactory: FactoryProvider<StrictJsonModuleOptions>['useFactory'];
  /** The providers that `useFactory` takes. */
  readonly inject?: FactoryProvider['inject'];
}

const GIVEN = Symbol('the options as given');
const OPTIONS = Symbol('the options, with the context of checks');
/** The providers are listed before the options are known, so there is a pipe even where none is wanted. */
const NO_PIPE = markAsOwn<PipeTransform>({ transform: (value: unknown) => value });

function withContext(given: StrictJsonModuleOptions, moduleRef: ModuleRef): StrictJsonModuleOptions {
  const resolve: NestCheckContext['resolve'] = (token) => moduleRef.get(token, { strict: false });
  return { ...withReplaced(given), context: { resolve, ...given.context } };
}

/** The `Mapper` provider, whose checks, outputs and messages see the request that is being served. */
function injectableMapper(options: StrictJsonModuleOptions): Mapper {
  return mapperFor(withLazyRequest(callFor(options), currentRequest).settings);
}

/** A module's `configure` is the only hook that Nest calls once it has listed the global enhancers, and before it builds the routes. */
@Module({})
class StrictJsonRoutingModule implements NestModule {
  /** It is no method, since Nest's preview mode would call one on a module that it has not constructed. */
  readonly configure: () => void;

  constructor(@Inject(Installation) installation: Installation) {
    this.configure = () => {
      installation.dropSpareWatcher();
    };
  }
}

/**
 * Registers the pipe, the interceptor and an injectable `Mapper`, describes the routes to Swagger, and reports
 * every faulty route and model at start-up. Import it once, in the root module.
 *
 * @remarks
 * In OpenAPI, an object in a query has the style `deepObject`, and a list of objects is JSON text, which
 * `openapi-fetch` leaves to you to stringify. In a URL-encoded body, an object of single values is a `deepObject`,
 * and a dictionary or anything deeper is JSON text. The file of a `FileInterceptor` is described on Express only.
 *
 * A model in Swagger's own decorators is described too: as an extra model, through `getSchemaPath`, or inside an
 * `@ApiProperty` class. In a response it gets its output schema, unless the class around it is also used in a
 * request. Views that come out the same share one schema. An input in a representation that no `@Returns` names has
 * its class's name, with a number if that is taken.
 *
 * Nest's preview mode makes no providers. To have routes described there, call
 * `InitializeOnPreviewAllowlist.add(StrictJsonModule)` from `@nestjs/core` first. Under `forRootAsync`, also add the
 * modules of what the factory injects.
 *
 * Without the module, only controllers that use `@JsonBody`, `@FormBody`, `@QueryParams`, `@HeaderParams` or
 * `@Returns` are described, under the default options and with no errors.
 *
 * @example
 * \@Module({ imports: [StrictJsonModule.forRoot({ sealed: true, naming: 'snake_case' })] })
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
      // The installation tells the pipe about the app, so it comes first.
      inject: [OPTIONS, Installation],
    });
    return {
      module: StrictJsonModule,
      global: true,
      imports: [...imports, StrictJsonRoutingModule],
      providers: [
        { provide: GIVEN, useFactory, inject },
        { provide: OPTIONS, useFactory: withContext, inject: [GIVEN, ModuleRef] },
        {
          provide: Installation,
          // Nest's preview mode makes the container, but none of DiscoveryModule's providers.
          useFactory: (
            options: StrictJsonModuleOptions,
            modules: ModulesContainer,
            config: ApplicationConfig,
            host: HttpAdapterHost,
          ) => new Installation(options, new DiscoveryService(modules), config, host),
          inject: [OPTIONS, ModulesContainer, ApplicationConfig, HttpAdapterHost],
        },
        fromOptions(Mapper, injectableMapper),
        fromOptions(APP_PIPE, (options) =>
          options.globalPipe === false ? NO_PIPE : new StrictJsonPipe(options),
        ),
        {
          provide: APP_INTERCEPTOR,
          useFactory: ({ interceptor }: Installation) => interceptor,
          inject: [Installation],
        },
        { provide: APP_FILTER, useClass: ProblemFilter },
      ],
      exports: [Mapper, Installation],
    };
  }
}
