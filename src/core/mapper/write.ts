import { DefinitionError, MappingError } from '../issues/errors.js';
import { valueOrThrow } from '../issues/result.js';
import { writeObject } from '../models/write/write-object.js';
import { modelClassOf } from '../resolve/read-metadata.js';
import { OUTPUTS } from '../resolve/untyped/masked-output.js';
import { escapeJson } from '../types/scalars/string.js';
import { isMappedDocument, unwrapRelation } from '../values/relations.js';
import { classOf, isList, isPlainObject, isThenable, type Dictionary } from '../values/shapes.js';
import { Awaiting } from '../walk/awaiting.js';
import { Encoder, writeClock } from '../walk/encoder.js';
import { FAIL } from '../walk/fail.js';
import type { Call } from './call.js';
import { resultOf, type Walked } from './deserialize.js';
import type { Entry } from './plan.js';
import { undeclaredWriter, writeFast, type Form } from './writers.js';

/** The entry for a value that is one model, or a list of one model: the cases that generated code writes whole. */
function evidentEntry(call: Call, value: unknown): Entry | undefined {
  const recent = typeof value === 'object' && value !== null ? call.recentEntryFor(value) : undefined;
  if (recent) return recent;
  const type = modelClassOf(isList(value) ? value[0] : value);
  if (type === undefined || !isList(value)) return type && call.entry(type);
  if ('toJSON' in value) return undefined;
  for (const item of value)
    if (typeof item !== 'object' || item === null || classOf(item) !== type) return undefined;
  return call.entry([type]);
}

/** How many levels of plain objects around models are written as text directly, and how many keys each may have. */
const WRAPPER_LEVELS = 3;
const WRAPPER_KEYS = 32;

/**
 * The text of an envelope such as `{ data: users, total }`, with the text of its models from generated code.
 * `FAIL` for anything larger or less plain, which is then written as a whole.
 *
 * @param awaits - The caller would wait for promises, so models that are known to hold some are not tried.
 */
export function wrapperText(call: Call, value: unknown, awaits: boolean, depth: number = 0): unknown {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' || value === null)
    return JSON.stringify(value);
  if (depth + 1 >= call.settings.limits.maxDepth) return FAIL;
  if (isList(value) && value.length === 0 && !('toJSON' in value)) return '[]';
  const entry = evidentEntry(call, value);
  if (entry && awaits && evidentEntry(call, isList(value) ? value[0] : value)?.holdsPromises) return FAIL;
  if (entry) return writeFast(entry, 'text', value, call.settings, depth);
  const keys =
    depth < WRAPPER_LEVELS && isPlainObject(value) && !('toJSON' in value) ? Object.keys(value) : undefined;
  if (keys === undefined || keys.length > WRAPPER_KEYS) return FAIL;
  let text = '';
  for (const key of keys) {
    const part = (value as Dictionary)[key];
    const written = part === undefined ? undefined : wrapperText(call, part, awaits, depth + 1);
    if (written === FAIL) return FAIL;
    if (written !== undefined) text += `${text === '' ? '' : ','}"${escapeJson(key)}":${written as string}`;
  }
  return `{${text}}`;
}

function encodePlainly(
  call: Call,
  entry: Entry | undefined,
  value: unknown,
  awaiting?: Awaiting,
  mayLack: boolean = false,
): Walked {
  const walk = new Encoder(call.settings);
  walk.writeObject = writeObject;
  walk.outputs = OUTPUTS;
  walk.awaiting = awaiting;
  if (mayLack) walk.mayLack = () => true;
  walk.hideSecrets(entry?.secrets, value);
  const write = (): unknown =>
    entry ? walk.here(entry.node, value) : undeclaredWriter(call.plan).encode(value, walk);
  return { walk, value: walk.run(write) };
}

function inForm(form: Form, walked: Walked): unknown {
  const result = resultOf(walked);
  const { cause } = walked.walk;
  if (!result.ok && cause !== undefined)
    throw Object.defineProperty(new MappingError(result.issues), 'cause', {
      value: cause,
      configurable: true,
    });
  const plain = valueOrThrow(result);
  return form === 'encode' ? plain : JSON.stringify(plain ?? null);
}

function encodeFast(
  call: Call,
  form: Form,
  value: unknown,
  entry: Entry | undefined,
  awaits: boolean = false,
): unknown {
  if (form === 'text' && call.settings.bson)
    throw new DefinitionError('A Mongo mapper writes BSON values, which have no JSON text. Use serialize.');
  writeClock.now = undefined;
  if (entry === undefined && form === 'text') return wrapperText(call, value, awaits);
  if (awaits && entry?.holdsPromises) return FAIL;
  return entry && value !== undefined ? writeFast(entry, form, value, call.settings) : FAIL;
}

/** Generated code writes instances, so documents are turned into those first. */
function withInstances(value: unknown): unknown {
  if (!isMappedDocument(isList(value) ? value[0] : value)) return value;
  return isList(value) ? Array.from(value, unwrapRelation) : unwrapRelation(value);
}

/** `as: undefined` is refused: it is what a circular import gives, and writing unfiltered could leak. */
export function declaredEntry(call: Call, options: { readonly as?: unknown } | undefined): Entry | undefined {
  return options !== undefined && 'as' in options ? call.entry(options.as) : undefined;
}

/** The outside value, or its JSON text. With no declared type, each model in it is written as its own class. */
export function serialize(
  call: Call,
  given: unknown,
  declared: Entry | undefined,
  form: Form = 'encode',
): unknown {
  const value = withInstances(given);
  const entry = declared ?? evidentEntry(call, value);
  const fast = encodeFast(call, form, value, entry);
  return fast === FAIL ? inForm(form, encodePlainly(call, entry, value)) : fast;
}

/** As `serialize`, but a promise if the value holds one. */
export function serializeMaybeAsync(
  call: Call,
  given: unknown,
  declared: Entry | undefined,
  form: Form = 'encode',
): unknown {
  const value = withInstances(given);
  const entry = declared ?? evidentEntry(call, value);
  const fast = encodeFast(call, form, value, entry, true);
  if (fast !== FAIL) return fast;
  const awaiting = new Awaiting();
  const round = (): unknown => {
    const walked = encodePlainly(call, entry, value, awaiting);
    if (entry && !isThenable(value)) entry.holdsPromises = awaiting.met > 0;
    return awaiting.isComplete ? inForm(form, walked) : awaiting.settle().then(round);
  };
  return round();
}

/** Leaves out the required fields that are absent, as a request's read-only id is. For logs and errors, which must not fail in their turn. */
export function serializeWhatIsThere(call: Call, value: unknown): unknown {
  const entry = evidentEntry(call, value);
  const fast = encodeFast(call, 'encode', value, entry);
  return fast === FAIL ? inForm('encode', encodePlainly(call, entry, value, undefined, true)) : fast;
}
