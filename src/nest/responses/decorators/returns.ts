import type { TypeLike } from '../../../core/internal.js';
import type { ReturnsOptions } from '../../config/options.js';
import { bindHandlerInterceptor } from '../../interceptors/handler-interceptor.js';
import { NEST } from '../../internals/metadata.js';
import { SWAGGER } from '../../internals/swagger.js';
import { describeSoon } from '../../openapi/on-demand.js';
import { RETURNS, returnsOf, type Returned } from '../../routes/routes.js';

/**
 * Projects whatever the handler returns onto this type: only declared fields come out. A value that does
 * not fit is a logged 500. For a stream, give a list type, and each item is written.
 *
 * @remarks
 * A handler that has set the status 204 or 304, or that of a redirect, may return nothing. Text and bytes in a stream
 * pass as they are. Of a server-sent event, or a WebSocket reply with an `event`, the `data` is written. The models
 * in an exception are written with no view.
 *
 * Express sends a bare `Buffer` as JSON, so wrap it in `StreamableFile`. A MikroORM collection that was not loaded is
 * absent, so make its field `@Optional()`. `strict-mapper check` finds a handler whose result type cannot fit.
 *
 * @example
 * \@Get() \@Returns([User], { view: 'public' })
 * list() {}
 */
export function Returns(type: TypeLike, options: ReturnsOptions = {}): MethodDecorator {
  return (target, key, descriptor) => {
    const method = key as string;
    const earlier = (Reflect.getOwnMetadata(RETURNS, target, method) ?? []) as Returned[];
    const below: unknown = earlier[0]
      ? earlier[0].below
      : Reflect.getMetadata(SWAGGER.responses, descriptor.value as object);
    const all = [...earlier.filter(({ status }) => status !== options.status), { ...options, type, below }];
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
