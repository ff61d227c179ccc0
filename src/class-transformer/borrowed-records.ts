/** What `@borrow` keeps in the records of fields and classes. */
import {
  fieldRecordsOf,
  isModel,
  kinOf,
  newFieldRecord,
  processWide,
  type Class,
  type FieldRecord,
} from '../core/internal.js';
import { appliesTo, inheriting, loansOn, NO_LOAN, type Loan } from './loan.js';

/** The `borrowed` of a field's record. */
export interface Borrowed {
  readonly loan: Loan;
  /** The same property in the base class. */
  readonly inherited?: FieldRecord | undefined;
}

/** The classes that have `@borrow()` themselves. */
export const marked = processWide('class-transformer.marked.1', () => ({
  isInUse: false,
  classes: new WeakSet<object>(),
}));

/** Whether the class has `@borrow()`, or extends or is derived from one that does. */
export function isBorrowedClass(type: unknown): type is Class & { readonly '~borrowed': true } {
  return marked.isInUse && isModel(type) && kinOf(type).some((each) => marked.classes.has(each));
}

/** What a field has borrowed, if anything. */
export const loanOf = ({ borrowed }: FieldRecord): Loan | undefined =>
  (borrowed as Borrowed | undefined)?.loan;

/** Whether nothing of ours gives the field a type, so that the borrowed decorators decide what it takes. */
export const isAlone = (record: FieldRecord): boolean =>
  record.borrowed !== undefined &&
  !(record.hasField || record.type || record.enum || record.ruled) &&
  record.combine.length + record.flatten.length + record.rest.length + record.source.length === 0;

const EVERYWHERE = { value: true, scope: undefined } as const;

/** Says `@Exclude` and `@Expose` in our terms, so that logs, seals and documents hide what they hide. */
export function noteExposure(record: FieldRecord, { exclude, expose }: Loan): void {
  const [isUnread, isUnwritten] = [appliesTo('class', exclude), appliesTo('plain', exclude)];
  if (isUnread && isUnwritten) record.ignore = [...record.ignore, EVERYWHERE];
  else if (isUnread) record.readOnly = [...record.readOnly, EVERYWHERE];
  else if (isUnwritten) record.writeOnly = [...record.writeOnly, EVERYWHERE];
  const { name, groups = [] } = expose?.options ?? {};
  if (record.views.length === 0) record.views = groups;
  if (name !== undefined && record.renames.length === 0)
    record.renames = [{ value: [name], scope: undefined }];
}

/** A property that is declared again with `@borrow` alone inherits as the old packages have it. */
function withInherited(record: FieldRecord): FieldRecord {
  const { loan, inherited } = (record.borrowed ?? {}) as Partial<Borrowed>;
  if (!loan || !inherited || !isAlone(record)) return record;
  const base = withInherited(inherited);
  const has = (sort: string): boolean => loan.uses.some(({ type }) => type === sort);
  const presence = has('conditionalValidation') ? undefined : base;
  const { hasField, type, enum: values, ruled, coerce } = base;
  return {
    ...record,
    ...(!has('customValidation') && { hasField, type, enum: values, ruled, coerce }),
    optional: record.optional ?? presence?.optional,
    nullable: record.nullable ?? presence?.nullable,
    renames: record.renames.length > 0 || loan.expose ? record.renames : base.renames,
    borrowed: { loan: inheriting(loanOf(base) ?? NO_LOAN, loan) },
  } as FieldRecord;
}

/** The fields of a class, each with all that it has borrowed, inherited too. */
export function declaredRecordsOf(type: Class): ReadonlyMap<string, FieldRecord> {
  const records = fieldRecordsOf(type);
  if (![...records.values()].some(({ borrowed }) => borrowed)) return records;
  return new Map([...records].map(([property, record]) => [property, withInherited(record)]));
}

/** As `declaredRecordsOf`. In a class with `@borrow()`, the old decorators of its bases and subclasses count as borrowed. */
export function borrowedRecordsOf(type: Class): ReadonlyMap<string, FieldRecord> {
  if (!isBorrowedClass(type)) return declaredRecordsOf(type);
  const records = new Map(declaredRecordsOf(type));
  for (const [property, loan] of loansOn(type)) {
    const ours = records.get(property);
    const record = { ...(ours ?? newFieldRecord()), declared: true };
    record.prototype ??= type.prototype as object;
    record.borrowed = { loan: inheriting((ours && loanOf(ours)) ?? NO_LOAN, loan) };
    noteExposure(record, loan);
    records.set(property, record);
  }
  return records;
}
