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
   *
   * @remarks
   * Two warnings do not stop an app. One names each Mongoose model among the providers whose schema has neither
   * `hiddenBy` nor `mappedBy`, if some route has no `@Returns`. The other is for an app that is not sealed: an
   * interceptor whose source suggests that it leaves results alone is named not at start-up, but when a result first
   * comes back changed.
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
  /**
   * The views to write and to read `@WritableBy` fields under, for routes and arguments that name none.
   *
   * @remarks
   * Null is no view.
   *
   * A cached answer is kept to its view, if a function picked that and the answer has views or outputs. It is kept to
   * its requester if an `@Output` read `context.request`. Two requests have the same requester if their method, URL,
   * body and `request.user` are equal. Without a `user`, or with one that has private fields, their address and
   * headers must be equal too, apart from conditional and tracing headers.
   *
   * `get` and `set` of Nest's `CACHE_MANAGER` keep the answer as it is, and note its audience under
   * `strict-mapper:audience:` and the key, with the same time to live. A GET misses if other code has overwritten the
   * entry, or if the note was evicted and the entry has a key that may be another's. `wrap` and `mget` count as any
   * other cache.
   *
   * For any other cache, each process remembers the last few thousand answers of a route by their hashes. An answer
   * that it does not know is refused if it has the key of a field that the request's view hides. It is also refused
   * for the key of an `@Output` that takes the context, if the route is known to read the request, or if the app is
   * sealed and has not yet written the route. An answer that an interceptor gives after the handler has failed is not
   * refused for that. The fields are those of `@Returns` and of the models that the route has written, and until
   * there are any, those of every loaded model.
   */
  readonly view?: ViewChoice | undefined;
  /** False leaves it to the app to register a global `StrictJsonPipe`, or none. Default true. */
  readonly globalPipe?: boolean | undefined;
  /** Report routes without `@Returns` at start-up, since a plain object is otherwise sent unfiltered. */
  readonly requireReturns?: boolean | undefined;
  /**
   * The module answers a duplicate key on a mapped Mongoose model with 409 and its issues, and a failed version or
   * condition with 409.
   *
   * @remarks
   * `errorHttpStatusCode` does not apply, and an error that you have wrapped in your own is left alone. In a bulk
   * write, each path starts with the index of the write. gRPC gets `ALREADY_EXISTS` for a duplicate and `ABORTED` for
   * the rest, and other transports get their own exception.
   *
   * A conflict with no issues says "The resource is no longer as the request needs it. Read it again." That is the
   * one item of `message` in `'list'`, of `message.body` in `'grouped'` and of `message.obj` in `'play'`, and the
   * `detail` in `'problem'`. Neither `messages` nor `exceptionFactory` is called for it.
   */
  readonly conflicts?: boolean | undefined;
  /**
   * Describe models as Swagger describes classes. A schema gets a suffix such as `Output` only where the document has two
   * different schemas of its class, and what `@ApiProperty` and Swagger's CLI plugin say of a model's property holds.
   *
   * @remarks
   * - Where a class has several schemas, the input keeps its name. An input lists its `@ReadOnly` fields as
   *   `readOnly`, and does not list the text that coercion takes.
   * - `@ApiProperty`, bare or in `@borrow`, holds over what the field says.
   * - The CLI plugin, or its metadata file for swc, gives `required`, `nullable`, defaults and what the JSDoc says,
   *   unless `@Field` does. Its type is taken where the field takes any value. `integer` shows unless the plugin or
   *   `@ApiProperty` calls the property a number.
   * - A class with `@borrow()` also lists the undecorated properties that the plugin has seen.
   * - The `groups` of `@SerializeOptions` are the views of a route that has no `@Returns`.
   * - An extra model is described as it is elsewhere in the document, and else as it is written.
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
