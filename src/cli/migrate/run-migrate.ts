import { existsSync, readFileSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Request } from '../arguments.js';
import { CommandError } from '../command-error.js';
import { unifiedDiff } from '../edit/unified-diff.js';
import { save } from '../project/save.js';
import { openWorkspace, type Workspace } from '../project/workspace.js';
import { shownPath, type Terminal } from '../terminal.js';
import { analyzeProject, type Analysis } from './analysis/analyze-project.js';
import { planMigration } from './plan-migration.js';
import { summaryOf } from './summary.js';

function selectionOf(paths: readonly string[], { files, folder, config }: Workspace): Analysis['isSelected'] {
  const chosen = new Set(
    paths.flatMap((given) => {
      const path = resolve(folder, given);
      if (!existsSync(path)) throw new CommandError(`${given} does not exist.`);
      const inside = files.filter(({ fileName }) => {
        const way = relative(path, fileName);
        return way.split(sep)[0] !== '..' && !isAbsolute(way);
      });
      if (inside.length === 0)
        throw new CommandError(`${given} holds no source file of ${shownPath(config.path, folder)}.`);
      return inside;
    }),
  );
  return (node) => paths.length === 0 || chosen.has(node.getSourceFile());
}

/** Prints a diff, or saves under `--write`, and then a summary. The exit status is 0 even if classes are left. */
export function runMigrate({ project, paths, saves }: Request, terminal: Terminal): number {
  const workspace = openWorkspace(project, terminal);
  const analysis = analyzeProject(workspace, selectionOf(paths, workspace));
  const migration = planMigration(analysis);
  if (saves) save(migration.texts, workspace);
  else
    for (const [path, text] of migration.texts) {
      // A diff that lacks a UTF-8 file's byte order mark does not fit its first line.
      const [mark = ''] = /^\uFEFF/.exec(readFileSync(path, 'utf8')) ?? [];
      const old = workspace.program.getSourceFile(path)?.text ?? '';
      terminal.out(unifiedDiff(shownPath(path, terminal.folder), mark + old, mark + text));
    }
  for (const line of summaryOf(migration, analysis, saves)) terminal.out(line);
  return 0;
}
