/** What `@borrow` keeps in the records of fields and classes. */
import { defaultMetadataStorage as storage } from 'class-transformer/cjs/storage.js';
import {
  fieldRecordsOf,
  isModel,
  kinOf,
  lineageOf,
  newFieldRecord,
  ownRecord,
  processWide,
  type Class,
  type FieldRecord,
} from '../../core/internal.js';
import { appliesTo, inheriting, loansOn, NO_LOAN, type Loan } from '../loan.js';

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
export const loanOf = ({ borrowed }: FieldRecord): Loan | undefined => borrowed as Loan | undefined;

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

/**
 * The record with the old decorators that stand on the property itself.
 *
 * @param replaces - They are a subclass's, whose rules replace the inherited ones.
 */
function withRealLoan(ours: FieldRecord, loan: Loan, type: Class, replaces: boolean): FieldRecord {
  const record: FieldRecord = {
    ...ours,
    ...(replaces && { hasField: false, type: undefined, enum: undefined, ruled: undefined }),
    declared: true,
    prototype: type.prototype as object,
    borrowed: inheriting(loanOf(ours) ?? NO_LOAN, loan),
  };
  noteExposure(record, loan);
  return record;
}

/**
 * The fields of a class. If it has `@borrow()`, the old decorators of its bases and subclasses count as borrowed, and
 * an `@Exclude()` on the class ignores what borrows no `@Expose`.
 */
export function borrowedRecordsOf(type: Class): ReadonlyMap<string, FieldRecord> {
  if (!isBorrowedClass(type)) return fieldRecordsOf(type);
  const records = new Map(fieldRecordsOf(type));
  for (const [property, loan] of loansOn(type)) {
    const ours = records.get(property) ?? newFieldRecord();
    const owner = lineageOf(type).findIndex((each) => ownRecord(each)?.fields.has(property));
    const replaces = loan.uses.some(
      (use) => use.type === 'customValidation' && lineageOf(type).indexOf(use.target as Class) < owner,
    );
    records.set(property, withRealLoan(ours, loan, type, replaces));
  }
  for (const [property, record] of storage.getStrategy(type) === 'excludeAll' ? records : [])
    if (isAlone(record) && !loanOf(record)?.expose)
      records.set(property, { ...record, ignore: [EVERYWHERE] });
  return records;
}
