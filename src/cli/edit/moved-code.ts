import { posix } from 'node:path';
import { ts } from 'ts-morph';
import { importsIn } from '../syntax/imports.js';
import { hasModifier, keyOf } from '../syntax/nodes.js';
import { originOf, outerNames, unaliased } from '../syntax/origins.js';
import { copy, ours, valueNamed, type Snippet } from './snippet.js';

const EXTENSION = /\.[cm]?[jt]sx?$/;

function relativeFrom(file: ts.SourceFile, path: string): string {
  const way = posix.relative(posix.dirname(file.fileName), path);
  return way.startsWith('../') ? way : `./${way}`;
}

/** How a file would import another, with the extension that its other imports of the project have. */
function specifierOf(target: ts.SourceFile, file: ts.SourceFile): string {
  const extension = importsIn(file)
    .map(({ moduleSpecifier }) => keyOf(moduleSpecifier) ?? '')
    .filter((each) => each.startsWith('.'))
    .map((each) => EXTENSION.exec(each)?.[0] ?? '')[0];
  return relativeFrom(file, target.fileName.replace(EXTENSION, extension ?? ''));
}

/** The import by which another file gets what this name stands for. Undefined if it is not exported by name. */
function importOf(name: ts.Identifier, file: ts.SourceFile, checker: ts.TypeChecker): Snippet | undefined {
  const home = name.getSourceFile();
  const declaration = checker.resolveName(name.text, name, ts.SymbolFlags.All, false)?.declarations?.[0];
  if (!declaration || ts.isShorthandPropertyAssignment(name.parent)) return undefined;
  if (ts.isImportSpecifier(declaration)) {
    const from = keyOf(declaration.parent.parent.parent.moduleSpecifier) ?? '';
    const path = from.startsWith('.')
      ? relativeFrom(file, posix.join(posix.dirname(home.fileName), from))
      : from;
    return ours((declaration.propertyName ?? declaration.name).text, path);
  }
  const isExported =
    hasModifier(declaration, ts.ModifierFlags.Export) && !hasModifier(declaration, ts.ModifierFlags.Default);
  return isExported ? ours(name.text, specifierOf(home, file)) : undefined;
}

/** Code from elsewhere as it must be written at this place, with imports for its names. Undefined if one has none. */
export function movedCode(code: ts.Node, at: ts.Node, checker: ts.TypeChecker): Snippet | undefined {
  const [home, file] = [code.getSourceFile(), at.getSourceFile()];
  if (home === file) return copy(code);
  const meaning = (name: string, place: ts.Node): unknown =>
    unaliased(checker.resolveName(name, place, ts.SymbolFlags.All, false), checker);
  const textOf = (start: number, end: number): string => home.text.slice(start, end).replace(/\r\n?/g, '\n');
  const parts: Snippet[] = [];
  let position = code.getStart();
  for (const name of outerNames(code, checker)) {
    const isShared = meaning(name.text, name) === meaning(name.text, at);
    const local = ts.isTypeNode(name.parent) || originOf(name, checker) ? copy(name) : valueNamed(name);
    const part = isShared ? local : importOf(name, file, checker);
    if (!part) return undefined;
    parts.push([textOf(position, name.getStart())], part);
    position = name.end;
  }
  return [...parts.flat(), textOf(position, code.end)];
}
