import { isDoc, Raw, type Doc, type Value } from './bson.js';
import { fail, refuse } from './errors.js';

/** Something that a path leads to. An undefined value is a missing field. */
export interface Found {
  readonly value: Value | undefined;
  /** Its place in the first list on the way, which `$` stands for in an update. */
  readonly position?: number | undefined;
  /** An element of a list is not searched inside, even if it is a list itself. */
  readonly isElement?: boolean;
}

/** What an empty list is sorted and indexed as: below null, and not equal to it. */
const EMPTY_LIST = new Raw('undefined');

export const isIndex = (step: string): boolean => /^(0|[1-9]\d*)$/.test(step);

/** The steps of a path that may hold nothing but field names. */
export function plainSteps(path: string): string[] {
  const steps = path.split('.');
  if (steps.some((step) => step.startsWith('$'))) refuse(`the path ${path} in this place`);
  return steps.includes('') ? fail(2, `The path '${path}' holds an empty field name.`) : steps;
}

/** Follows a filter's path. At a list, a step is both a key of each document in it and an index. */
export function follow(from: Found, steps: readonly string[]): Found[] {
  const { value, position } = from;
  const [step, ...rest] = steps;
  if (step === undefined) return [from];
  if (!Array.isArray(value))
    return follow({ value: isDoc(value) ? value.get(step) : undefined, position }, rest);
  return value.flatMap((each, index) => [
    ...(isDoc(each) ? follow({ value: each, position: position ?? index }, steps) : []),
    ...(step === String(index) ? follow({ value: each, position, isElement: true }, rest) : []),
  ]);
}

/** The elements of a list that was found, and then the list itself. */
export function withElements(found: Found): Found[] {
  if (!Array.isArray(found.value) || found.isElement) return [found];
  return [...found.value.map((value, index) => ({ value, position: found.position ?? index })), found];
}

type Partway = Found & { readonly steps: readonly string[] };

function advance(from: Partway): Partway {
  const { value, steps } = from;
  const [step, ...rest] = steps;
  if (step === undefined || (Array.isArray(value) && !isIndex(step))) return from;
  const next = Array.isArray(value) ? value[Number(step)] : isDoc(value) ? value.get(step) : undefined;
  return advance({ value: next, steps: rest });
}

function spread(partway: readonly Partway[]): (Value | undefined)[][] {
  const fields = partway.map(advance);
  const [list, other] = new Set(
    fields.flatMap((f) => (Array.isArray(f.value) && !f.isElement ? [f.value] : [])),
  );
  if (!list) return [fields.map(({ value }) => value)];
  if (other) fail(171, 'cannot index or sort parallel arrays');
  return (list.length ? list : [EMPTY_LIST]).flatMap((element) =>
    spread(
      fields.map((field) => {
        if (field.value !== list) return field;
        const { steps } = field;
        return { value: steps.length && !isDoc(element) ? undefined : element, steps, isElement: true };
      }),
    ),
  );
}

/** The keys that a document is indexed and sorted by. Paths through one list take their values from one element. */
export function keysOf(document: Doc, paths: Iterable<string>): (Value | undefined)[][] {
  return spread([...paths].map((path) => ({ value: document, steps: path.split('.') })));
}
