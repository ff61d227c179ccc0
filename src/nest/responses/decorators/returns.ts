import type { TypeLike } from '../../../core/internal.js';
import type { ViewChoice } from '../../config/options.js';
import { bindHandlerInterceptor } from '../../interceptors/handler-interceptor.js';
import { NEST } from '../../internals/metadata.js';
import { SWAGGER } from '../../internals/swagger.js';
import { describeSoon } from '../../openapi/describe-routes.js';
import { RETURNS, returnsOf, type Returned } from '../../routes/routes.js';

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

/**
 * Projects whatever the handler returns onto this type: only declared fields come out. A value that does
 * not fit is a logged 500. For a stream, give a list type, and each item is written.
 *
 * @example
 * \@Get() \@Returns([User], { view: 'public' })
 * list() {}
 */
export function Returns(type: TypeLike, options: ReturnsOptions = {}): MethodDecorator {
  const { view, representation, status, description } = options;
  return (target, key, descriptor) => {
    const method = key as string;
    const earlier = (Reflect.getOwnMetadata(RETURNS, target, method) ?? []) as Returned[];
    const below: unknown = earlier[0]
      ? earlier[0].below
      : Reflect.getMetadata(SWAGGER.responses, descriptor.value as object);
    const all = [
      ...earlier.filter((each) => each.status !== status),
      { type, view, representation, status, description, below },
    ];
    // The class keeps it for a decorator that replaces the method, and the function for a mixin that copies it.
    Reflect.defineMetadata(RETURNS, all, target, method);
    Reflect.defineMetadata(RETURNS, all, descriptor.value as object);
    bindHandlerInterceptor(descriptor.value as object);
    // The decorators above this one have yet to run. They may add an interceptor, set the status or replace the method.
    queueMicrotask(() => {
      const handler = Reflect.get(target, method) as object;
      bindHandlerInterceptor(handler);
      const usual = returnsOf({ home: target, method, handler })[0]?.status;
      if (usual !== undefined && !Reflect.hasMetadata(NEST.status, handler))
        Reflect.defineMetadata(NEST.status, usual, handler);
    });
    describeSoon(target.constructor);
  };
}
