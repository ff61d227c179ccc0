/** Makes the conditional write that upgrades one document. */
import { FAIL, type Dictionary, type Settings, type TypeNode } from '../../core/internal.js';
import type { BsonCodec } from '../driver/driver-bson.js';
import { isSameStored } from '../paths/stored-values.js';
import { rewritten } from '../updates/versions.js';
import { applyEdits, type Edit, type Ordered } from './edits.js';
import { outdatedIn, type Outdated } from './outdated.js';
import { RawDocument } from './raw-documents.js';

/** MongoDB's limit for a document, and so for one operation. */
const LARGEST_OPERATION = 16 * 1024 * 1024;

/** How the documents of one upgrade are read. */
export interface Reading {
  readonly node: TypeNode;
  readonly settings: Settings;
  readonly codec: BsonCodec;
  /** Gives the document as the app's driver would. */
  decode(bytes: Uint8Array): Dictionary;
}

/** The operation for `bulkWrite` with the exact `_id` that it is for, or why there is none. */
export type Rewrite =
  { readonly id: unknown; readonly operation: Dictionary } | { readonly obstacle: string };

const ENTRIES = { $objectToArray: '$$ROOT' };
const isAmong = (keys: Iterable<string>): Dictionary => ({ $in: ['$$this.k', { $literal: [...keys] }] });

/** The condition that these keys hold what they held, or are still absent. A collation may take two texts for equal, but does not change their hashes. */
function unchanged(before: Ordered, keys: ReadonlySet<string> | undefined): Dictionary {
  const read = [...before].filter(([k]) => keys?.has(k) ?? true).map(([k, v]) => ({ k, v }));
  const stored = keys ? { $filter: { input: ENTRIES, cond: isAmong(keys) } } : ENTRIES;
  const hashes = ['$$stored', '$$read'].map((name) => ({ $toHashedIndexKey: name }));
  return {
    $let: {
      vars: { stored, read: { $literal: read } },
      in: { $and: [{ $eq: ['$$stored', '$$read'] }, { $eq: hashes }] },
    },
  };
}

/** The server keeps every other key as it then finds it. Unlike `$rename`, this also keeps a renamed key in its place. */
function pipelineFor(
  before: Ordered,
  after: Ordered,
  edits: readonly Edit[],
  touched: ReadonlySet<string>,
): Dictionary[] {
  const renames = edits.flatMap((edit) =>
    edit.kind === 'move' &&
    edit.from.length === 1 &&
    edit.keys.length === 1 &&
    !before.has(edit.keys[0] ?? '')
      ? [[edit.from[0], edit.keys[0]]]
      : [],
  );
  const dropped = [...before.keys()].filter(
    (key) => !after.has(key) && renames.every(([from]) => from !== key),
  );
  let entries: Dictionary = ENTRIES;
  if (dropped.length > 0) entries = { $filter: { input: entries, cond: { $not: [isAmong(dropped)] } } };
  if (renames.length > 0) {
    const branches = renames.map(([from, to]) => ({
      case: { $eq: ['$$this.k', { $literal: from }] },
      then: { $literal: to },
    }));
    entries = {
      $map: { input: entries, in: { k: { $switch: { branches, default: '$$this.k' } }, v: '$$this.v' } },
    };
  }
  const kept = entries === ENTRIES ? '$$ROOT' : { $arrayToObject: entries };
  const changed = new Map([...after].filter(([key]) => touched.has(key)));
  return [{ $replaceWith: { $mergeObjects: [kept, { $literal: changed }] } }];
}

/** Whether the new document is in today's form, and reads as the old one does, given the values that the user's code has made. */
function readsTheSame(raw: RawDocument, after: Ordered, edits: readonly Edit[], reading: Reading): boolean {
  const { node, settings, codec } = reading;
  const made = edits.filter((edit) => edit.kind === 'set' && edit.mayVary);
  const [old, current] = [applyEdits(raw.copy(), made), after].map((each) =>
    reading.decode(codec.serialize(each)),
  );
  const read = rewritten(node, current, settings);
  return (
    read !== FAIL &&
    isSameStored(rewritten(node, old, settings), read) &&
    !outdatedIn(node, current, settings)
  );
}

/** The write for a document with these edits. It matches only while what they follow from is as it was read. */
export function rewriteOf(bytes: Uint8Array, { edits, basis }: Outdated, reading: Reading): Rewrite {
  const raw = new RawDocument(bytes, reading.codec);
  const [before, after] = [raw.copy(), applyEdits(raw.copy(), edits)];
  const touched = new Set(
    edits.flatMap((edit) => [edit.keys[0] ?? '', ...(edit.kind === 'move' ? edit.from.slice(0, 1) : [])]),
  );
  const watched = basis && new Set([...basis, ...touched]);
  if (touched.has('_id')) return { obstacle: 'needs another _id, which MongoDB cannot change' };
  if (!raw.isExact(before, new Set(['_id', ...(watched ?? before.keys())])))
    return {
      obstacle:
        'has a value that the driver cannot write back exactly, such as one of a deprecated BSON type',
    };
  if (!readsTheSame(raw, after, edits, reading))
    return { obstacle: "would be read differently in today's form, as by another case of a union" };
  const id = before.get('_id');
  const operation = {
    updateOne: {
      filter: { _id: { $eq: id }, $expr: unchanged(before, watched) },
      update: pipelineFor(before, after, edits, touched),
    },
  };
  if (reading.codec.calculateObjectSize(operation) >= LARGEST_OPERATION)
    return { obstacle: 'has outdated values that are too large for one conditional write' };
  return { id, operation };
}
