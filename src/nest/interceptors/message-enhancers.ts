/**
 * Global pipes and interceptors do not reach gateways in Nest 11, nor the microservices of a hybrid app that does not
 * inherit its configuration. This interceptor and this pipe are bound to such a class, and do the module's work if it has not been done.
 */
import type { ArgumentMetadata, NestInterceptor, PipeTransform } from '@nestjs/common';
import type { Class } from '../../core/internal.js';
import { bind, markAsOwn } from '../routes/enhancers.js';
import { currentRun, scopes } from '../scope/request-scope.js';
import type { CallInterceptor } from './call-interceptor.js';

/** A class outlives an app, as in tests, so the enhancers that stay on it look the running app up. */
const interceptors = new WeakMap<Class, CallInterceptor>();

const messageInterceptor: NestInterceptor = markAsOwn({
  intercept(context, next) {
    const interceptor =
      scopes.has(context) || context.getType() === 'http' ? undefined : interceptors.get(context.getClass());
    return interceptor ? interceptor.intercept(context, next, true) : next.handle();
  },
});

const pipe: PipeTransform = markAsOwn({
  transform(value: unknown, metadata: ArgumentMetadata) {
    const scope = currentRun()?.scope;
    // A pipe that the app has put there for want of the global one keeps its own options.
    return scope?.missesGlobals && !scope.plan.hasStrictPipe && scope.reader.readsBeyondGlobals
      ? scope.reader.transform(pipe, value, metadata)
      : value;
  },
});

/** Sends the messages of this class through the interceptor, until the function that it gives is called. */
export function bindMessageEnhancers(owner: Class, interceptor: CallInterceptor): () => void {
  bind('interceptors', messageInterceptor, owner, 'first');
  bind('pipes', pipe, owner, 'first');
  interceptors.set(owner, interceptor);
  return () => {
    if (interceptors.get(owner) === interceptor) interceptors.delete(owner);
  };
}
