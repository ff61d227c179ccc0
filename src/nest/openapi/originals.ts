import { cached, lineageOf, processWide, type Class, type Dictionary } from '../../core/internal.js';

/** What the user's own Swagger decorators said, so that a route or a class can be described again under other options. */
const originals = processWide('nest.swagger.2', () => new WeakMap<object, Map<string, unknown>>());

/** The metadata as it was before this library wrote any. */
export function original(key: string, target: object, property?: string): unknown {
  const saved = cached(originals, target, () => new Map());
  const id = `${key} ${property ?? ''}`;
  if (!saved.has(id)) saved.set(id, Reflect.getOwnMetadata(key, target, property as string));
  return saved.get(id);
}

/** As `original`, for a key that holds a list. */
export function originalList(key: string, target: object): Dictionary[] {
  return (original(key, target) ?? []) as Dictionary[];
}

/** As `originalList`, for the list that a class has or else inherits. */
export function inheritedList(key: string, type: Class): unknown[] {
  return (lineageOf(type)
    .map((each) => original(key, each))
    .find(Boolean) ?? []) as unknown[];
}

/** Writes metadata, and first saves the user's own so that `original` still gives it. */
export function replaceMetadata(key: string, value: unknown, target: object, property?: string): void {
  original(key, target, property);
  Reflect.defineMetadata(key, value, target, property as string);
}
