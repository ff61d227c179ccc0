import 'reflect-metadata';
import { cached, processWide } from '../values/cache.js';
import { listClass } from './class-list.js';
import type { Borrowing, ClassRecord } from './records.js';

// Standard decorators are given `context.metadata` only where this symbol exists.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata');
const METADATA = (Symbol as unknown as { metadata: symbol }).metadata;

/** Records are keyed by the class, or by its metadata object, since a standard field decorator never sees its class. */
export const store: {
  readonly records: WeakMap<object, ClassRecord>;
  revision: number;
  /** Set by the first `@borrow`. */
  borrowing?: Borrowing;
} = processWide('metadata.1', () => ({
  records: new WeakMap<object, ClassRecord>(),
  revision: 0,
}));

/** Every view that a `@WritableBy` names. No other view changes what is read, so no other needs models of its own. */
export const writerViews: Set<string> = processWide('writer-views.1', () => new Set());

/** Whether any class has a lock. Until one does, no input needs a note of what it could set. */
export const locking: { isInUse: boolean } = processWide('locking.1', () => ({ isInUse: false }));

/** Notes a lock, and adds to {@link writerViews}. Where either is new, each call must choose its models again. */
export function listLock(views: readonly string[]): void {
  if (!locking.isInUse || views.some((view) => !writerViews.has(view))) store.revision++;
  locking.isInUse = true;
  for (const view of views) writerViews.add(view);
}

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
    omitIf: [],
    faults: [],
  }));
  if (typeof owner === 'function') listClass(owner);
  if (record.used) store.revision++;
  record.used = false;
  return record;
}

/** The record of this very class. A class that only inherits its decorators has none. */
export function ownRecord(type: object): ClassRecord | undefined {
  return store.records.get(keyOf(type));
}
