/** Writes the outdated documents of a batch. */
import { isList, isObject, type Dictionary } from '../../core/internal.js';
import type { Outdated } from './outdated.js';
import { rewriteOf } from './rewrite.js';
import type { Inspected, Scan } from './scan.js';
import { causeAt, NOT_UPGRADABLE } from './tally.js';

/** How often a document is read and written before it is given up as one that never stands still. */
const MOST_TRIES = 10;

/** By the server's error code. Its own message may quote a hidden value. */
const REFUSALS: Readonly<Record<number, string>> = {
  11000: 'would have a duplicate key in a unique index, such as one on an old name',
  166: 'is in a view, which cannot be written. Upgrade the collection behind it',
  121: "would be refused by the collection's validator",
};

interface WriteError {
  readonly index: number;
  readonly code: number;
}

interface Outcome {
  readonly modifiedCount: number;
  readonly refused: readonly WriteError[];
}

/** Writes that the server refuses one by one do not stop the others. Any other error does. */
async function send({ collection }: Scan, operations: Dictionary[]): Promise<Outcome> {
  try {
    const { modifiedCount } = (await collection.bulkWrite(operations as never[], {
      ordered: false,
      // The driver does not add up counts that it has decoded as `Int32`s.
      promoteValues: true,
    })) as Outcome;
    return { modifiedCount, refused: [] };
  } catch (error) {
    const { writeErrors, result } = Object(error) as {
      writeErrors?: unknown;
      result?: Outcome & { getWriteConcernError(): unknown };
    };
    if (
      !isList(writeErrors) ||
      writeErrors.length === 0 ||
      !isObject(result) ||
      result.getWriteConcernError()
    )
      throw error;
    return { modifiedCount: result.modifiedCount, refused: writeErrors as WriteError[] };
  }
}

/** Those of these documents that are still outdated, as they are now. */
async function readAgain(scan: Scan, ids: unknown[]): Promise<Inspected[]> {
  const outdated = [];
  for await (const bytes of await scan.find({ _id: { $in: ids } }, { readPreference: 'primary' })) {
    const inspected = await scan.inspect(bytes);
    if (inspected.edits) outdated.push(inspected);
  }
  return outdated;
}

/** Upgrades these documents, reports those that it must leave, and gives how many it has written. */
export async function upgradeBatch(scan: Scan, batch: readonly Inspected[]): Promise<number> {
  const leave = ({ id }: Inspected, message: string): void => {
    scan.tally.addCauses([causeAt('outdated', [], NOT_UPGRADABLE, message)], id);
  };
  let [upgraded, outdated] = [0, batch];
  for (let tries = 0; tries < MOST_TRIES && outdated.length > 0; tries++) {
    const writes = outdated.flatMap((document) => {
      const obstacles = document.causes.filter(({ cause }) => cause === NOT_UPGRADABLE);
      if (tries > 0) scan.tally.addCauses(obstacles, document.id);
      if (obstacles.length > 0) return [];
      const rewrite = rewriteOf(document.bytes, document as Outdated, scan.reading);
      if ('obstacle' in rewrite) leave(document, rewrite.obstacle);
      return 'obstacle' in rewrite ? [] : [{ document, ...rewrite }];
    });
    if (writes.length === 0) return upgraded;
    const { modifiedCount, refused } = await send(
      scan,
      writes.map(({ operation }) => operation),
    );
    upgraded += modifiedCount;
    const codes = new Map(refused.map(({ index, code }) => [writes[index], code]));
    for (const [write, code] of codes)
      if (write)
        leave(write.document, REFUSALS[code] ?? `was refused by the server, with code ${String(code)}`);
    // The server does not say which writes found their document changed.
    const sent = writes.filter((write) => !codes.has(write));
    outdated =
      modifiedCount < sent.length
        ? await readAgain(
            scan,
            sent.map(({ id }) => id),
          )
        : [];
  }
  for (const document of outdated)
    leave(document, 'was changed by another writer each time that it had been read');
  return upgraded;
}
