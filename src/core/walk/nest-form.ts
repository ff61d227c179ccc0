import { cached } from '../values/cache.js';
import { mapValues, setKey } from '../values/keys.js';
import { isList, isObject, isPlainObject, tagOf, type Dictionary } from '../values/shapes.js';

/** What a form holds under one key: values, and the keys that go on from it. */
interface Branch {
  readonly values: unknown[];
  readonly children: Map<string, Branch>;
  /** The key ended in `[]`, or came as a list. */
  isList: boolean;
}

const newBranch = (): Branch => ({ values: [], children: new Map(), isList: false });
const FIRST_STEP = /^[^.[]+/;
const NEXT_STEP = /\[([^[\]]*)\]|\.([^.[]+)/y;

/** The steps of `a[b].c[]`, cut off past `maxSteps`. A key that is not of that form is one step. */
function stepsOf(key: string, maxSteps: number): string[] {
  const first = FIRST_STEP.exec(key)?.[0];
  if (first === undefined) return [key];
  const steps = [first];
  NEXT_STEP.lastIndex = first.length;
  while (NEXT_STEP.lastIndex < key.length && steps.length <= maxSteps) {
    const match = NEXT_STEP.exec(key);
    if (match === null) return [key];
    steps.push(match[1] ?? match[2] ?? '');
  }
  return steps;
}

/** Platform parsers turn `a[999999999]` into a list with that many holes, which must not be walked. */
function withoutHoles(value: unknown, levels: number): unknown {
  if (levels < 0 || (!isList(value) && !isPlainObject(value))) return value;
  const inner = (part: unknown): unknown => withoutHoles(part, levels - 1);
  return isList(value) ? Object.values(value).map(inner) : mapValues(value, inner);
}

function valueOf({ values, children, isList: listed }: Branch): unknown {
  if (children.size === 0) return values.length === 1 && !listed ? values[0] : values;
  const object: Dictionary = {};
  for (const [key, child] of children) setKey(object, key, valueOf(child));
  // `a=1&a[b]=2` fits no type. As a list it is refused where `a` is read, and harmless where it is not.
  return values.length === 0 ? object : [...values, object];
}

/**
 * Turns the flat keys of a form into nested objects. Indexes stay keys, for lists to sort out.
 *
 * @param isLiteral - Says which keys the model takes as they are, dots and brackets included.
 */
export function nestForm(form: unknown, maxDepth: number, isLiteral: (key: string) => boolean): unknown {
  const isIterable = ['URLSearchParams', 'FormData'].includes(tagOf(form));
  if (!isIterable && !isObject(form)) return withoutHoles(form, maxDepth);
  const root = newBranch();
  for (const [key, value] of isIterable
    ? (form as Iterable<[string, unknown]>)
    : Object.entries(form as Dictionary)) {
    if (value === undefined) continue;
    const steps = hasSteps(key) && !isLiteral(key) ? stepsOf(key, maxDepth) : [key];
    const appends = steps.length > 1 && steps.at(-1) === '';
    let branch = root;
    for (const step of appends ? steps.slice(0, -1) : steps)
      branch = cached(branch.children, step, newBranch);
    branch.isList ||= appends || isList(value);
    for (const item of [withoutHoles(value, maxDepth)].flat()) branch.values.push(item);
  }
  return root.children.size === 0 ? {} : valueOf(root);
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
