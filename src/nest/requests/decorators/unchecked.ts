import type { NestInterceptor } from '@nestjs/common';
import { standardInterceptor } from '../../interceptors/call-interceptor.js';
import { bind, markAsOwn } from '../../routes/enhancers.js';
import { UNCHECKED } from '../../routes/routes.js';
import { handleWithin, scopes } from '../../scope/request-scope.js';

/** Shows the route to a pipe that works alone, which could not know of the decorator otherwise. */
const scopeOpener: NestInterceptor = markAsOwn({
  intercept(context, next) {
    const scope = scopes.get(context) ?? standardInterceptor().scopeOf(context);
    scopes.set(context, scope);
    return handleWithin(scope, next);
  },
});

/**
 * Says that the unchecked arguments of a route, or of a whole controller, are meant. Start-up then says nothing of
 * them, even when sealed. Models and other arguments that can be checked still are.
 *
 * @example
 * \@Post('webhook') \@Unchecked()
 * receive(\@Body() event: unknown) {}
 */
export function Unchecked(): ClassDecorator & MethodDecorator {
  return (target: object, method?: string | symbol, descriptor?: PropertyDescriptor): void => {
    if (method === undefined) Reflect.defineMetadata(UNCHECKED, true, target);
    else Reflect.defineMetadata(UNCHECKED, true, target, method);
    bind('interceptors', scopeOpener, (descriptor?.value ?? target) as object, 'last');
  };
}
