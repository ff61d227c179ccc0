import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import { Call, DEFAULTS, messageOf, settle, type Position } from '../../core/internal.js';
import { Tally, type Cause } from '../../mongo/audit/tally.js';
import { wrapperKeyIn } from '../../mongo/errors/extended-json.js';
import { mongoSettings } from '../../mongo/settings.js';
import type { FileSource } from '../arguments.js';
import { CommandError } from '../command-error.js';
import type { Terminal } from '../terminal.js';
import { driverFor } from './driver.js';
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

/** The chunks of a file, and then undefined. */
async function* chunksOf(
  file: string,
  folder: string,
  signal?: AbortSignal,
): AsyncGenerator<Buffer | undefined> {
  try {
    yield* createReadStream(resolve(folder, file), { signal });
  } catch (error) {
    signal?.throwIfAborted();
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') throw new CommandError(`There is no file ${file}.`);
    throw new CommandError(
      `${file} cannot be read: ${code === 'EISDIR' ? 'it is a folder.' : messageOf(error)}`,
    );
  }
  yield undefined;
}

function wrapperKeyOfPiece(piece: Piece): string | undefined {
  return 'source' in piece && piece.source
    ? wrapperKeyIn(Buffer.from(piece.source.content).toString())
    : undefined;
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
  let [isFirst, wantsHint] = [true, !storage];
  for await (const chunk of chunksOf(file, terminal.folder, run.signal)) {
    const pieces = splitter.push(chunk);
    if (splitter.text.origin === 'UTF-32')
      throw new CommandError(
        `${file} is not text in UTF-8 or UTF-16. If it is from mongodump, run bsondump on it.`,
      );
    for (const piece of pieces) {
      const causes = await reader.causesOf(piece);
      tally.add(causes, { at: piece.at, causes } satisfies Seen);
      // An export can also pass by chance, as the API's model strips its `_id`.
      const key = wantsHint && (isFirst || causes.length > 0) ? wrapperKeyOfPiece(piece) : undefined;
      if (key !== undefined) {
        terminal.status?.('');
        terminal.err(`${file} has ${key}, which is Extended JSON. If it is from mongoexport, add --storage.`);
      }
      [isFirst, wantsHint] = [false, wantsHint && key === undefined];
    }
    if (!isFirst) run.advance(() => reportOf(tally));
  }
  // This is also what mongoexport leaves for a misspelt collection.
  if (isFirst && !splitter.hasValue) throw new CommandError(`${file} is empty.`);
  return reportOf(tally);
}
