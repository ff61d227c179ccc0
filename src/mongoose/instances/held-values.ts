/**
 * Mongoose has no type for a set, a tuple, a union, a codec or a flattened model, and does not see a change inside a
 * Mixed value. So a document holds the instance value that it gave out, and compares it before it is saved.
 */
import {
  allPaths,
  cached,
  decodeObject,
  encodeObject,
  getKey,
  getPath,
  isContainer,
  MappingError,
  setKey,
  valueIfAbsent,
  type Catchall,
  type Dictionary,
  type Encoder,
  type Field,
  type Model,
} from '../../core/internal.js';
import { readOrThrow } from '../../mongo/errors/unreadable.js';
import { isSameStored, storedAt } from '../../mongo/paths/stored-values.js';
import { bindingFor, keysOf } from '../binding/binding.js';
import {
  contentsOf,
  heldAt,
  isDocument,
  original,
  plainOf,
  schemaOf,
  stateOfDocument,
  type Doc,
} from '../internals/documents.js';
import { encodedFrom, invalidate, isBusy, refusals, setStored, writeChanges } from './set-stored.js';

/** What a document can hold a value for: a field, or the model's `@Rest` property. */
export type Member = Field | Catchall;

interface Held {
  readonly value: unknown;
  /** The value's keys as they were last encoded. */
  encoded: Dictionary;
  /** What the document had under those keys, to tell when it has been given others. */
  sources: readonly unknown[];
  /** The stored paths that have been set since it was given out. An object that it has at one of them is detached. */
  readonly replaced: Set<string>;
}

const held = new WeakMap<Doc, Map<Member, Held>>();

/** The values that were given out before a part of them was set by its path. The app may still change them. */
const earlier = new WeakMap<Doc, [Member, Held][]>();
/** A loop that sets a part and reads the whole would add one each time, so only the first and the last few are followed. */
const MOST_EARLIER = 16;

/** Tells a field from the model's `@Rest` property. */
export const isField = (member: Member): member is Field => 'paths' in member;

/** A model with this one member, whose instances are plain objects. */
export function modelOfOne(model: Model, member: Member): Model {
  const own = isField(member) ? { fields: [member], rest: undefined } : { fields: [] };
  return {
    ...model,
    ...own,
    type: undefined,
    creator: undefined,
    blank: undefined,
    restrictionsOf: undefined,
    isSpread: isField(member),
  };
}

function keysFor(document: Doc, member: Member): string[] {
  if (isField(member)) return [...new Set(allPaths(member).flatMap(([key]) => key ?? []))];
  const [taken, schema] = [keysOf(bindingFor(document).model), schemaOf(document)];
  return Object.keys(contentsOf(document)).filter(
    (key) => !taken.has(key) && schema.pathType(key) === 'adhocOrUndefined',
  );
}

const sourcesOf = (document: Doc, member: Member): unknown[] =>
  keysFor(document, member).map((key) => getKey(contentsOf(document), key));

const isCurrent = (document: Doc, member: Member, known: Held): boolean =>
  sourcesOf(document, member).every((source, index) => source === known.sources[index]);

const notingInstances =
  (onObject: Encoder['onObject']): Encoder['onObject'] =>
  (shape, given, output) => {
    onObject?.(shape, given, output);
    encodedFrom.set(output, given);
  };

/** The keys for a member's value. A value that does not fit makes the document invalid, and gives undefined. */
function encode(
  document: Doc,
  member: Member,
  value: unknown,
  isGiven: boolean = false,
): Dictionary | undefined {
  const { model, storage } = bindingFor(document);
  if (value === undefined) return {};
  const encoder = storage.encoder();
  encoder.onObject = notingInstances(encoder.onObject);
  encoder.path.push('');
  const encoded = encoder.run(() =>
    encodeObject(modelOfOne(model, member), { [member.property]: value }, encoder),
  );
  if (encoder.findings.length === 0) return encoded as Dictionary;
  encoder.findings = encoder.findings.map((finding) => ({ ...finding, path: finding.path.slice(1) }));
  invalidate(document, String(encoder.findings[0]?.path[0] ?? member.property), encoder, isGiven);
  return undefined;
}

function write(document: Doc, member: Member, before: Dictionary | undefined, after: Dictionary): void {
  const paths = isField(member)
    ? allPaths(member)
    : [...new Set([...keysFor(document, member), ...Object.keys(after)])].map((key) => [key]);
  const stored = contentsOf(document);
  // A default or an alias is not stored under the main key, so all of it is written.
  const isThere = paths.some(
    (path, index) =>
      getPath(stored, path) !== undefined && (index === 0 || !isField(member) || member.spread),
  );
  for (const path of paths) {
    const value = getPath(after, path);
    if (before && isThere) writeChanges(document, path, getPath(before, path), value);
    else if (value !== undefined || getPath(stored, path) !== undefined)
      setStored(document, path.join('.'), value);
  }
}

/** Clears the errors under a member's keys. A change inside the held value does not make up for one that was refused. */
function markValid(document: Doc, member: Member, isGiven: boolean): void {
  const { errors } = stateOfDocument(document).validationError ?? {};
  for (const key of errors ? keysFor(document, member) : []) {
    const error = errors?.[key];
    if (error instanceof MappingError && (isGiven || !refusals.has(error)))
      original(document, '$markValid', key);
  }
}

/** Writes a value under the member's stored keys. One that does not fit makes the document invalid instead. */
export function setHeld(document: Doc, member: Member, value: unknown): void {
  const encoded = encode(document, member, value, true);
  if (encoded === undefined) return;
  markValid(document, member, true);
  write(document, member, undefined, encoded);
  held.get(document)?.delete(member);
  const others = earlier.get(document)?.filter(([each]) => each !== member);
  if (others) earlier.set(document, others);
}

/**
 * Decodes a member's value, and throws if what is stored cannot be read. An object is kept and given out again,
 * so that `flush` can find the changes made inside it.
 *
 * @param populated - Gives what stands for a document of another collection.
 */
export function getHeld(document: Doc, member: Member, populated: (document: Doc) => unknown): unknown {
  const binding = bindingFor(document);
  const keys = keysFor(document, member);
  const sources = sourcesOf(document, member);
  const values = cached(held, document, () => new Map());
  const known = values.get(member);
  if (
    known?.sources.length === sources.length &&
    known.sources.every((source, index) => source === sources[index])
  )
    return known.value;
  const isAbsent = isField(member) && sources.every((source) => source === undefined);
  if (isAbsent && (!member.isOptional || original(document, 'isSelected', keys[0]) === false))
    return undefined;
  const stored = Object.fromEntries(keys.map((key, index) => [key, plainOf(sources[index], populated)]));
  const object = readOrThrow(binding.node, contentsOf(document), binding.storage.settings, (decoder) =>
    decodeObject(modelOfOne(binding.model, member), stored, decoder),
  );
  const read = getKey(object as Dictionary, member.property);
  const value = read === undefined && isField(member) ? valueIfAbsent(member, binding.model) : read;
  if (typeof value === 'object' && value !== null)
    values.set(member, {
      value,
      sources,
      replaced: new Set(),
      encoded: encode(document, member, value) ?? {},
    });
  return value;
}

/** Takes back, in the newly encoded value, the changes to objects that the document no longer has. */
function undoDetached(encoded: Dictionary, known: Held): void {
  for (const path of known.replaced) {
    const keys = path.split('.');
    const [holder, before] = [storedAt(encoded, keys.slice(0, -1)), storedAt(known.encoded, keys)];
    if (isContainer(holder) && isContainer(before)) setKey(holder, keys.at(-1) ?? '', before);
  }
}

/** Gives the document the changes that were made inside the values that it holds. */
export function flush(document: Doc): void {
  const values = held.get(document);
  if (!values || isBusy(document)) return;
  for (const [member, known] of [...(earlier.get(document) ?? []), ...values]) {
    const encoded = isCurrent(document, member, known) ? encode(document, member, known.value) : undefined;
    if (encoded !== undefined) markValid(document, member, false);
    if (encoded !== undefined) undoDetached(encoded, known);
    if (encoded === undefined || isSameStored(encoded, known.encoded)) continue;
    write(document, member, known.encoded, encoded);
    [known.encoded, known.sources] = [encoded, sourcesOf(document, member)];
  }
}

/** Flushes the held values that a stored path may lie inside, before that path is set, and has them read anew. */
export function release(document: Doc, path: string): void {
  const steps = path.split('.');
  for (const length of steps.keys()) {
    const [each, own] = [heldAt(document, steps.slice(0, length)), steps.slice(length)];
    const values = isDocument(each) ? held.get(each) : undefined;
    if (!values || !isDocument(each)) continue;
    flush(each);
    const list = cached(earlier, each, () => []);
    for (const entry of values) {
      if (!keysFor(each, entry[0]).includes(own[0] ?? '')) continue;
      values.delete(entry[0]);
      if (list.push(entry) > MOST_EARLIER) list.splice(MOST_EARLIER / 2, 1);
    }
    for (const [, { replaced }] of list) replaced.add(own.join('.'));
  }
}

/** As `flush`, for a document's subdocuments too. */
export function flushAll(document: Doc): void {
  for (const each of [document, ...(document.$isSubdocument ? [] : document.$getAllSubdocs())]) flush(each);
}
