import { ts } from 'ts-morph';
import type { Request } from '../arguments.js';
import { rewriteFile } from '../edit/rewrite-file.js';
import type { Edit } from '../edit/snippet.js';
import { save } from '../project/save.js';
import { openWorkspace, Workspace } from '../project/workspace.js';
import { keyOf } from '../syntax/nodes.js';
import { counted, type Terminal } from '../terminal.js';
import { lint, type RuleFinding } from './lint.js';

/** The most rounds of `--fix`. A round makes one fix on each declaration, and fewer rules than this can meet on one. */
const MOST_ROUNDS = 10;

function labelOf(owner: ts.NamedDeclaration): string {
  const name =
    keyOf(owner.name) ??
    (ts.isConstructorDeclaration(owner) ? 'constructor' : (owner.name?.getText() ?? 'class'));
  if (ts.isParameter(owner)) return `${labelOf(owner.parent)}(${name.replace(/\s+/g, ' ')})`;
  return ts.isClassLike(owner.parent) ? `${labelOf(owner.parent)}.${name}` : name;
}

/** Applies one fix for each declaration, since two could touch the same text. The rest wait for the next round. */
function applyFixes(findings: readonly RuleFinding[], texts: Map<string, string>): number {
  const fixed = new Set<ts.Node>();
  const byFile = new Map<ts.SourceFile, Edit[]>();
  for (const { owner, edits } of findings) {
    if (!edits || fixed.has(owner)) continue;
    fixed.add(owner);
    byFile.set(owner.getSourceFile(), [...(byFile.get(owner.getSourceFile()) ?? []), ...edits]);
  }
  for (const [file, edits] of byFile) texts.set(file.fileName, rewriteFile(file, edits));
  return fixed.size;
}

/** To mend a kept disagreement would change what the app accepts. */
const isToFix = ({ edits, excuse }: RuleFinding): boolean => edits !== undefined && excuse !== 'kept';

function excusedIn(findings: readonly RuleFinding[]): string[] {
  const count = (kind: RuleFinding['excuse']): number =>
    findings.filter(({ excuse }) => excuse === kind).length;
  const [kept, unchecked] = [count('kept'), count('sealing')];
  const rules = new Set(findings.filter(({ excuse }) => excuse === 'kept').map(({ rule }) => rule));
  return [
    ...(kept > 0
      ? [
          `Passed over ${counted(kept, 'finding')} in code that migrate keeps as it was. --all lists them. [${[...rules].join(', ')}]`,
        ]
      : []),
    ...(unchecked > 0
      ? [
          `${counted(unchecked, 'unchecked argument')} would stop a sealed app. --fix marks each such route @Unchecked().`,
        ]
      : []),
  ];
}

/** Prints the findings, after saving the fixes under `--fix`. Gives the exit status: 1 if any remain, else 0. */
export function runCheck(request: Request, terminal: Terminal): number {
  const { project, saves } = request;
  const original = openWorkspace(project, terminal);
  let workspace = original;
  let { findings: all, models } = lint(workspace, request);
  const texts = new Map<string, string>();
  let fixes = 0;
  for (let round = 0; saves && round < MOST_ROUNDS && all.some(isToFix); round++) {
    fixes += applyFixes(all.filter(isToFix), texts);
    workspace = new Workspace(original.config, original.folder, original.progress, texts);
    ({ findings: all, models } = lint(workspace, request));
  }
  save(texts, original);

  const findings = all.filter(({ excuse }) => excuse === undefined);
  for (const { owner, problem, advice, rule } of findings)
    terminal.out(
      `${workspace.placeOf(owner.name ?? owner)} ${labelOf(owner)} ${problem}. ${advice} [${rule}]`,
    );
  if (fixes > 0) terminal.out(`Made ${counted(fixes, 'fix', 'fixes')} in ${counted(texts.size, 'file')}.`);
  for (const line of excusedIn(all)) terminal.out(line);
  const fixable = findings.filter(({ edits }) => edits).length;
  const hint = fixable > 0 && !saves ? ` --fix mends ${String(fixable)}.` : '';
  const scope = `${counted(models, 'model')} in ${counted(workspace.files.length, 'file')}`;
  terminal.out(
    `Checked ${scope}: ${findings.length === 0 ? 'no findings' : counted(findings.length, 'finding')}.${hint}`,
  );
  return findings.length > 0 ? 1 : 0;
}
