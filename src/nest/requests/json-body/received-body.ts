import {
  isContainer,
  isList,
  processWide,
  readDocument,
  type Finding,
  type Path,
  type Settings,
  type Source,
} from '../../../core/internal.js';
import { hasDigits, SentDigits } from './sent-digits.js';

/** The JSON text of a request. */
export interface Received {
  readonly source: Source;
  /** The text as it came, before UTF-16 was turned into UTF-8. */
  readonly content: string | Uint8Array;
  /** The settings that the body parser used to accept this text. */
  readonly settings: Settings;
}

interface Attached extends Received {
  /** The getter of `body`, until that is first read or replaced. */
  lazyGetter: unknown;
  body: unknown;
  digits: SentDigits | undefined;
}

/** What is known of a value in a body. One that a guard made has no text. */
interface Origin {
  readonly received?: Received;
  readonly digits: SentDigits | undefined;
}

/** The hidden key of a request's text. A proxy of the request, or an object that inherits from it, has it too. */
const ATTACHED: unique symbol = Symbol.for('strict-mapper.body.1');

const attachedTo = (request: unknown): Attached | undefined =>
  (request as { readonly [ATTACHED]?: Attached } | null | undefined)?.[ATTACHED];

/** For a body, and for each object or list directly in it, since a pipe may be given one without its request. */
const origins = processWide('nest.origins.1', () => new WeakMap<object, Origin>());

/** Fastify assigns what its parser gives to `body`. The parser gives this value, which the setter of `body` ignores. */
export const KEEP_LAZY: unique symbol = Symbol('keep lazy');

function noteOrigin(body: unknown, origin: Origin): void {
  if (!isContainer(body)) return;
  for (const part of isList(body) ? [body] : [body, ...Object.values(body)])
    if (isContainer(part) && !origins.get(part)?.received) origins.set(part, origin);
}

function materialise(attached: Attached): unknown {
  const { source, settings } = attached;
  const document = readDocument(source, settings);
  const tree = 'value' in document ? document.value : undefined;
  const digits = (attached.digits = hasDigits(tree) ? new SentDigits() : undefined);
  const body = digits ? digits.round(tree) : tree;
  noteOrigin(body, { received: attached, digits });
  return body;
}

function getBody(this: { readonly [ATTACHED]: Attached }): unknown {
  const attached = this[ATTACHED];
  if (attached.lazyGetter) [attached.body, attached.lazyGetter] = [materialise(attached), undefined];
  return attached.body;
}

function setBody(this: { readonly [ATTACHED]: Attached }, value: unknown): void {
  if (value === KEEP_LAZY) return;
  const attached = this[ATTACHED];
  [attached.body, attached.lazyGetter] = [value, undefined];
  noteOrigin(value, { digits: attached.digits });
}

/** All requests share these accessors. V8 would keep those of each one's own in its old generation, and with them the whole request. */
const LAZY_BODY: PropertyDescriptor = { enumerable: true, configurable: true, get: getBody, set: setBody };

/**
 * Gives the request a `body` that is built when it is first looked at. Until then `@JsonBody` reads the bytes
 * directly; from then on it reads the value, since a guard may have changed it.
 * The text must be known to be JSON.
 */
export function attachBody(request: object, { source, content, settings }: Received): void {
  const value: Attached = {
    source,
    content,
    settings,
    lazyGetter: getBody,
    body: undefined,
    digits: undefined,
  };
  Object.defineProperty(request, ATTACHED, { configurable: true, value });
  Object.defineProperty(request, 'body', LAZY_BODY);
}

/** The JSON text that `attachBody` gave a request, or else the one that a body was built from. */
export function receivedBy(request: unknown, body: unknown): Received | undefined {
  return attachedTo(request) ?? origins.get(body as object)?.received;
}

/** The JSON text of a request, until the request's `body` is first read, replaced or deleted. */
export function untouchedText(request: object): Received | undefined {
  const attached = attachedTo(request);
  if (attached?.lazyGetter === undefined) return undefined;
  return attached.lazyGetter === Reflect.getOwnPropertyDescriptor(request, 'body')?.get
    ? attached
    : undefined;
}

/** A body as it was sent, with its exact numbers, and its text if that is known. */
export function asSent(
  body: unknown,
  prefix: Path,
  request: unknown,
): { readonly value: unknown; readonly source: Source | undefined; readonly lost?: readonly Finding[] } {
  if (!isContainer(body)) return { value: body, source: undefined };
  const origin = origins.get(body);
  const digits = origin?.received ? origin.digits : (attachedTo(request) ?? origin)?.digits;
  return { value: body, source: origin?.received?.source, ...digits?.restore(body, prefix) };
}
