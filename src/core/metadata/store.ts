import 'reflect-metadata';
import { cached, processWide } from '../values/cache.js';
import { classOf, isPlainObject, type Class } from '../values/shapes.js';
import type { ClassRecord, FieldRecord } from './records.js';

// Standard decorators are given `context.metadata` only where this symbol exists.
const METADATA: symbol = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'));

/** Records are keyed by the class, or by its metadata object, since a standard field decorator never sees its class. */
export const store: { readonly records: WeakMap<object, ClassRecord>; revision: number } = processWide(
  'metadata.1',
  () => ({
    records: new WeakMap<object, ClassRecord>(),
    revision: 0,
  }),
);

function keyOf(owner: object): object {
  if (store.records.has(owner) || !Object.hasOwn(owner, METADATA)) return owner;
  const metadata: unknown = Reflect.get(owner, METADATA);
  return typeof metadata === 'object' && metadata !== null ? metadata : owner;
}

/** The record to write to. Changing one that a model was built from moves `revision` on, so that models are built again. */
export function openRecord(owner: object): ClassRecord {
  const record = cached(store.records, keyOf(owner), () => ({
    fields: new Map(),
    unknown: [],
    namings: [],
    checks: [],
    faults: [],
  }));
  if (record.used) store.revision++;
  record.used = false;
  return record;
}

export function ownRecord(type: object): ClassRecord | undefined {
  return store.records.get(keyOf(type));
}

/** A class that is known to be a model. The mark is for the compiler alone. */
export type ModelClass = Class & { readonly '~model': true };

/** The class and its ancestors, nearest first. */
export function lineageOf(type: Class): Class[] {
  const lineage: Class[] = [];
  for (
    let each: unknown = type;
    typeof each === 'function' && each !== Function.prototype;
    each = Object.getPrototypeOf(each)
  )
    lineage.push(each);
  return lineage;
}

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

/** The descriptor of a getter or setter that the class has or inherits. */
export function accessorOf(type: Class, property: string): PropertyDescriptor | undefined {
  for (const each of lineageOf(type)) {
    const descriptor = Object.getOwnPropertyDescriptor(each.prototype ?? {}, property);
    if (descriptor) return 'value' in descriptor ? undefined : descriptor;
  }
  return undefined;
}

/** Whether the property is a getter with no setter. */
export function isGetterOnly(type: Class, property: string): boolean {
  const accessor = accessorOf(type, property);
  return accessor !== undefined && accessor.set === undefined;
}

/** The class of a value that is an instance of a model. */
export function modelClassOf(value: unknown): Class | undefined {
  const type =
    typeof value === 'object' && value !== null && !isPlainObject(value) ? classOf(value) : undefined;
  return isModel(type) ? type : undefined;
}
