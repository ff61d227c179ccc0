import { listClass } from '../metadata/class-list.js';
import { ownRecord } from '../metadata/store.js';
import { isVisible } from '../models/model.js';
import { lineageOf } from '../values/lineage.js';
import type { Class } from '../values/shapes.js';
import { isKeptFromLogs } from './access.js';
import { fieldRecordsOf } from './read-metadata.js';

export { modelClasses, watchModelClasses } from '../metadata/class-list.js';

/** Lists the class and those of its ancestors that have decorators. With standard decorators on fields alone, nothing else has. */
export function listModelsIn(type: Class): void {
  for (const each of lineageOf(type)) if (ownRecord(each)) listClass(each);
}

/** The properties whose values may not be shown. */
export function secretPropertiesOf(type: Class): string[] {
  return [...fieldRecordsOf(type)]
    .filter(([, record]) => isKeptFromLogs(record))
    .map(([property]) => property);
}

/** The secret properties, and those that these views do not show. */
export function hiddenPropertiesOf(type: Class, shown: readonly string[]): string[] {
  const unseen = [...fieldRecordsOf(type)].filter(
    ([, { views }]) => !isVisible({ isWritten: true, views }, shown),
  );
  return [...secretPropertiesOf(type), ...unseen.map(([property]) => property)];
}
