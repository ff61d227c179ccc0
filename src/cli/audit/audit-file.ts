import { Call, DEFAULTS, settle, type Position } from '../../core/internal.js';
import { Tally, type Cause } from '../../mongo/audit/tally.js';
import { wrapperKeyIn } from '../../mongo/errors/extended-json.js';
import { mongoSettings } from '../../mongo/settings.js';
import type { FileSource } from '../arguments.js';
import { CommandError } from '../command-error.js';
import type { Terminal } from '../terminal.js';
import { driverFor } from './driver.js';
import { chunksOf, nameOf } from './input.js';
import { PieceReader, type PlacedCause } from './read-piece.js';
import type { Report } from './report.js';
import type { Run } from './run.js';
import { DocumentSplitter, type Piece } from './split-documents.js';

/** What stands for a document in the tally, in place of an `_id`. */
interface Seen {
  readonly at: Position;
  readonly causes: readonly PlacedCause[];
}

function placeOf({ path, cause, message }: Cause, { at, causes }: Seen): Position {
  return (
    causes.find((each) => each.path === path && each.cause === cause && each.message === message)?.at ?? at
  );
}

function reportOf(tally: Tally): Report {
  const { groups, ...counts } = tally.report();
  return {
    ...counts,
    groups: groups.map((group) => ({
      ...group,
      examples: group.ids.map((seen) => placeOf(group, seen as Seen)),
    })),
  };
}

/** What mongosh and its kin print in place of JSON: a call such as `ObjectId(…)` for a value, or a document's number in a comment. */
const SHELL_SYNTAX =
  /[:,[]\s*(?:new )?(?:ObjectId|ISODate|UUID|BinData|Timestamp|Long|Decimal128|Number(?:Long|Int|Decimal))\(|^\/\* \d+ /;

/** What to say of a piece that seems to be in another format than the one it is read as. */
function hintFor(piece: Piece, causes: readonly Cause[], storage: boolean): string | undefined {
  const text = 'source' in piece && piece.source ? Buffer.from(piece.source.content).toString() : '';
  if (causes.some(({ cause }) => cause === 'syntax') && SHELL_SYNTAX.test(text))
    return 'is in the syntax of the MongoDB shell, which is not JSON. Export it with mongoexport and add --storage, or audit the collection with --uri.';
  const key = storage ? undefined : wrapperKeyIn(text);
  return key && `has ${key}, which is Extended JSON. If it is from mongoexport, add --storage.`;
}

/** Audits the documents of a file, as the API reads them or, with `storage`, as a Mongo mapper does. */
export async function auditFile(
  { file, storage }: FileSource,
  run: Run,
  terminal: Terminal,
): Promise<Report> {
  const driver = storage ? driverFor(run.modelFile) : undefined;
  const call = new Call(
    driver ? mongoSettings({ ...run.options, bson: driver }) : settle(DEFAULTS, run.options),
  );
  const reader = new PieceReader(call, run.type, driver);
  const splitter = new DocumentSplitter(call.settings);
  const tally = new Tally();
  let [isFirst, wantsHint] = [true, true];
  for await (const chunk of chunksOf(file, terminal.folder, run.signal)) {
    for (const piece of splitter.push(chunk)) {
      const causes = await reader.causesOf(piece);
      tally.add(causes, { at: piece.at, causes } satisfies Seen);
      // An export can also pass by chance, as the API's model strips its `_id`.
      const isSuspect = isFirst || causes[0]?.kind === 'unreadable';
      const hint = wantsHint && isSuspect ? hintFor(piece, causes, storage) : undefined;
      if (hint !== undefined) {
        terminal.status?.('');
        terminal.err(`${nameOf(file)} ${hint}`);
      }
      [isFirst, wantsHint] = [false, wantsHint && hint === undefined];
    }
    if (!isFirst) run.advance(() => reportOf(tally));
  }
  // This is also what mongoexport leaves for a misspelt collection.
  if (isFirst && !splitter.hasValue) throw new CommandError(`${nameOf(file)} is empty.`);
  return reportOf(tally);
}
