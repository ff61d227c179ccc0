// Swagger keeps lists in its metadata, and reads them only while it makes a document. These lists do their work then.

/**
 * A list that is asked for whenever it is looked at.
 *
 * @param forEach - Takes the place of the list's own.
 */
export function liveList(
  current: () => readonly unknown[],
  forEach?: (visit: (item: unknown) => void) => void,
): unknown[] {
  return new Proxy([], {
    get(_, key): unknown {
      if (key === 'forEach' && forEach) return forEach;
      const list = current();
      const member: unknown = Reflect.get(list, key);
      return typeof member === 'function' && typeof key === 'string' && !/^\d/.test(key)
        ? member.bind(list)
        : member;
    },
  });
}

/** A list that is made when it is first looked at. Most models are never asked for, and some apps have no Swagger. */
export function lazyList(make: () => readonly unknown[]): unknown[] {
  let list: readonly unknown[] | undefined;
  return liveList(() => (list ??= make()));
}
