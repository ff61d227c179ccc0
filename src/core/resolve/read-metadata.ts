import type { ClassCheck, ClassRecord, FieldRecord, RuleApplier } from '../metadata/records.js';
import { ownRecord, store, writerViews } from '../metadata/store.js';
import { lineageOf } from '../values/lineage.js';
import { gather } from '../values/lists.js';
import { classOf, isPlainObject, type Class } from '../values/shapes.js';
import { applicable, type Representation } from './representation.js';

/** Moves on when a class that is in use is decorated again, and its models must be built anew. */
export const metadata: { readonly revision: number } = store;

/** Those of the views that may change what is read. */
export function writersAmong(views: readonly string[]): string[] {
  return [...writerViews].filter((view) => views.includes(view));
}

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
  const records = lineageOf(type)
    .map(ownRecord)
    .filter((record) => record !== undefined);
  for (const record of records) record.used = true;
  return records;
}

/** The checks on a class and its ancestors, in the order in which they run: those of the furthest ancestor first. */
export function classChecksOf(type: Class): ClassCheck[] {
  return gather(recordsOf(type).reverse(), ({ checks }) => checks);
}

/** The code that applies rules, if the class or any of its fields has one. */
export function ruleApplierOf(type: Class): RuleApplier | undefined {
  for (const { ruled } of fieldRecordsOf(type).values()) if (ruled) return ruled.applier;
  return classChecksOf(type)[0]?.applier;
}

/** What the nearest `@StrictUnknown` or `@IgnoreUnknown` that applies says, if there is one. */
export function unknownKeyRuleOf(
  type: Class,
  representation: Representation,
): 'strip' | 'reject' | undefined {
  const entries = gather(recordsOf(type), ({ unknown }) => unknown);
  // The rule is for requests. A client must go on reading a server that has since added a field.
  return representation.isClient ? undefined : applicable(entries, representation, 'api')[0];
}

/** A property that is declared again loses its old rules. Unless `@Field` starts it afresh, it keeps who may see and set it, and its indexes. */
export function redeclared(old: FieldRecord | undefined, own: FieldRecord): FieldRecord {
  if (old === undefined || own.hasField) return own;
  return {
    ...own,
    readOnly: [...own.readOnly, ...old.readOnly],
    writeOnly: [...own.writeOnly, ...old.writeOnly],
    ignore: [...own.ignore, ...old.ignore],
    outputs: own.outputs.length > 0 ? own.outputs : old.outputs,
    omitIf: [...own.omitIf, ...old.omitIf],
    timestamp: own.timestamp ?? old.timestamp,
    indexes: own.indexes.length > 0 ? own.indexes : old.indexes,
    views: own.views.length > 0 ? own.views : old.views,
    writableBy: own.writableBy.length > 0 ? own.writableBy : old.writableBy,
    serverOnly: own.serverOnly ?? old.serverOnly,
  };
}

/** Every field of a class, those of its ancestors first. A redeclared property keeps its place. */
export function fieldRecordsOf(type: Class): ReadonlyMap<string, FieldRecord> {
  const records = recordsOf(type);
  if (records.length === 1) return (records[0] as ClassRecord).fields;
  const fields = new Map<string, FieldRecord>();
  for (const record of records.reverse())
    for (const [property, own] of record.fields) fields.set(property, redeclared(fields.get(property), own));
  return fields;
}

/** The class, its ancestors, and the classes that `omitOf` and its kin made any of them from. */
export function kinOf(type: Class): Class[] {
  return gather(lineageOf(type), (each) => [each, ...gather(ownRecord(each)?.derivedFrom ?? [], kinOf)]);
}

/** The type that `emitDecoratorMetadata` gave the property, if it gave one. */
export function reflectedType(property: string, { prototype }: FieldRecord): unknown {
  return prototype && Reflect.getMetadata('design:type', prototype, property);
}

/** The class of a value that is an instance of a model. */
export function modelClassOf(value: unknown): Class | undefined {
  const type =
    typeof value === 'object' && value !== null && !isPlainObject(value) ? classOf(value) : undefined;
  return isModel(type) ? type : undefined;
}
