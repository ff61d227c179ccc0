import { bsonTypeOf, isList, isMap, isSet } from './shapes.js';

/** The values that an object of no declared type holds, each with its key or index. Bytes and BSON values hold none. */
export function partsOf(value: object): Iterable<readonly [unknown, unknown]> {
  if (isMap(value)) return value;
  if (isList(value) || isSet(value)) return [...value].entries();
  return ArrayBuffer.isView(value) || bsonTypeOf(value) ? [] : Object.entries(value);
}

/**
 * Visits each object that a value leads to, nearest first, and once for each state in which it is reached.
 *
 * @param visit - Gives the states in which to visit the part under each key, or undefined to go no deeper.
 * @param unwrap - Gives what to visit in place of a part.
 * @param parts - Gives the parts of an object.
 */
export function walkParts<State>(
  root: unknown,
  first: State,
  visit: (object: object, state: State) => ((key: unknown) => readonly State[]) | undefined,
  unwrap: (part: unknown) => unknown = (part) => part,
  parts: typeof partsOf = partsOf,
): void {
  const seen = new Map<object, State[]>();
  const queue: [object, State][] = [];
  const reach = (part: unknown, state: State): void => {
    if (typeof part !== 'object' || part === null || seen.get(part)?.includes(state)) return;
    seen.set(part, [...(seen.get(part) ?? []), state]);
    queue.push([part, state]);
  };
  reach(root, first);
  for (const [object, state] of queue) {
    const statesAt = visit(object, state);
    if (statesAt === undefined) continue;
    for (const [key, part] of parts(object))
      if (typeof part === 'object') for (const each of statesAt(key)) reach(unwrap(part), each);
  }
}

/** The objects in a value, itself too, that are reached through those which `opens` accepts. */
export function objectsIn(root: unknown, opens: (object: object) => boolean): object[] {
  const objects: object[] = [];
  walkParts(root, true, (object) => (objects.push(object), opens(object) ? () => [true] : undefined));
  return objects;
}
