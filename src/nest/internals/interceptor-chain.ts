import type { ExecutionContext } from '@nestjs/common';

/** Runs a handler with its pipes. */
export type Handle = () => Promise<unknown>;

/** Stands in for Nest's chain of interceptors, on the HTTP routes that it takes. */
export interface ChainWrapper {
  takes(interceptors: readonly unknown[]): boolean;
  run(
    interceptors: readonly unknown[],
    context: ExecutionContext,
    handle: Handle,
    usualWay: (handle: Handle) => unknown,
  ): unknown;
}

interface Consumer {
  /** Its type is `'http'` until it is told otherwise. */
  createContext(args: unknown, instance: unknown, handler: unknown): ExecutionContext;
  intercept: (
    this: Consumer,
    ...args: [
      interceptors: unknown[] | undefined,
      args: unknown,
      instance: unknown,
      handler: unknown,
      handle: Handle,
      type: unknown,
    ]
  ) => unknown;
}

/** This only saves time, so it does nothing where Nest is not as expected. */
export async function wrapInterceptorChain(wrapper: ChainWrapper): Promise<void> {
  let consumer: Consumer;
  try {
    const { InterceptorsConsumer } = await import('@nestjs/core/interceptors/interceptors-consumer.js');
    consumer = InterceptorsConsumer.prototype as Consumer;
    if (consumer.intercept.length !== 6 || consumer.createContext.length !== 3) return;
  } catch {
    return;
  }
  const { intercept } = consumer;
  consumer.intercept = function (interceptors, args, instance, handler, handle, type) {
    if (type !== 'http' || !interceptors || !wrapper.takes(interceptors))
      return intercept.call(this, interceptors, args, instance, handler, handle, type);
    return wrapper.run(interceptors, this.createContext(args, instance, handler), handle, (other) =>
      intercept.call(this, interceptors, args, instance, handler, other, type),
    );
  };
}
