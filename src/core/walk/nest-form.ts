import { mapValues, putData, setKey } from '../values/keys.js';
import { isList, isObject, isPlainObject, tagOf, type Dictionary } from '../values/shapes.js';

/** A key of a form, as far as it has been followed, and its value. */
interface Entry {
  readonly key: string;
  readonly value: unknown;
  /** Where its next step starts. */
  at: number;
}

/** A step takes two bytes to send and an object to keep. So the levels below this one are built only if something reads them. */
const LEVELS_AT_ONCE = 8;
const FIRST_STEP = /^[^.[]+/;
const NEXT_STEP = /\[[^[\]]*\]|\.[^.[]+/y;

/** Where the step that starts at `at` ends, or 0 if none starts there. */
function endOfStep(key: string, at: number): number {
  NEXT_STEP.lastIndex = at;
  return NEXT_STEP.test(key) ? NEXT_STEP.lastIndex : 0;
}

/** The first step of `a[b].c[]`. A key that is not of that form is one step. */
function firstStep(key: string): string {
  const first = FIRST_STEP.exec(key)?.[0] ?? '';
  let at = first.length;
  while (at > 0 && at < key.length) at = endOfStep(key, at);
  return at === 0 ? key : first;
}

function takeStep(entry: Omit<Entry, 'value'>): string {
  const { key, at } = entry;
  entry.at = endOfStep(key, at);
  return key.slice(at + 1, key[at] === '[' ? entry.at - 1 : entry.at);
}

/** The steps of a form's key, cut off past `maxSteps`. */
export function stepsOf(key: string, maxSteps: number): string[] {
  const first = firstStep(key);
  const [steps, entry] = [[first], { key, at: first.length }];
  while (entry.at < key.length && steps.length <= maxSteps) steps.push(takeStep(entry));
  return steps;
}

/** Platform parsers turn `a[999999999]` into a list with that many holes, which must not be walked. */
function withoutHoles(value: unknown, levels: number): unknown {
  if (levels < 0 || (!isList(value) && !isPlainObject(value))) return value;
  const inner = (part: unknown): unknown => withoutHoles(part, levels - 1);
  return isList(value) ? Object.values(value).map(inner) : mapValues(value, inner);
}

/** Whether the entry's key has another step. A last `[]` is none: it only says that the value is an item of a list. */
function goesOn({ key, at }: Entry): boolean {
  return at < key.length && !(at === key.length - 2 && key.endsWith('[]'));
}

/** What stands under one key, which these entries have all reached in `depth` steps. */
function valueOf(entries: readonly Entry[], depth: number, maxDepth: number): unknown {
  const [first] = entries as [Entry];
  // Most keys soon part from all others, and need no sorting from there on.
  if (entries.length === 1 && depth <= maxDepth && goesOn(first))
    return put({}, takeStep(first), entries, depth + 1, maxDepth);
  const values: unknown[] = [];
  let children: Map<string, Entry[]> | undefined;
  let isListed = false;
  for (const entry of entries) {
    if (depth <= maxDepth && goesOn(entry)) {
      addTo((children ??= new Map<string, Entry[]>()), takeStep(entry), entry);
      continue;
    }
    const value = withoutHoles(entry.value, maxDepth);
    isListed ||= entry.at < entry.key.length || isList(value);
    for (const item of isList(value) ? value : [value]) values.push(item);
  }
  if (children === undefined) return values.length === 1 && !isListed ? values[0] : values;
  const object = objectOf(children, depth + 1, maxDepth);
  // `a=1&a[b]=2` fits no type. As a list it is refused where `a` is read, and harmless where it is not.
  return values.length === 0 ? object : [...values, object];
}

function addTo(children: Map<string, Entry[]>, step: string, entry: Entry): void {
  if (!children.get(step)?.push(entry)) children.set(step, [entry]);
}

function objectOf(children: ReadonlyMap<string, Entry[]>, depth: number, maxDepth: number): Dictionary {
  const object: Dictionary = {};
  for (const [key, entries] of children) put(object, key, entries, depth, maxDepth);
  return object;
}

function put(
  object: Dictionary,
  key: string,
  entries: readonly Entry[],
  depth: number,
  maxDepth: number,
): Dictionary {
  const isLater = depth === LEVELS_AT_ONCE && entries.some(goesOn);
  setKey(object, key, isLater ? undefined : valueOf(entries, depth, maxDepth));
  if (!isLater) return object;
  let built: unknown;
  return Object.defineProperty(object, key, {
    get: () => (built ??= valueOf(entries, depth, maxDepth)),
    set(value: unknown) {
      putData(object, key, value);
    },
  });
}

/**
 * Turns the flat keys of a form into nested objects. Indexes stay keys, for lists to sort out.
 *
 * @param isLiteral - Says which keys the model takes as they are, dots and brackets included.
 */
export function nestForm(form: unknown, maxDepth: number, isLiteral: (key: string) => boolean): unknown {
  const isIterable = ['URLSearchParams', 'FormData'].includes(tagOf(form));
  if (!isIterable && !isObject(form)) return withoutHoles(form, maxDepth);
  const children = new Map<string, Entry[]>();
  for (const [key, value] of isIterable
    ? (form as Iterable<[string, unknown]>)
    : Object.entries(form as Dictionary)) {
    if (value === undefined) continue;
    const first = hasSteps(key) && !isLiteral(key) ? firstStep(key) : key;
    addTo(children, first, { key, value, at: first.length });
  }
  return objectOf(children, 1, maxDepth);
}

/** Whether `nestForm` would leave this value of a form as it is: text, or a list of texts with no holes. */
export function isFlatValue(value: unknown): boolean {
  if (!isList(value)) return typeof value === 'string';
  for (const item of value) if (typeof item !== 'string') return false;
  return true;
}

/** Whether a form's key may be a path, as `a.b` and `a[0]` are. */
export function hasSteps(key: string): boolean {
  return key.includes('.') || key.includes('[');
}
