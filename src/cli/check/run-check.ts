import { ts } from 'ts-morph';
import type { Request } from '../arguments.js';
import { rewriteFile } from '../edit/rewrite-file.js';
import type { Edit } from '../edit/snippet.js';
import { save } from '../project/save.js';
import { openWorkspace, Workspace } from '../project/workspace.js';
import { keyOf } from '../syntax/nodes.js';
import { counted, type Terminal } from '../terminal.js';
import { findSlips, type Found } from './lint.js';

/** More than the rules that can meet on one declaration. */
const MOST_ROUNDS = 10;

function labelOf(owner: ts.NamedDeclaration): string {
  const name =
    keyOf(owner.name) ??
    (ts.isConstructorDeclaration(owner) ? 'constructor' : (owner.name?.getText() ?? 'class'));
  if (ts.isParameter(owner)) return `${labelOf(owner.parent)}(${name.replace(/\s+/g, ' ')})`;
  return ts.isClassLike(owner.parent) ? `${labelOf(owner.parent)}.${name}` : name;
}

/** One fix for each declaration, since two could touch the same text. The rest wait for the next round. */
function mend(slips: readonly Found[], texts: Map<string, string>): number {
  const mended = new Set<ts.Node>();
  const byFile = new Map<ts.SourceFile, Edit[]>();
  for (const { owner, edits } of slips) {
    if (!edits || mended.has(owner)) continue;
    mended.add(owner);
    byFile.set(owner.getSourceFile(), [...(byFile.get(owner.getSourceFile()) ?? []), ...edits]);
  }
  for (const [file, edits] of byFile) texts.set(file.fileName, rewriteFile(file, edits));
  return mended.size;
}

/** Prints the findings, after saving the fixes under `--fix`. Gives the exit status: 1 if any remain, else 0. */
export function runCheck({ project, saves, skipped }: Request, terminal: Terminal): number {
  const original = openWorkspace(project, terminal);
  let workspace = original;
  let { slips, models } = findSlips(workspace, skipped);
  const texts = new Map<string, string>();
  let fixes = 0;
  for (let round = 0; saves && round < MOST_ROUNDS && slips.some(({ edits }) => edits); round++) {
    fixes += mend(slips, texts);
    workspace = new Workspace(original.config, original.folder, original.progress, texts);
    ({ slips, models } = findSlips(workspace, skipped));
  }
  save(texts, original);

  for (const { owner, fault, advice, rule } of slips)
    terminal.out(`${workspace.placeOf(owner.name ?? owner)} ${labelOf(owner)} ${fault}. ${advice} [${rule}]`);
  if (fixes > 0) terminal.out(`Made ${counted(fixes, 'fix', 'fixes')} in ${counted(texts.size, 'file')}.`);
  const mendable = slips.filter(({ edits }) => edits).length;
  const hint = mendable > 0 && !saves ? ` --fix mends ${String(mendable)}.` : '';
  const scope = `${counted(models, 'model')} in ${counted(workspace.files.length, 'file')}`;
  terminal.out(
    `Checked ${scope}: ${slips.length === 0 ? 'no findings' : counted(slips.length, 'finding')}.${hint}`,
  );
  return slips.length > 0 ? 1 : 0;
}
