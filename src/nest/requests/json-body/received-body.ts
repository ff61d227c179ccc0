import {
  isContainer,
  isList,
  newNotes,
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
  digits: SentDigits | undefined;
}

/** What is known of a value in a body. One that a guard made has no text. */
interface Origin {
  readonly received?: Received;
  readonly digits: SentDigits | undefined;
}

const shared = processWide('nest.bodies.3', () => ({
  requests: newNotes<Attached>(),
  /** For a body, and for each object or list directly in it, since a pipe may be given one without its request. */
  origins: new WeakMap<object, Origin>(),
}));

/** Fastify assigns what its parser gives to `body`. The parser gives this value, which the setter of `body` ignores. */
export const KEEP_LAZY: unique symbol = Symbol('keep lazy');

function noteOrigin(body: unknown, origin: Origin): void {
  if (!isContainer(body)) return;
  for (const part of isList(body) ? [body] : [body, ...Object.values(body)])
    if (isContainer(part) && !shared.origins.get(part)?.received) shared.origins.set(part, origin);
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

/**
 * Gives the request a `body` that is built when it is first looked at. Until then `@JsonBody` reads the bytes
 * directly; from then on it reads the value, since a guard may have changed it.
 * The text must be known to be JSON.
 */
export function attachBody(request: object, { source, content, settings }: Received): void {
  let body: unknown;
  const get = (): unknown => {
    if (attached.lazyGetter) [body, attached.lazyGetter] = [materialise(attached), undefined];
    return body;
  };
  const set = (value: unknown): void => {
    if (value === KEEP_LAZY) return;
    [body, attached.lazyGetter] = [value, undefined];
    noteOrigin(value, { digits: attached.digits });
  };
  const attached: Attached = { source, content, settings, lazyGetter: get, digits: undefined };
  shared.requests.set(request, attached);
  Object.defineProperty(request, 'body', { enumerable: true, configurable: true, get, set });
}

/** The JSON text that `attachBody` gave a request, or else the one that a body was built from. */
export function receivedBy(request: unknown, body: unknown): Received | undefined {
  return shared.requests.get(request) ?? shared.origins.get(body as object)?.received;
}

/** The JSON text of a request, until the request's `body` is first read, replaced or deleted. */
export function untouchedText(request: object): Received | undefined {
  const attached = shared.requests.get(request);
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
  const origin = shared.origins.get(body);
  const digits = origin?.received ? origin.digits : (shared.requests.get(request) ?? origin)?.digits;
  return { value: body, source: origin?.received?.source, ...digits?.restore(body, prefix) };
}
