import { createHash, randomUUID } from 'node:crypto';
import { inspect } from 'node:util';
import { classOf, hasPrivateState, isObject, without, type Dictionary } from '../../core/internal.js';

/** Headers that differ between two requests of one client, and say nothing of who it is. */
const INCIDENTAL = [
  ...['if-none-match', 'if-modified-since', 'cache-control', 'pragma'],
  ...['x-request-id', 'x-correlation-id', 'x-amzn-trace-id', 'traceparent', 'tracestate'],
];

/** A hash of a value's JSON text, so the same after a store has serialised it. A value with no such text gets one that nothing matches. */
export function fingerprintOf(value: unknown): string {
  try {
    const text =
      typeof value === 'string'
        ? value
        : JSON.stringify(value, (_, part: unknown) => (typeof part === 'bigint' ? String(part) : part));
    return createHash('sha256').update(text).digest('base64');
  } catch {
    return randomUUID();
  }
}

/** A hash of what an HTTP request asks for, and of its `user` or else all that may tell who has sent it. No two messages of another transport match. */
export function requesterOf(request: unknown): string {
  const { method, url, headers, ip, user, body } = Object(request) as Dictionary;
  if (typeof url !== 'string' || !isObject(headers)) return randomUUID();
  // JSON would leave out what a user hides, and its Sets. Nothing shows its private fields, so there the headers must tell.
  const shown = inspect(user, {
    customInspect: false,
    depth: 4,
    maxArrayLength: null,
    maxStringLength: null,
  });
  const isKnown = typeof user === 'string' || (isObject(user) && !hasPrivateState(classOf(user) ?? Object));
  return fingerprintOf([method, url, body, shown, isKnown || [without(headers, ...INCIDENTAL), ip]]);
}
