import { processWide } from './cache.js';

interface Relation {
  readonly isInitialized?: unknown;
  readonly getItems?: unknown;
  readonly unwrap?: unknown;
}

/** Whether the value is a hydrated Mongoose document whose schema is mapped to a model. */
export function isMappedDocument(value: unknown): value is { $asInstance(): object } {
  return typeof (value as { $asInstance?: unknown } | null | undefined)?.$asInstance === 'function';
}

/**
 * What a MikroORM reference or collection holds, the instance for a Mongoose document of a known model, and any other
 * value as it is. A collection that was not loaded is absent.
 */
export function unwrapRelation(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (isMappedDocument(value)) return value.$asInstance();
  if (!('isInitialized' in value)) return value;
  const { isInitialized, getItems, unwrap } = value as Relation;
  if (typeof isInitialized !== 'function') return value;
  if (typeof getItems === 'function') return isInitialized.call(value) ? getItems.call(value) : undefined;
  return typeof unwrap === 'function' ? unwrap.call(value) : value;
}

/** The options of a write that decide what a class hides. */
export interface Audience {
  readonly view: readonly string[];
  readonly representation: string;
  readonly storage: boolean;
}

/** A `toJSON` takes no options, so a value that hides its own keys asks here whom it is being written for. */
export const sending: { audienceOf?: ((subject: object) => Audience) | undefined } = processWide(
  'sending.1',
  () => ({}),
);

/** Runs a `toJSON` for an audience. */
export function sendTo<T>(audienceOf: (subject: object) => Audience, run: () => T): T {
  const outer = sending.audienceOf;
  sending.audienceOf = audienceOf;
  try {
    return run();
  } finally {
    sending.audienceOf = outer;
  }
}

/** Keeps what `given` hides out of `output`, which a model is about to write it into. */
export type Withhold = (
  model: object,
  given: object,
  output: object,
  writer: Writer & { secret: boolean },
) => void;

/** A write, as a value that hides its own keys is told of it. */
export interface Writer {
  readonly purpose: string;
  readonly settings: Audience;
}

/** The entries that a type may copy: those of a plain object or a Map, less the ones that it hides. */
export function shownOf<T>(value: T, writer: Writer): T {
  return (value as { toJSON?: { $shown?(writer: Writer): T } } | null)?.toJSON?.$shown?.(writer) ?? value;
}

/** What a model is to write for a value: for the row of a pipeline, its stored keys as that model's properties. */
export function readAs(model: object, value: unknown, writer: Writer): unknown {
  type Marked = { toJSON?: { $attached?: { row?: { read(model: object, writer: Writer): unknown } } } };
  return (value as Marked | null | undefined)?.toJSON?.$attached?.row?.read(model, writer) ?? value;
}

/** The function by which a value hides keys of its own, as a document under `hiddenBy` does. */
export function withholderOf(value: unknown): Withhold | undefined {
  return (value as { toJSON?: { $withhold?: Withhold } } | null | undefined)?.toJSON?.$withhold;
}
