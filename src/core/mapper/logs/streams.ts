import { peek } from '../../values/keys.js';
import { classOf, type Dictionary } from '../../values/shapes.js';

/** An observable has a `pipe` too, and may hold a model. */
const pipes = (value: unknown): boolean =>
  typeof value === 'object' &&
  value !== null &&
  ['pipe', 'on'].every((method) => typeof peek(value, method) === 'function');

/** Whether it looks like a stream, a request or a response. Fastify's hold Node's under `raw`. */
export const isStream = (value: object): boolean => pipes(value) || pipes(peek(value, 'raw'));

/**
 * What a logger gets in place of a stream. It lists the class's name alone, so nothing more is written unasked. A
 * serializer can still read any member and call any method, and gets a redacted copy of the result.
 */
export function standInFor(stream: object, redact: (record: Dictionary) => Dictionary): object {
  const copyOf = (key: string | symbol, value: unknown): unknown =>
    Reflect.get(redact({ [key]: value }), key);
  return new Proxy(
    { stream: classOf(stream)?.name },
    {
      getPrototypeOf: () => Reflect.getPrototypeOf(stream),
      has: (listed, key) => key in listed || key in stream,
      get(listed, key): unknown {
        if (Object.hasOwn(listed, key) || key === 'toJSON') return Reflect.get(listed, key);
        const value: unknown = Reflect.get(stream, key);
        if (typeof value !== 'function') return copyOf(key, value);
        return key === 'constructor'
          ? value
          : (...args: unknown[]): unknown => copyOf(key, Reflect.apply(value, stream, args));
      },
    },
  );
}
