/** The ways in which a writer that has read an order can store its changes. */
import { isDeepStrictEqual } from 'node:util';
import mongoose, { type Model } from 'mongoose';
import { applyPatch } from 'strict-mapper';
import { mongo } from '../../support/mongoose.js';
import { editsOf, type Edit } from './edits.js';
import { address, Address, Memo, Order } from './models.js';

export const SAVES = ['save', 'save after each edit', 'bulkSave', 'bulkSave after each edit'] as const;
export const HELPERS = ['diff', 'patch', 'modify'] as const;

export interface Plan {
  readonly way: (typeof SAVES)[number] | (typeof HELPERS)[number];
  /** A helper's result goes to the driver, and not to the mapped model. */
  readonly isRaw: boolean;
  readonly picks: readonly { readonly field: string; readonly edit: number; readonly other: boolean }[];
}

export interface Writer {
  readonly way: Plan['way'];
  readonly edits: readonly Edit[];
  /** The order as the writer means to leave it. */
  readonly meant: Order;
  /** Each says whether it matched. */
  readonly writes: (() => Promise<boolean>)[];
}

const CONFLICTS = ['VersionError', 'DocumentNotFoundError', 'MongooseBulkSaveIncompleteError'];

/** Even on a plain schema, Mongoose 8 unsets both a changed part and the whole that is then removed, which MongoDB refuses. */
const sendsBothRemovals = (way: Plan['way']): boolean =>
  mongoose.version.startsWith('8') && SAVES.some((each) => each === way);

/** The merge patch between two values. Lists, sets, subtypes and unions are given whole. */
function patchOf(before: any, after: any): unknown {
  const isMerged = [Order, Address, Memo, Map, Object].some((type) => after?.constructor === type);
  if (!isMerged) return after ?? null;
  const [old, current] = [before, after].map((each) =>
    each instanceof Map ? Object.fromEntries(each) : { ...each },
  );
  if (!before && after instanceof Address) return { ...after, zip: after.zip ?? null };
  return Object.fromEntries(
    Object.keys({ ...old, ...current })
      .filter((key) => !key.endsWith('edAt') && !isDeepStrictEqual(old[key], current[key]))
      .map((key) => [key, patchOf(old[key], current[key])]),
  );
}

function requestOf(
  { way }: Plan,
  stored: any,
  before: Order,
  { edits, meant }: Pick<Writer, 'edits' | 'meant'>,
) {
  const { id } = before;
  if (way === 'diff') return mongo.diff(Order, { id }, before, meant);
  // A default that is not stored has no parts to change.
  const isMade = !stored.from && !isDeepStrictEqual(before.sender, meant.sender);
  const old = { ...before, ...(isMade && { sender: undefined }) };
  if (way === 'patch') return mongo.patch(Order, { id }, patchOf(old, meant) as never);
  if (isMade) return mongo.modify(Order, { id }, { $set: { sender: meant.sender } });
  return mongo.modify(Order, { id, ...edits[0]!.filter }, edits[0]!.operators);
}

/** Reads the order and chooses the edits. Nothing is written yet. */
export async function writerOf(orders: Model<any>, stored: any, name: string, plan: Plan): Promise<Writer> {
  const { way, isRaw, picks } = plan;
  const before = mongo.deserialize(Order, stored);
  const meant = applyPatch(before, {});
  const edits = picks.slice(0, way === 'modify' ? 1 : undefined).map(({ field, edit, other }, index) => {
    const possible = editsOf(meant, field, `${name}${index}`, other).filter(
      (each) => index === 0 || !sendsBothRemovals(way) || !/^remove \w+$/.test(each.name),
    );
    const chosen = possible[edit % possible.length]!;
    chosen.apply(meant);
    return chosen;
  });
  (meant as Partial<Order>).sender ??= address('Depot');
  if (HELPERS.some((helper) => helper === way)) {
    const { filter, update } = requestOf(plan, stored, before, { edits, meant });
    const send = () =>
      isRaw ? orders.collection.updateOne(filter, update) : orders.updateOne(filter, update);
    return { way, edits, meant, writes: [async () => (await send()).matchedCount !== 0] };
  }
  const document = await orders.findById(before.id);
  const saving = (own: readonly Edit[]) => async (): Promise<boolean> => {
    for (const { apply } of own) apply(document);
    try {
      await (way.startsWith('save') ? document.save() : orders.bulkSave([document]));
      // Mongoose's bulkSave leaves new subdocuments marked as new, and would then miss their changes.
      if (way.startsWith('bulk')) for (const each of document.$getAllSubdocs()) each.$isNew = false;
      return true;
    } catch (error) {
      if (CONFLICTS.includes((error as Error).name)) return false;
      throw error;
    }
  };
  return {
    way,
    edits,
    meant,
    writes: (way.endsWith('edit') ? edits.map((edit) => [edit]) : [edits]).map(saving),
  };
}
