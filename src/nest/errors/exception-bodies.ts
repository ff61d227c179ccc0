import { HttpException } from '@nestjs/common';
import { putData, shallowCopyOf } from '../../core/internal.js';

/** WsException and RpcException are in optional packages, and both have `getError`. */
const getterOf = (exception: unknown): string =>
  exception instanceof HttpException ? 'getResponse' : 'getError';

/** The body of one of Nest's exceptions, if it is an object that may hold models. */
export function bodyOf(exception: unknown): object | undefined {
  const getter: unknown = Reflect.get(Object(exception), getterOf(exception));
  const body: unknown = typeof getter === 'function' ? getter.call(exception) : undefined;
  return typeof body !== 'object' || body === null || body instanceof Error ? undefined : body;
}

/** The exception, or a copy of the same class if writing changes its body. The app may throw the original again, for someone else. */
export async function withWrittenBody(
  exception: unknown,
  write: (body: object) => unknown,
): Promise<unknown> {
  const body = bodyOf(exception);
  const written = body && (await write(body));
  if (written === body) return exception;
  const copy = shallowCopyOf(exception as object);
  for (const [key, value] of Object.entries(copy)) if (value === body) putData(copy, key, written);
  // A subclass may keep its body in a private field, or build it anew.
  if (bodyOf(copy) !== written)
    Object.defineProperty(copy, getterOf(copy), { value: () => written, configurable: true, writable: true });
  return copy;
}
