import { existsSync, readFileSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Request } from '../arguments.js';
import { CommandError } from '../command-error.js';
import { unifiedDiff } from '../edit/unified-diff.js';
import { save } from '../project/save.js';
import { readTsconfig } from '../project/tsconfig.js';
import { requireVersions } from '../project/versions.js';
import { Workspace } from '../project/workspace.js';
import { progressOn, shownPath, type Terminal } from '../terminal.js';
import { analyzeProject, type Analysis } from './analysis/analyze-project.js';
import { planMigration } from './plan-migration.js';
import { planSetUp } from './set-up/plan-set-up.js';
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
  const config = readTsconfig(project, terminal.folder);
  requireVersions(
    ['typescript', '@nestjs/common', '@nestjs/core', '@nestjs/swagger', 'class-transformer'],
    config,
  );
  const workspace = new Workspace(config, terminal.folder, progressOn(terminal));
  const analysis = analyzeProject(workspace, selectionOf(paths, workspace));
  const conversion = planMigration(analysis);
  const { texts, notes } = planSetUp(workspace, conversion);
  const migration = { ...conversion, texts };
  if (saves) save(migration.texts, workspace);
  else
    for (const [path, text] of migration.texts) {
      // A diff that lacks a UTF-8 file's byte order mark does not fit its first line.
      const [mark = ''] = /^\uFEFF/.exec(readFileSync(path, 'utf8')) ?? [];
      const old = workspace.program.getSourceFile(path)?.text ?? '';
      terminal.out(unifiedDiff(shownPath(path, terminal.folder), mark + old, mark + text));
    }
  for (const line of summaryOf(migration, analysis, notes, saves)) terminal.out(line);
  return 0;
}
