import type { FieldRecord, Scoped } from '../metadata/records.js';
import { isVisible, type Access, type Visibility } from '../models/model.js';
import { NONE } from '../values/lists.js';
import { applicable, type Reach, type Representation } from './representation.js';

// Who may read and who may write a property is settled here alone. Every stage asks the field that this gives.

/** The options of a mapper that decide what it may read and write. */
export type Standpoint = Pick<Representation, 'name' | 'storage' | 'keepsAll' | 'isClient' | 'writers'>;

/** The API as a mapper with no options has it. */
const API: Standpoint = { name: 'json', storage: false };

function applies(entries: readonly Scoped<true>[], at: Standpoint, reach: Reach): boolean {
  // Storage with no representation borrows the API's names, but not what the API leaves out.
  return applicable(entries, at.keepsAll ? { name: '', storage: true } : at, reach).length > 0;
}

/** Whether the property is a field at all. */
export function isPresent(record: FieldRecord, at: Standpoint): boolean {
  return record.declared && (at.storage || !record.serverOnly) && !applies(record.ignore, at, 'everywhere');
}

/** Whether the server takes the property from input. */
function isAccepted(record: FieldRecord, at: Standpoint): boolean {
  const { readOnly, writableBy } = record;
  const isPermitted =
    at.storage || writableBy.length === 0 || writableBy.some((view) => at.writers?.includes(view));
  return isPresent(record, at) && isPermitted && !applies(readOnly, at, 'api');
}

/** Whether any client of the API may set the property. */
export const isOpen = (record: FieldRecord): boolean => isAccepted(record, API);

/** Whether the server sends the property, and in which views. Storage has no views. */
function sentBy(record: FieldRecord, at: Standpoint): Visibility {
  // A required field that is write-only in storage is refused there, so only an optional one could be lost.
  const isWriteOnly = applies(record.writeOnly, record.optional ? at : { ...at, keepsAll: false }, 'api');
  return {
    isWritten: isPresent(record, at) && !isWriteOnly,
    views: at.storage ? NONE : record.views,
  };
}

/** Whether this mapper writes the property, and in which views. A client writes what the server takes. */
export function visibilityOf(record: FieldRecord, at: Standpoint): Visibility {
  return at.isClient ? { isWritten: isAccepted(record, at), views: NONE } : sentBy(record, at);
}

/** Whether the value may never be echoed, whichever mapper has it. */
export function isSecret({ writeOnly, serverOnly }: FieldRecord): boolean {
  return writeOnly.length > 0 || serverOnly === true;
}

/** Whether every client is sent the value as it is, whatever its view and its representation. */
export function isAlwaysShown(record: FieldRecord): boolean {
  const { views, outputs, omitIf } = record;
  return !isKeptFromLogs(record) && views.length + outputs.length + omitIf.length === 0;
}

/** Whether a log may not show the value. A `@Source` may hold that of any other field. */
export function isKeptFromLogs(record: FieldRecord): boolean {
  return isSecret(record) || record.source.length > 0 || !isPresent({ ...record, declared: true }, API);
}

/** Whether any mapper keeps the property from being read or written. */
export function isRestricted(record: FieldRecord): boolean {
  const { readOnly, ignore, views, writableBy } = record;
  return isSecret(record) || readOnly.length + ignore.length + views.length + writableBy.length > 0;
}

/** The only views whose input may change the property, even by replacing what holds it. Undefined where any may. */
export function lockOf({ serverOnly, writableBy }: FieldRecord): readonly string[] | undefined {
  return serverOnly ? NONE : writableBy.length > 0 ? writableBy : undefined;
}

/** Whether only storage with no representation has the property. Its entries may be from a time when it did not. */
export function isAddedInStorage(record: FieldRecord, at: Standpoint): boolean {
  return at.keepsAll === true && !isPresent(record, { ...at, keepsAll: false });
}

/**
 * What the server's mapper may do with a property that is present.
 *
 * @param isComputed - It is a getter that only gives a value.
 */
export function accessOf(record: FieldRecord, at: Standpoint, isComputed: boolean): Access {
  return {
    isRead: !isComputed && isAccepted(record, at),
    ...sentBy(record, at),
    isSecret: isSecret(record),
    isGuarded: at.storage && !isAccepted(record, { ...API, writers: at.writers }),
    isUnseen: !isVisible(sentBy(record, API), NONE),
  };
}
