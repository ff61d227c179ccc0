/** What `flatMap` gives where each result is a list. Once optimised, it takes a fraction of the time of V8's own. */
export function gather<T, U>(list: readonly T[], each: (item: T) => readonly U[]): U[] {
  const all: U[] = [];
  list.forEach((item) => {
    each(item).forEach((part) => all.push(part));
  });
  return all;
}

/** One empty list, for the many places that would each keep their own. */
export const NONE: readonly never[] = [];

/** The items, and all that can be reached from them by one kind of step, nearest first. */
export function closure<T>(start: Iterable<T>, step: (item: T) => readonly T[] | undefined): T[] {
  const found = new Set(start);
  for (const item of found) step(item)?.forEach((next) => found.add(next));
  return [...found];
}
