import { readDocument } from '../../core/json/read-document.js';
import type { Source } from '../../core/json/source.js';
import type { Settings } from '../../core/options/settings.js';
import { cached, processWide } from '../../core/values/cache.js';
import { mapValues, setKey } from '../../core/values/keys.js';
import { newNotes } from '../../core/values/notes.js';
import { isRawNumber, type RawNumber } from '../../core/values/raw-number.js';
import { isList, isPlainObject, type Dictionary } from '../../core/values/shapes.js';

/** The digits of the numbers that a double would change, by container and key. */
type Digits = Map<object, Map<string, RawNumber>>;

const shared = processWide('nest.bodies.2', () => ({
  /** The text of each request whose `body` nobody has looked at yet. */
  untouched: newNotes<Source | undefined>(),
  /** The text behind a body, and behind each object or list directly in it. */
  origins: new WeakMap<object, { readonly source: Source; readonly digits: Digits }>(),
}));

/** Fastify assigns what its parser gives to `body`. This is given in order to be ignored. */
export const KEEP_LAZY: unique symbol = Symbol('keep lazy');

const isContainer = (value: unknown): value is Dictionary => isList(value) || isPlainObject(value);

/** Makes the tree what `JSON.parse` would give, and notes what that loses. */
function round(container: Dictionary, digits: Digits): void {
  for (const key of Object.keys(container)) {
    const value = container[key];
    if (isContainer(value)) round(value, digits);
    if (!isRawNumber(value)) continue;
    cached(digits, container, () => new Map()).set(key, value);
    setKey(container, key, Number(value.text));
  }
}

function materialise(source: Source, settings: Settings): unknown {
  const document = readDocument(source, settings);
  const holder = { body: 'value' in document ? document.value : undefined };
  const origin = { source, digits: new Map() as Digits };
  round(holder, origin.digits);
  const { body } = holder;
  for (const part of isContainer(body) ? [body, ...(isList(body) ? [] : Object.values(body))] : []) {
    if (isContainer(part)) shared.origins.set(part, origin);
  }
  return body;
}

/**
 * Gives the request a `body` that is built when it is first looked at. Until then `@JsonBody` reads the bytes
 * directly; from then on it reads the value, since a guard may have changed it.
 *
 * @param source - Text that is known to be JSON.
 */
export function attachBody(request: object, source: Source, settings: Settings): void {
  const settle = (value: unknown): unknown => {
    shared.untouched.set(request, undefined);
    Object.defineProperty(request, 'body', { value, writable: true, enumerable: true, configurable: true });
    return value;
  };
  shared.untouched.set(request, source);
  Object.defineProperty(request, 'body', {
    enumerable: true,
    configurable: true,
    get: () => settle(materialise(source, settings)),
    set(value) {
      if (value !== KEEP_LAZY) settle(value);
    },
  });
}

/** The JSON text that `attachBody` gave a request, until its `body` is first read or replaced. */
export function untouchedSource(request: object): Source | undefined {
  return shared.untouched.get(request);
}

/** A body as it was sent, with exact digits wherever it is unchanged, and its text if that is known. */
export function asSent(body: unknown): { readonly value: unknown; readonly source?: Source } {
  const origin = isContainer(body) ? shared.origins.get(body) : undefined;
  if (origin === undefined) return { value: body };
  const { source, digits } = origin;
  const restore = (container: unknown): unknown => {
    if (!isContainer(container)) return container;
    const at = (value: unknown, key: string | number): unknown => {
      const raw = digits.get(container)?.get(String(key));
      return raw && Number(raw.text) === value ? raw : restore(value);
    };
    return isList(container) ? container.map(at) : mapValues(container, at);
  };
  return { value: digits.size === 0 ? body : restore(body), source };
}
