import { UseInterceptors, type NestInterceptor } from '@nestjs/common';
import { map } from 'rxjs';
import type { TypeLike } from '../../core/types/type.js';
import { describeSoon } from '../openapi/describe-routes.js';
import type { ViewChoice } from '../options.js';
import { RETURNS, type Returned } from '../routes.js';
import { exchanges } from './interceptor.js';
import { Responder } from './responder.js';

/** Options of {@link Returns}. */
export interface ReturnsOptions {
  /** The views to write, or a function that picks them for each request. */
  readonly view?: ViewChoice | undefined;
}

const INTERCEPTORS = '__interceptors__';

let defaultResponder: Responder | undefined;

/** Sits on the route itself, so that it works with no global interceptor, and inside any that wraps responses. */
const projector: NestInterceptor = {
  intercept(context, next) {
    const exchange = exchanges.get(context) ?? {
      responder: (defaultResponder ??= new Responder({})),
      written: undefined,
    };
    const facts = exchange.responder.factsOf(context);
    return next
      .handle()
      .pipe(
        map(
          (value: unknown) =>
            (exchange.written = exchange.responder.respond(value, context, facts, facts.returned)),
        ),
      );
  },
};

/**
 * Projects whatever the handler returns onto this type: only declared fields come out. A value that does
 * not fit is a logged 500.
 *
 * @example
 * \@Get() \@Returns([User], { view: 'public' })
 * list() {}
 */
export function Returns(type: TypeLike, options: ReturnsOptions = {}): MethodDecorator {
  return (target, method, descriptor) => {
    Reflect.defineMetadata(
      RETURNS,
      { type, view: options.view } satisfies Returned,
      descriptor.value as object,
    );
    UseInterceptors(projector)(target, method, descriptor);
    // A `@UseInterceptors` written above this decorator has yet to run, and would end up inside it.
    queueMicrotask(() => {
      const handler = Reflect.get(target, method) as object;
      const others = ((Reflect.getMetadata(INTERCEPTORS, handler) ?? []) as unknown[]).filter(
        (each) => each !== projector,
      );
      Reflect.defineMetadata(INTERCEPTORS, [...others, projector], handler);
    });
    describeSoon(target.constructor);
  };
}
