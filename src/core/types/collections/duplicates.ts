import { DEFAULTS } from '../../options/defaults.js';
import { toBase64 } from '../../values/base64.js';
import { cached } from '../../values/cache.js';
import { getKey } from '../../values/keys.js';
import { orUndefined } from '../../values/or-undefined.js';
import {
  bsonTypeOf,
  classOf,
  isBytes,
  isDate,
  isFile,
  isList,
  isMap,
  isObject,
  isSet,
  type Dictionary,
} from '../../values/shapes.js';
import { hasPrivateState } from '../../values/source-text.js';
import { Encoder, type Encodable } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';

/** V8 hashes a longer string by its length alone, which would make a Map of them quadratic. */
const LONGEST_KEY = 8192;

/** Objects such as URL and ObjectId keep their state where Object.entries cannot see it. */
function hasOwnForm(value: object): boolean {
  return (
    'toJSON' in value &&
    typeof value.toJSON === 'function' &&
    (bsonTypeOf(value) !== undefined || Object.keys(value).length === 0)
  );
}

/** Gives equal values one number, in time linear in their size. */
class Identities {
  private readonly texts: Map<string, number> = new Map();
  private readonly classes: Map<unknown, number> = new Map();

  of(value: unknown): number {
    if (typeof value !== 'object' || value === null) return this.ofText(`${typeof value}:${String(value)}`);
    if (isDate(value)) return this.ofText(`date:${String(value.getTime())}`);
    // A file's content can only be awaited, so it equals itself alone.
    if (isFile(value))
      return this.ofText(`file:${String(cached(this.classes, value, () => this.classes.size))}`);
    if (isBytes(value)) return this.ofText(`bytes:${toBase64(value)}`);
    if (isList(value)) return this.ofText(`list:${value.map((item) => this.of(item)).join()}`);
    const parts: unknown[] =
      isSet(value) || isMap(value)
        ? [...value]
        : hasOwnForm(value)
          ? [orUndefined(() => JSON.stringify(value))]
          : Object.entries(value);
    const prototype: unknown = Object.getPrototypeOf(value);
    const classNumber = cached(this.classes, prototype, () => this.classes.size);
    return this.ofText(
      `${String(classNumber)}:${Float64Array.from(parts, (part) => this.of(part))
        .sort()
        .join()}`,
    );
  }

  private ofText(text: string): number {
    if (text.length <= LONGEST_KEY) return cached(this.texts, text, () => this.texts.size);
    const pieces = [];
    for (let start = 0; start < text.length; start += LONGEST_KEY)
      pieces.push(this.ofText(text.slice(start, start + LONGEST_KEY)));
    return this.ofText(`long:${pieces.join()}`);
  }
}

function partsOf(value: object): Iterable<unknown> {
  if (isList(value) || isSet(value) || isMap(value)) return value;
  return isBytes(value) || bsonTypeOf(value) ? [] : Object.values(value as Dictionary);
}

/** Whether a value has more than `most` parts, found in no more steps than that. */
function isLarger(value: unknown, most: number): boolean {
  const todo = [value];
  for (const each of todo) {
    if (typeof each === 'object' && each !== null)
      for (const part of partsOf(each)) if (todo.push(part) > most) return true;
  }
  return false;
}

/**
 * The index of an item that is larger than all the others, or -1. It can equal none of them, so it need not be
 * compared. Without that, a tree with `@Unique` at each level would be walked once for every level.
 */
function largestOf(items: readonly unknown[]): number {
  let large = [...items.keys()];
  for (let most = 16; large.length > 1 && most < 2 ** 22; most *= 4)
    large = large.filter((index) => isLarger(items[index], most));
  return large.length === 1 ? (large[0] as number) : -1;
}

const MOST_KEYS_TRIED = 3;

/** The indexes of the items that share their mark with another. Only a text or a number counts as a mark. */
function sharingMarks(indexes: readonly number[], markOf: (index: number) => unknown): number[] {
  const marks = indexes
    .map(markOf)
    .map((mark) =>
      (typeof mark === 'string' && mark.length <= LONGEST_KEY) || typeof mark === 'number' ? mark : null,
    );
  const isShared = new Map<unknown, boolean>();
  for (const mark of marks) isShared.set(mark, isShared.has(mark));
  return indexes.filter((_, at) => isShared.get(marks[at]));
}

const FEW_ITEMS = 16;

/** Whether a short list's items plainly differ, as texts or numbers, or in such a value under their first key. It builds no table. */
export function differAtOnce(items: readonly unknown[]): boolean {
  if (items.length > FEW_ITEMS) return false;
  const first = items[0];
  const key = isObject(first) ? Object.keys(first)[0] : undefined;
  const marks: unknown[] = [];
  for (const item of items) {
    const mark = key === undefined ? item : isObject(item) ? getKey(item, key) : undefined;
    if ((typeof mark !== 'string' && typeof mark !== 'number') || marks.includes(mark)) return false;
    marks.push(mark);
  }
  return true;
}

/**
 * The indexes of the items that may equal another. Most lists need no closer look: an item is ruled out if it is a text
 * or a number that no other is, or if it has such a value, as an id, under one of the first keys.
 */
function suspectsIn(items: readonly unknown[]): number[] {
  const [first] = items;
  let suspects = [...items.keys()];
  if (!isObject(first)) return sharingMarks(suspects, (index) => items[index]);
  for (const key of Object.keys(first).slice(0, MOST_KEYS_TRIED)) {
    if (suspects.length === 0) break;
    suspects = sharingMarks(suspects, (index) => {
      const item = items[index];
      return isObject(item) && Object.hasOwn(item, key) ? item[key] : undefined;
    });
  }
  return suspects;
}

/** The item as its type would write it, hidden fields too. That shows what a class keeps in private fields. */
function writtenForm(item: unknown, node: Encodable | undefined): unknown {
  const encoder = new Encoder(DEFAULTS, 'compare');
  encoder.isQuiet = true;
  return node ? encoder.run(() => node.encode(item, encoder)) : FAIL;
}

/**
 * Each item that equals an earlier one in content, with that one's index.
 *
 * @param nodeAt - The type of the item at an index, if it is known.
 */
export function* repeatsIn(
  items: readonly unknown[],
  nodeAt: (index: number) => Encodable | undefined,
): Generator<readonly [index: number, firstIndex: number], void> {
  const suspects = suspectsIn(items);
  if (suspects.length === 0) return;
  const identities = new Identities();
  const largest = suspects[largestOf(suspects.map((index) => items[index]))];
  const byContent = new Map<number, number>();
  const byWrittenForm = new Map<string, number>();
  const compared = new Set<number>();
  for (const index of suspects) {
    if (index === largest) continue;
    const item = items[index];
    const content = identities.of(item);
    let firstIndex = cached(byContent, content, () => index);
    if (firstIndex !== index && typeof item === 'object') {
      const firstLike = (at: number): number => {
        const form = writtenForm(items[at], nodeAt(at));
        const type = classOf(items[at] ?? {});
        // With no type to write it, an instance with private fields may differ from any other.
        if (form === FAIL && type && hasPrivateState(type) && !hasOwnForm(items[at] as object)) return at;
        return cached(byWrittenForm, `${String(content)} ${String(identities.of(form))}`, () => at);
      };
      if (compared.size !== compared.add(firstIndex).size) firstLike(firstIndex);
      firstIndex = firstLike(index);
    }
    if (firstIndex !== index) yield [index, firstIndex];
  }
}
