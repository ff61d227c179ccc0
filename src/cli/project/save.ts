import {
  accessSync,
  chmodSync,
  constants,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { messageOf } from '../../core/internal.js';
import { CommandError } from '../command-error.js';
import { shownPath } from '../terminal.js';
import { decode } from './encoding.js';
import type { Workspace } from './workspace.js';

/**
 * Writes each text beside its file, and moves them into place only when all are there.
 * So a full disk or a read-only file cannot leave half of a family of classes converted.
 */
export function save(texts: ReadonlyMap<string, string>, { program, folder }: Workspace): void {
  const drafts = new Map<string, string>();
  for (const [path, text] of texts) {
    try {
      const target = realpathSync(path);
      accessSync(target, constants.W_OK);
      const old = decode(readFileSync(target));
      if (old.text !== program.getSourceFile(path)?.text) throw new Error('it has changed since it was read');
      const draft = `${target}.${String(process.pid)}.draft`;
      drafts.set(draft, target);
      writeFileSync(draft, old.encode(text));
      chmodSync(draft, statSync(target).mode);
    } catch (error) {
      for (const draft of drafts.keys()) rmSync(draft, { force: true });
      throw new CommandError(
        `${shownPath(path, folder)} cannot be written: ${messageOf(error)}.\nNothing was written.`,
      );
    }
  }
  for (const [draft, target] of drafts) renameSync(draft, target);
}
