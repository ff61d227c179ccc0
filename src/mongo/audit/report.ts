import type { Document } from '../query-types.js';

/** The documents that have one cause at one path. */
export interface AuditGroup {
  /** An outdated document can be read, but is not in today's form. */
  readonly kind: 'outdated' | 'unreadable';
  /** In stored names, with `[]` for any item of a list and `*` for any key of a dictionary. */
  readonly path: string;
  /** `alias`, `former_type`, `missing_default`, `text_item` or `not_upgradable`; for an unreadable document, its issue's code. */
  readonly cause: string;
  /** Reads after the path. It holds no stored value. */
  readonly message: string;
  readonly count: number;
  /** The `_id`s of the first few, as they are stored. None if the model hides its `_id`. */
  readonly ids: readonly unknown[];
}

/** What an audit has found. */
export interface Audit {
  readonly checked: number;
  readonly outdated: number;
  readonly unreadable: number;
  /** The unreadable first, and then the largest. A document may be in several. */
  readonly groups: readonly AuditGroup[];
}

/** What an upgrade has found, and how many of the outdated documents it has rewritten. */
export interface Upgrade extends Audit {
  readonly upgraded: number;
}

/** Options of `audit` and `upgrade`. */
export interface AuditOptions<Filter, Report> {
  /** Which documents to look at, in property names. Default: all. */
  readonly filter?: Filter | undefined;
  /** Is given the report so far, after each batch. */
  readonly onProgress?: ((report: Report) => unknown) | undefined;
  /** Stops between two batches. The call then rejects with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

/** A collection of the driver, or the `collection` of a Mongoose model. */
export interface AuditedCollection {
  readonly collectionName: string;
  find(filter: Document, options: Document): unknown;
  bulkWrite(operations: never[], options: Document): Promise<unknown>;
}
