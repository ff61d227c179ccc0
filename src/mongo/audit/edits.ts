/** The changes that bring a document into today's form, and how they are made to a copy that keeps the order of its keys. */
import { isList, isMap, isPlainObject } from '../../core/internal.js';

/** Keys from the document down. A list's index is one too. */
export type Keys = readonly string[];

/**
 * One change. Its keys are those of the document after the edits before it. `depth` is that of the field's own object:
 * below it, an object that only led to the old key goes with that key.
 */
export type Edit =
  | { readonly kind: 'move'; readonly from: Keys; readonly keys: Keys; readonly depth: number }
  | { readonly kind: 'remove'; readonly keys: Keys; readonly depth: number }
  | {
      readonly kind: 'set';
      readonly keys: Keys;
      readonly value: unknown;
      /** The user's code made the value, and may make another the next time. */
      readonly mayVary: boolean;
      /** The keys of the old object that the new one takes over. */
      readonly kept?: Keys | undefined;
    };

/** An object whose keys keep their order, even those that look like numbers. */
export type Ordered = Map<string, unknown>;
type Holder = Ordered | unknown[];

function ordered(value: unknown): unknown {
  if (isList(value)) return value.map(ordered);
  return isPlainObject(value)
    ? new Map(Object.entries(value).map(([key, part]) => [key, ordered(part)]))
    : value;
}

const partOf = (holder: unknown, key: string): unknown =>
  isList(holder) ? holder[Number(key)] : isMap(holder) ? holder.get(key) : undefined;

const valueAt = (document: Ordered, keys: Keys): unknown => keys.reduce<unknown>(partOf, document);

function put(document: Ordered, keys: Keys, value: unknown): void {
  let holder: Holder = document;
  for (const [index, key] of keys.entries()) {
    const old = partOf(holder, key);
    const part = index === keys.length - 1 ? value : isList(old) || isMap(old) ? old : new Map();
    if (isMap(holder)) holder.set(key, part);
    else holder[Number(key)] = part;
    holder = part as Holder;
  }
}

function remove(document: Ordered, keys: Keys, depth: number): void {
  const above = keys.slice(0, -1);
  const holder = valueAt(document, above) as Ordered;
  holder.delete(keys.at(-1) ?? '');
  if (holder.size === 0 && above.length > depth) remove(document, above, depth);
}

/** A key that is renamed within its object keeps its place there. */
function move(document: Ordered, from: Keys, to: Keys, depth: number): void {
  const [holder, value] = [valueAt(document, from.slice(0, -1)) as Ordered, valueAt(document, from)];
  if (holder === valueAt(document, to.slice(0, -1)) && valueAt(document, to) === undefined) {
    const entries = [...holder];
    holder.clear();
    for (const [key, part] of entries) holder.set(key === from.at(-1) ? (to.at(-1) ?? key) : key, part);
    return;
  }
  remove(document, from, depth);
  put(document, to, value);
}

function set(document: Ordered, keys: Keys, value: unknown, kept: Keys = []): void {
  const old = valueAt(document, keys);
  put(document, keys, ordered(value));
  for (const key of isMap(old) ? (old.keys() as Iterable<string>) : [])
    if (kept.includes(key)) put(document, [...keys, key], partOf(old, key));
}

/** Makes the edits, in place. */
export function applyEdits(document: Ordered, edits: readonly Edit[]): Ordered {
  for (const edit of edits) {
    if (edit.kind === 'set') set(document, edit.keys, edit.value, edit.kept);
    else if (edit.kind === 'move') move(document, edit.from, edit.keys, edit.depth);
    else remove(document, edit.keys, edit.depth);
  }
  return document;
}
