import { classWatchers, listClass, listedClasses } from '../metadata/class-list.js';
import { ownRecord, store } from '../metadata/store.js';
import { isVisible } from '../models/model.js';
import { lineageOf } from '../values/lineage.js';
import type { Class } from '../values/shapes.js';
import { fieldRecordsOf } from './read-metadata.js';

/** Calls `watcher` with each model class, those that are defined later too, until the function that it gives is called. */
export function watchModelClasses(watcher: (type: Class) => void): () => void {
  listedClasses().forEach(watcher);
  classWatchers.add(watcher);
  return () => {
    classWatchers.delete(watcher);
  };
}

/** Lists the class and those of its ancestors that have decorators. With standard decorators on fields alone, nothing else has. */
export function listModelsIn(type: Class): void {
  for (const each of lineageOf(type)) if (ownRecord(each)) listClass(each);
}

/** The properties whose values may not be shown: the write-only and the ignored ones, and a source, which may hold any of them. */
export function secretPropertiesOf(type: Class): string[] {
  return [...fieldRecordsOf(type)]
    .filter(
      ([, { writeOnly, source, ignore }]) =>
        writeOnly.length + source.length > 0 || ignore.some(({ scope }) => scope?.includes('json') ?? true),
    )
    .map(([property]) => property);
}

/** The secret properties, and those that these views do not show. */
export function hiddenPropertiesOf(type: Class, shown: readonly string[]): string[] {
  const unseen = [...fieldRecordsOf(type)].filter(
    ([, { views }]) => !isVisible({ isWritten: true, views }, shown),
  );
  return [...secretPropertiesOf(type), ...unseen.map(([property]) => property)];
}

/** Every model of the process so far. */
export function modelClasses(): Class[] {
  return listedClasses();
}

/** Whether any model has an `@Output`. A subclass or a reference can bring one where no declared type shows it. */
export function isAnyOutputDeclared(): boolean {
  return store.hasOutputs === true;
}
