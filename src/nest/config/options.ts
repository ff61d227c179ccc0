import type { ExecutionContext, PipeTransform, ValidationPipe } from '@nestjs/common';
import {
  Call,
  DEFAULTS,
  DefinitionError,
  settle,
  type Issue,
  type MapperOptions,
} from '../../core/internal.js';

/** `'list'` and `'grouped'` are Nest's shapes, `'problem'` is RFC 9457, and `'play'` is the Play Framework's. */
export type ErrorFormat = 'list' | 'grouped' | 'problem' | 'play';

/** Options of `StrictJsonPipe`: the mapper's, and how to fail. */
export interface StrictJsonPipeOptions extends Omit<MapperOptions, 'view' | 'from' | 'side'> {
  /** Default 400. */
  readonly errorHttpStatusCode?: number | undefined;
  /** Makes the exception to throw, in place of the built-in one. */
  readonly exceptionFactory?: ((issues: readonly Issue[]) => unknown) | undefined;
  /** The shape of the error body. Default `'list'`, which is `ValidationPipe`'s. */
  readonly errorFormat?: ErrorFormat | undefined;
  /** Whose exception to throw. Default: that of the current call under `StrictJsonInterceptor`, and else `'http'`. */
  readonly transport?: 'http' | 'ws' | 'rpc' | undefined;
  /** What to do with an argument that is not a model: let it through, or give it to another pipe. */
  readonly fallback?: 'pass' | PipeTransform | undefined;
  /**
   * The app's old global pipe, to behave as it did. Models are read by its settings and refused with its errors, and
   * every other argument is left to it. It needs an import of `strict-mapper/class-transformer`.
   */
  readonly replaces?: ValidationPipe | undefined;
  /**
   * Nothing unchecked comes in, and nothing hidden goes out. The module seals the models, writes each response next
   * to its handler, and makes its start-up warnings faults. A pipe alone refuses the arguments that it cannot check.
   */
  readonly sealed?: boolean | undefined;
}

/** Views by name, or a function that picks them for each request. */
export type ViewChoice =
  | string
  | readonly string[]
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the request's type depends on the platform
  | ((request: any, context: ExecutionContext) => string | readonly string[] | null | undefined);

/** Options of `StrictJsonModule` and `StrictJsonInterceptor`. */
export interface StrictJsonModuleOptions extends StrictJsonPipeOptions {
  /** The views to write and to read `@WritableBy` fields under, for routes and arguments that name none. */
  readonly view?: ViewChoice | undefined;
  /** False leaves it to the app to register a global `StrictJsonPipe`, or none. Default true. */
  readonly globalPipe?: boolean | undefined;
  /** Report routes without `@Returns` at start-up, since a plain object is otherwise sent unfiltered. */
  readonly requireReturns?: boolean | undefined;
  /** The module answers a duplicate key on a mapped Mongoose model with 409 and its issues, and a failed version or condition with 409. */
  readonly conflicts?: boolean | undefined;
  /**
   * Describe models as Swagger describes classes. A schema gets a suffix such as `Output` only where the document has two
   * different schemas of its class, and what `@ApiProperty` and Swagger's CLI plugin say of a model's property holds.
   */
  readonly plainSchemaNames?: boolean | undefined;
}

/** Options of {@link Returns}. */
export interface ReturnsOptions {
  /** The views to write, or a function that picks them for each request. */
  readonly view?: ViewChoice | undefined;
  /** Which scoped decorators apply, as for a second version of an API. Default: the module's. */
  readonly representation?: string | undefined;
  /** The status of the response, as `@HttpCode` gives it. A route may have one `@Returns` for each status that it sets. */
  readonly status?: number | undefined;
  /** The description of the response in OpenAPI. */
  readonly description?: string | undefined;
}

/** For each option that takes one of a few values: those values, and how to name them. */
const CHOICES: Record<string, readonly [values: readonly unknown[], wording: string]> = {
  sealed: [[true, false], 'true or false'],
  globalPipe: [[true, false], 'true or false'],
  conflicts: [[true, false], 'true or false'],
  plainSchemaNames: [[true, false], 'true or false'],
  errorFormat: [['list', 'grouped', 'problem', 'play'], 'one of list, grouped, problem, play'],
  side: [['server'], "'server', as an app answers requests. For calls to another service, use createMapper"],
  transport: [['http', 'ws', 'rpc'], 'http, ws or rpc'],
};

const OTHER_OPTIONS = [
  'errorHttpStatusCode',
  'exceptionFactory',
  'fallback',
  'replaces',
  'view',
  'requireReturns',
];

/** The mapper's part of the options. */
export function callFor(options: StrictJsonModuleOptions): Call {
  for (const [name, [values, wording]] of Object.entries(CHOICES)) {
    const given: unknown = Reflect.get(options, name);
    if (given !== undefined && !values.includes(given))
      throw new DefinitionError(`The option "${name}" must be ${wording}.`);
  }
  const { fallback = 'pass' } = options;
  if (fallback !== 'pass' && typeof fallback.transform !== 'function') {
    throw new DefinitionError(
      `The option "fallback" must be 'pass' or an instance of a pipe, such as new ValidationPipe().`,
    );
  }
  return new Call(settle(DEFAULTS, options as MapperOptions, [...Object.keys(CHOICES), ...OTHER_OPTIONS]));
}
