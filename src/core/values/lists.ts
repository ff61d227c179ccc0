/** What `flatMap` gives where each result is a list. V8's own takes several times as long, which shows when an app starts. */
export function gather<T, U>(list: readonly T[], each: (item: T) => readonly U[]): U[] {
  const all: U[] = [];
  list.forEach((item) => {
    each(item).forEach((part) => all.push(part));
  });
  return all;
}

/** One empty list, for the many places that would each keep their own. */
export const NONE: readonly never[] = [];
