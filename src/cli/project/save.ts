import { closeSync, ftruncateSync, openSync, readFileSync, statSync, writeSync } from 'node:fs';
import { messageOf } from '../../core/internal.js';
import { CommandError } from '../command-error.js';
import { shownPath } from '../terminal.js';
import { decode } from './encoding.js';
import type { Workspace } from './workspace.js';

interface Rewrite {
  readonly path: string;
  readonly before: Buffer;
  readonly after: Buffer;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function withFile(path: string, use: (file: number) => void): void {
  const file = openSync(path, 'r+');
  try {
    use(file);
  } finally {
    closeSync(file);
  }
}

/** Writes over the start of a file. It frees no space, so the old bytes always fit again. */
function overwrite(path: string, bytes: Buffer): void {
  withFile(path, (file) => {
    for (let done = 0; done < bytes.length;) done += writeSync(file, bytes, done, bytes.length - done, done);
  });
}

function cut(path: string, { length }: Buffer): void {
  withFile(path, (file) => {
    ftruncateSync(file, length);
  });
}

/** Gives the paths that could not be put back. */
function restore(started: readonly Rewrite[]): string[] {
  return started.flatMap(({ path, before }) => {
    try {
      if (readFileSync(path).equals(before)) return [];
      overwrite(path, before);
      cut(path, before);
      return [];
    } catch {
      return path;
    }
  });
}

/** A signal with a listener waits for the event loop, and so cannot end the process between two files. */
function holdSignals(): void {
  const ignore = (): void => undefined;
  for (const name of SIGNALS) process.on(name, ignore);
  setImmediate(() => {
    for (const name of SIGNALS) process.off(name, ignore);
  });
}

/**
 * Writes every text, or none: a failure puts the old bytes back, and Ctrl-C lets the writing finish. Each file is written
 * in place, so it keeps its owner, mode and links.
 */
export function save(texts: ReadonlyMap<string, string>, { program, folder }: Workspace): void {
  const rewrites = new Map<string, Rewrite>();
  const started: Rewrite[] = [];
  let current = '';
  try {
    for (const [path, text] of texts) {
      current = path;
      withFile(path, () => undefined);
      const before = readFileSync(path);
      const old = decode(before);
      if (old.text !== program.getSourceFile(path)?.text) throw new Error('it has changed since it was read');
      const { dev, ino } = statSync(path, { bigint: true });
      const [identity, after] = [ino === 0n ? path : [dev, ino].join(), old.encode(text)];
      const twin = rewrites.get(identity);
      if (twin && !twin.after.equals(after))
        throw new Error(`it is the same file as ${shownPath(twin.path, folder)}, which needs other changes`);
      rewrites.set(identity, { path, before, after });
    }
    if (rewrites.size > 0) holdSignals();
    for (const rewrite of rewrites.values()) {
      started.push(rewrite);
      overwrite((current = rewrite.path), rewrite.after);
    }
    for (const { path, after } of started) cut((current = path), after);
  } catch (error) {
    const lost = restore(started).map((path) => shownPath(path, folder));
    const outcome =
      lost.length === 0 ? 'Nothing was written.' : `These could not be put back: ${lost.join(', ')}.`;
    throw new CommandError(
      `${shownPath(current, folder)} cannot be written: ${messageOf(error)}.\n${outcome}`,
    );
  }
}
