/** Takes an expression to another file, with the imports that it needs. */
import { dirname, resolve } from 'node:path';
import { ts } from 'ts-morph';
import { codeStyleOf } from '../../edit/code-style.js';
import { indentOf } from '../../edit/placement.js';
import { inserting, literal, snippet, type Edit, type Part, type Snippet } from '../../edit/snippet.js';
import { bindingsOf, importsIn, isTypeOnly } from '../../syntax/imports.js';
import { findAll, keyOf, referencesIn } from '../../syntax/nodes.js';
import { targetOf } from '../../syntax/origins.js';
import { shownPath } from '../../terminal.js';

/** An expression as another file would have it. */
export interface Moved {
  /** The code, for the indent of the line that it starts on. */
  write(indent: string): Snippet;
  /** The default and namespace imports that the file must gain. */
  readonly imports: readonly Edit[];
}

const isWithin = (node: ts.Node, around: ts.Node): boolean =>
  ts.findAncestor(node, (each) => each === around) !== undefined;

/** A module's imports are evaluated before `main` has run, and so before it has loaded any settings. */
function dependsOnItsPlace(root: ts.Node): boolean {
  const isEager = (node: ts.Node): boolean => {
    const maker = ts.findAncestor(node, ts.isFunctionLike);
    return !maker || !isWithin(maker, root);
  };
  return findAll(root, (node): node is ts.Node => node !== root).some(
    (node) =>
      node.kind === ts.SyntaxKind.ThisKeyword ||
      ts.isMetaProperty(node) ||
      node.kind === ts.SyntaxKind.ImportKeyword ||
      (ts.isTemplateLiteral(node) && node.getText().includes('\n')) ||
      (isEager(node) &&
        (ts.isCallLikeExpression(node) || ts.isAwaitExpression(node) || keyOf(node) === 'process')),
  );
}

function specifierFor({ moduleSpecifier }: ts.ImportDeclaration, target: ts.SourceFile): string {
  const given = keyOf(moduleSpecifier) ?? '';
  if (!given.startsWith('.')) return given;
  const way = shownPath(
    resolve(dirname(moduleSpecifier.getSourceFile().fileName), given),
    dirname(target.fileName),
  );
  return /^\.\.(?:\/|$)/.test(way) ? way : `./${way}`;
}

/** The expression for that file. Undefined unless it uses only globals and imports, and is the same whenever it runs. */
export function moved(
  node: ts.Expression,
  target: ts.SourceFile,
  checker: ts.TypeChecker,
): Moved | undefined {
  if (dependsOnItsPlace(node)) return undefined;
  const source = node.getSourceFile();
  const imports = new Map<string, Edit>();
  const parts: Part[] = [];
  let position = node.getStart();
  for (const name of source === target ? [] : referencesIn(node)) {
    const isShorthand = ts.isShorthandPropertyAssignment(name.parent);
    const symbol = isShorthand
      ? checker.getShorthandAssignmentValueSymbol(name.parent)
      : checker.getSymbolAtLocation(name);
    const declaration = symbol?.declarations?.find((each) => each.getSourceFile() === source);
    if (
      !declaration ||
      isWithin(declaration, node) ||
      (ts.isMethodDeclaration(name.parent) && name.parent.name === name)
    )
      continue;
    const statement = ts.findAncestor(declaration, ts.isImportDeclaration);
    const meaning = targetOf(name, checker);
    if (!statement || meaning?.declarations?.some((each) => each.getSourceFile() === target))
      return undefined;
    const from = specifierFor(statement, target);
    if (ts.isImportSpecifier(declaration)) {
      const isType =
        isTypeOnly(statement) ||
        declaration.isTypeOnly ||
        (ts.findAncestor(name, ts.isTypeNode) !== undefined &&
          !((meaning?.flags ?? 0) & ts.SymbolFlags.Value));
      const imported = (declaration.propertyName ?? declaration.name).text;
      if (imported === 'default') return undefined;
      parts.push(source.text.slice(position, name.getStart()), isShorthand ? `${name.text}: ` : '');
      parts.push({ is: 'import', name: imported, from, isType });
      position = name.end;
      continue;
    }
    const last = importsIn(target).at(-1);
    const bound = importsIn(target)
      .flatMap(bindingsOf)
      .find(({ text }) => text === name.text);
    if (bound && targetOf(bound, checker) === meaning) continue;
    if (!last || referencesIn(target).some(({ text }) => text === name.text)) return undefined;
    const clause = `${isTypeOnly(statement) ? 'type ' : ''}${ts.isNamespaceImport(declaration) ? '* as ' : ''}${name.text}`;
    imports.set(
      name.text,
      inserting(
        last.getStart(),
        snippet`import ${[clause]} from ${literal(from)}${[codeStyleOf(target).semicolon]}\n`,
      ),
    );
  }
  // Within one file, a name may mean something else at the top, and its import must be seen to be still in use.
  if (source === target) {
    const isLocal = (name: ts.Identifier): boolean =>
      checker
        .getSymbolAtLocation(name)
        ?.declarations?.some(
          (each) =>
            each.getSourceFile() === source &&
            !isWithin(each, node) &&
            !ts.findAncestor(each, ts.isImportDeclaration),
        ) ?? false;
    if (referencesIn(node).some((name) => isLocal(name) || ts.isShorthandPropertyAssignment(name.parent)))
      return undefined;
    return { write: () => [{ is: 'copy', node }], imports: [] };
  }
  parts.push(source.text.slice(position, node.end));
  const old = new RegExp(`(?:\\r\\n?|\\n)(?:${indentOf(node)})?`, 'g');
  const write = (indent: string): Snippet =>
    parts.map((part) =>
      typeof part === 'string'
        ? part.replace(old, (found, at: number) =>
            /^[\r\n]/.test(part.slice(at + found.length)) ? '\n' : `\n${indent}`,
          )
        : part,
    );
  return { write, imports: [...imports.values()] };
}
