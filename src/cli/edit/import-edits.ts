import { ts } from 'ts-morph';
import { bindingsOf, importsIn, isTypeOnly, namedImportsOf } from '../syntax/imports.js';
import { keyOf } from '../syntax/nodes.js';
import type { CodeStyle } from './code-style.js';
import { gapAt, gapBefore, inPlaceOf, removal } from './placement.js';
import { inserting, literal, snippet, type Edit, type Snippet } from './snippet.js';

/** What a file's imports must lose and gain to fit its edited code. */
export interface ImportChanges {
  /** Local names that nothing uses any more. */
  readonly unused: ReadonlySet<string>;
  /** Local names that must exist at run time. */
  readonly values: ReadonlySet<string>;
  /** For each module, the specifiers to add. With none, it is imported for its effect. */
  readonly added: ReadonlyMap<string, readonly string[]>;
}

const WIDTH = 80;

function statementFor(from: string, names: readonly string[], { indent, semicolon }: CodeStyle): Snippet {
  const source = [...literal(from), semicolon];
  if (names.length === 0) return snippet`import ${source}`;
  const fits = `import { ${names.join(', ')} } from '${from}';`.length <= WIDTH;
  const list = fits ? ` ${names.join(', ')} ` : `\n${names.map((name) => `${indent}${name},\n`).join('')}`;
  return snippet`import {${[list]}} from ${source}`;
}

function withoutSpecifiers(statement: ts.ImportDeclaration, unused: ReadonlySet<string>): Edit[] {
  const file = statement.getSourceFile();
  const all = namedImportsOf(statement);
  const lastKept = all.findLast(({ name }) => !unused.has(name.text));
  return all.flatMap((specifier, index) => {
    if (!unused.has(specifier.name.text)) return [];
    const comma = /^\s*,/.exec(file.text.slice(specifier.end, statement.end))?.[0] ?? '';
    const own = removal(file, specifier.getStart(), specifier.end + comma.length);
    // A list with no comma at its end must not gain one.
    const isTail = index === all.length - 1 && comma === '' && lastKept && file.text[lastKept.end] === ',';
    return isTail ? [{ start: lastKept.end, end: lastKept.end + 1, snippet: [] }, own] : [own];
  });
}

function asValues(statement: ts.ImportDeclaration, { values, unused }: ImportChanges): Edit[] {
  const { importClause } = statement;
  const withoutKeyword = (node: ts.Node): Edit =>
    removal(node.getSourceFile(), node.getStart(), node.getStart() + 'type'.length);
  if (!importClause || !bindingsOf(statement).some(({ text }) => values.has(text))) return [];
  const specifiers = namedImportsOf(statement).filter(({ name }) => !unused.has(name.text));
  if (!isTypeOnly(statement))
    return specifiers.filter((each) => each.isTypeOnly && values.has(each.name.text)).map(withoutKeyword);
  const others = specifiers.filter(({ name }) => !values.has(name.text));
  return [withoutKeyword(importClause), ...others.map((each) => inserting(each.getStart(), ['type ']))];
}

/** The imports and directives above all other code. Under CommonJS, a later import has not run when that code does. */
export function preambleOf({ statements }: ts.SourceFile): ts.Statement[] {
  const end = statements.findIndex(
    (each) =>
      !ts.isImportDeclaration(each) &&
      !ts.isImportEqualsDeclaration(each) &&
      !(ts.isExpressionStatement(each) && ts.isStringLiteral(each.expression)),
  );
  return statements.slice(0, end < 0 ? undefined : end);
}

/** Drops unused names, makes type imports into value imports, and adds names, to an existing import if one fits. */
export function importEdits(file: ts.SourceFile, changes: ImportChanges, style: CodeStyle): Edit[] {
  const statements = importsIn(file);
  const emptied = statements.filter(
    (each) => bindingsOf(each).length > 0 && bindingsOf(each).every(({ text }) => changes.unused.has(text)),
  );
  const staying = statements.filter((each) => !emptied.includes(each));
  const edits = staying.flatMap((each) => [
    ...withoutSpecifiers(each, changes.unused),
    ...asValues(each, changes),
  ]);
  const preamble = preambleOf(file);
  const fresh: Snippet[] = [];
  for (const [from, names] of changes.added) {
    const existing = staying.filter(
      (each) => preamble.includes(each) && keyOf(each.moduleSpecifier) === from && !isTypeOnly(each),
    );
    const first = existing.flatMap(namedImportsOf).find(({ name }) => !changes.unused.has(name.text));
    if (first) {
      const listed = names.map((name) => `${name},${gapBefore(first)}`);
      edits.push(inserting(first.getStart(), listed));
    } else if (names.length > 0 || existing.length === 0) fresh.push(statementFor(from, names, style));
  }
  const vacated = emptied.find((each) => preamble.includes(each));
  edits.push(...emptied.map((each) => inPlaceOf(each, each === vacated ? fresh : [], '\n')));
  if (vacated || fresh.length === 0) return edits;
  const last = preamble.at(-1);
  if (!last) return [...edits, inserting(headOf(file), [...fresh.flatMap((each) => [...each, '\n']), '\n'])];
  const end =
    gapAt(last) === ' '
      ? last.end
      : (ts.getTrailingCommentRanges(file.text, last.end)?.at(-1)?.end ?? last.end);
  return [
    ...edits,
    inserting(
      end,
      fresh.flatMap((each) => ['\n', ...each]),
    ),
  ];
}

/** Where a first import goes: below a shebang or a header, but above the comments of the first statement. */
function headOf(file: ts.SourceFile): number {
  const before = file.text.slice(0, file.statements[0]?.getStart(file, true) ?? 0);
  return /^[^]*(?:\r?\n){2}(?![^]*\*\/)|^#!.*\r?\n/.exec(before)?.[0].length ?? 0;
}
