/**
 * Global pipes and interceptors do not reach gateways in Nest 11, nor the microservices of a hybrid app that does not
 * inherit its configuration. These two stand on such a class, and do the module's work if it has not been done.
 */
import type { ArgumentMetadata, NestInterceptor, PipeTransform } from '@nestjs/common';
import type { Class } from '../../core/internal.js';
import { bind, markAsOwn } from '../routes/enhancers.js';
import { currentVisit, visits } from '../scope/request-scope.js';
import type { Gate } from './call-interceptor.js';

/** A class outlives an app, as in tests, so the enhancers that stay on it look the running app up. */
const gates = new WeakMap<Class, Gate>();

const interceptor: NestInterceptor = markAsOwn({
  intercept(context, next) {
    const gate =
      visits.has(context) || context.getType() === 'http' ? undefined : gates.get(context.getClass());
    return gate ? gate.pass(context, next, true) : next.handle();
  },
});

const pipe: PipeTransform = markAsOwn({
  transform(value: unknown, metadata: ArgumentMetadata) {
    const visit = currentVisit.getStore();
    // A pipe that the app has put there for want of the global one keeps its own options.
    return visit?.isForwarded && !visit.facts.hasStrictPipe ? visit.reader.transform(value, metadata) : value;
  },
});

/** Sends the messages of this class through the gate, until the function that it gives is called. */
export function forward(owner: Class, gate: Gate): () => void {
  bind('interceptors', interceptor, owner, 'first');
  bind('pipes', pipe, owner, 'first');
  gates.set(owner, gate);
  return () => {
    if (gates.get(owner) === gate) gates.delete(owner);
  };
}
