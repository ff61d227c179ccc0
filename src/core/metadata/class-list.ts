import { processWide } from '../values/cache.js';
import { modelsByPrototype, type Class } from '../values/shapes.js';

const list = processWide('classes.1', () => {
  const references = new Set<WeakRef<Class>>();
  return {
    references,
    known: new WeakSet<Class>(),
    collector: new FinalizationRegistry<WeakRef<Class>>((reference) => references.delete(reference)),
    watchers: new Set<(type: Class) => void>(),
  };
});

/** Adds a decorated class to the list, which does not keep it alive. */
export function listClass(type: Class): void {
  if (list.known.has(type)) return;
  const reference = new WeakRef(type);
  list.known.add(type);
  if (type.prototype) modelsByPrototype.set(type.prototype as object, type);
  list.references.add(reference);
  list.collector.register(type, reference);
  for (const watcher of list.watchers) watcher(type);
}

/** The listed classes that are still alive. */
export function listedClasses(): Class[] {
  return [...list.references].flatMap((reference) => reference.deref() ?? []);
}

/** Told of each class that is listed from now on. */
export const classWatchers: Set<(type: Class) => void> = list.watchers;
