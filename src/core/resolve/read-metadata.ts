import type { ClassRecord, FieldRecord } from '../metadata/records.js';
import { ownRecord, store } from '../metadata/store.js';
import type { Classes } from '../models/copy.js';
import { lineageOf } from '../values/lineage.js';
import { classOf, isPlainObject, type Class } from '../values/shapes.js';

/** Moves on when a class that is in use is decorated again, and its models must be built anew. */
export const metadata: { readonly revision: number } = store;

/** A class that is known to be a model. The mark is for the compiler alone. */
export type ModelClass = Class & { readonly '~model': true };

/** Whether the class or an ancestor carries any of our decorators. */
export function isModel(type: unknown): type is ModelClass {
  return (
    typeof type === 'function' && (ownRecord(type) !== undefined || isModel(Object.getPrototypeOf(type)))
  );
}

/** The records of a class and its ancestors, nearest first. */
export function recordsOf(type: Class): ClassRecord[] {
  const records = lineageOf(type).flatMap((each) => ownRecord(each) ?? []);
  for (const record of records) record.used = true;
  return records;
}

/** Every field of a class, those of its ancestors first. A redeclared property keeps its place and loses its old rules. */
export function fieldRecordsOf(type: Class): Map<string, FieldRecord> {
  return new Map(
    recordsOf(type)
      .reverse()
      .flatMap((record) => [...record.fields]),
  );
}

export function reflectedType(property: string, { prototype }: FieldRecord): unknown {
  return prototype && Reflect.getMetadata('design:type', prototype, property);
}

/** The class of a value that is an instance of a model. */
export function modelClassOf(value: unknown): Class | undefined {
  const type =
    typeof value === 'object' && value !== null && !isPlainObject(value) ? classOf(value) : undefined;
  return isModel(type) ? type : undefined;
}

export const knownClasses: Classes = (type) =>
  isModel(type) ? { creator: ownRecord(type)?.creator } : undefined;
