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

/** Every model of the process so far that is still alive. */
export function modelClasses(): Class[] {
  return [...list.references].flatMap((reference) => reference.deref() ?? []);
}

/** Calls `watcher` with each model class, those that are defined later too, until the function that it gives is called. */
export function watchModelClasses(watcher: (type: Class) => void): () => void {
  modelClasses().forEach(watcher);
  list.watchers.add(watcher);
  return () => list.watchers.delete(watcher);
}
