/** The items, and all that can be reached from them by one kind of step. */
export function closure<T>(start: Iterable<T>, step: (item: T) => readonly T[]): Set<T> {
  const found = new Set(start);
  for (const item of found) for (const next of step(item)) found.add(next);
  return found;
}
