import { dirname, join } from 'node:path';
import { ts } from 'ts-morph';
import { readText } from '../project/compiler-host.js';
import { bindingsOf, importsIn } from './imports.js';
import { isName, keyOf, referencesIn, unwrapped } from './nodes.js';

/** The package's main entry point, as a project imports it. */
export const CORE = 'strict-mapper';
/** The entry point with the decorators and pipes for routes. */
export const NEST = 'strict-mapper/nest';
/** The entry point that has `validatedBy`, and whose import makes class-transformer obey models. */
export const BRIDGE = 'strict-mapper/class-transformer';
/** Nest's package with the pipes and the decorators for routes. */
export const NEST_COMMON = '@nestjs/common';

/** The package that a name comes from, and what it is called there. */
export interface Origin {
  readonly from: string;
  readonly name: string;
}

const KNOWN =
  /^(?:strict-mapper(?:\/[\w-]+)?$|class-validator(?=\/|$)|class-transformer(?=\/|$)|@nestjs\/[\w-]+)/;
const INSTALLED = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//;

/** How many constants are followed to a value, so that a cycle of them ends. */
const MOST_CONSTANTS = 8;

function symbolAt(node: ts.Node, checker: ts.TypeChecker): ts.Symbol | undefined {
  return ts.isShorthandPropertyAssignment(node.parent)
    ? checker.getShorthandAssignmentValueSymbol(node.parent)
    : checker.getSymbolAtLocation(node);
}

/** The name in the nearest `package.json` that has one. */
export function packageAround(path: string): unknown {
  const folder = dirname(path);
  const manifest = join(folder, 'package.json');
  const own = ts.readConfigFile(manifest, readText).config as { name?: unknown } | undefined;
  return own?.name ?? (folder === path ? undefined : packageAround(folder));
}

const packages = new WeakMap<ts.Node, unknown>();

/** The library that an import names, unless the compiler finds something else there, as it may by a path alias. */
function knownPackageOf(declaration: ts.Node, checker: ts.TypeChecker): string | undefined {
  const specifier = ts.findAncestor(
    declaration,
    (node) => ts.isImportDeclaration(node) || ts.isExportDeclaration(node),
  )?.moduleSpecifier;
  const name = KNOWN.exec(keyOf(specifier) ?? '')?.[0];
  const file = specifier && checker.getSymbolAtLocation(specifier)?.declarations?.find(ts.isSourceFile);
  if (name === undefined || !file) return name;
  if (!packages.has(file)) packages.set(file, packageAround(file.fileName));
  return `${name}/`.startsWith(`${String(packages.get(file))}/`) ? name : undefined;
}

/** The value of a `const`. */
function constantValue(declaration: ts.Node): ts.Expression | undefined {
  const isConstant =
    ts.isVariableDeclaration(declaration) && ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const;
  return isConstant ? declaration.initializer && unwrapped(declaration.initializer) : undefined;
}

function originOfSymbol(
  symbol: ts.Symbol | undefined,
  checker: ts.TypeChecker,
  depth: number,
): Origin | undefined {
  const declaration = symbol?.declarations?.[0];
  if (!symbol || !declaration || depth > MOST_CONSTANTS) return undefined;
  if (ts.isImportSpecifier(declaration) || ts.isExportSpecifier(declaration)) {
    const from = knownPackageOf(declaration, checker);
    if (from !== undefined) return { from, name: (declaration.propertyName ?? declaration.name).text };
  }
  if (symbol.flags & ts.SymbolFlags.Alias)
    return originOfSymbol(checker.getImmediateAliasedSymbol(symbol), checker, depth);
  const from = INSTALLED.exec(declaration.getSourceFile().fileName)?.[1];
  if (from !== undefined) return { from, name: symbol.name };
  const value = constantValue(declaration);
  return value && isName(value) ? originOf(value, checker, depth + 1) : undefined;
}

/** Follows renamed imports, namespaces, re-exports and constants. The project's own names have no origin. */
export function originOf(node: ts.Node, checker: ts.TypeChecker, depth: number = 0): Origin | undefined {
  if (ts.isPropertyAccessExpression(node)) {
    const space = symbolAt(node.expression, checker)?.declarations?.[0];
    const from =
      space && (ts.isNamespaceImport(space) || ts.isImportClause(space))
        ? knownPackageOf(space, checker)
        : undefined;
    if (from !== undefined) return { from, name: node.name.text };
  }
  return originOfSymbol(symbolAt(node, checker), checker, depth);
}

/** Whether the node stands for this export of this package, and not for something else of its name. */
export function isExport(node: ts.Node, from: string, name: string, checker: ts.TypeChecker): boolean {
  const origin = originOf(node, checker);
  return origin?.from === from && origin.name === name;
}

/** Whether the name stands for a whole module, as after `import * as`. */
export function isModule(name: ts.Node, checker: ts.TypeChecker): boolean {
  return targetOf(name, checker)?.declarations?.some(ts.isSourceFile) === true;
}

/** The name of a global such as `Date`, or of one of Node's types. Undefined for a project's or a package's own `Date`. */
export function builtInName(symbol: ts.Symbol | undefined): string | undefined {
  const from = INSTALLED.exec(symbol?.declarations?.[0]?.getSourceFile().fileName ?? '')?.[1];
  return from === 'typescript' || from === '@types/node' ? symbol?.name : undefined;
}

/** The places in these files that use an export of a package, under any name. */
export function usesOf(
  from: string,
  name: string,
  files: readonly ts.SourceFile[],
  checker: ts.TypeChecker,
): ts.Node[] {
  const isIt = (node: ts.Node): boolean => isExport(node, from, name, checker);
  return files.flatMap((file) => {
    const names = importsIn(file)
      .flatMap(bindingsOf)
      .filter((each) => isIt(each) || isModule(each, checker))
      .map(({ text }) => text);
    return file.statements
      .flatMap((statement) =>
        names.length === 0 || ts.isImportDeclaration(statement) ? [] : referencesIn(statement),
      )
      .filter(({ text }) => names.includes(text))
      .flatMap((each) => (ts.isPropertyAccessExpression(each.parent) ? [each, each.parent] : [each]))
      .filter(isIt);
  });
}

/** The symbol behind any imports. */
export function unaliased(symbol: ts.Symbol | undefined, checker: ts.TypeChecker): ts.Symbol | undefined {
  return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

/** What a name stands for, behind any imports. */
export function targetOf(node: ts.Node, checker: ts.TypeChecker): ts.Symbol | undefined {
  return unaliased(symbolAt(node, checker), checker);
}

/** The names that some code uses and does not declare. */
export function outerNames(code: ts.Node, checker: ts.TypeChecker): ts.Identifier[] {
  return referencesIn(code).filter(
    (name) => !ts.findAncestor(targetOf(name, checker)?.declarations?.[0], (each) => each === code),
  );
}

/** The expression itself, or the value of the constant, function or class that it names. */
export function definitionOf(given: ts.Expression, checker: ts.TypeChecker, depth: number = 0): ts.Node {
  const node = unwrapped(given);
  if (depth > MOST_CONSTANTS || !isName(node)) return node;
  const declaration = targetOf(node, checker)?.valueDeclaration;
  if (!declaration) return node;
  if (ts.isExportAssignment(declaration)) return definitionOf(declaration.expression, checker, depth + 1);
  if (ts.isFunctionDeclaration(declaration) || ts.isClassDeclaration(declaration)) return declaration;
  const value = constantValue(declaration);
  return value ? definitionOf(value, checker, depth + 1) : node;
}

/** The class that an expression stands for, behind any imports and constants. */
export function classNamedBy(
  node: ts.Expression,
  checker: ts.TypeChecker,
): ts.ClassLikeDeclaration | undefined {
  const definition = definitionOf(node, checker);
  return ts.isClassLike(definition) ? definition : undefined;
}

/** What a declaration is called in a file, where the file declares or imports it. */
export function localName(
  symbol: ts.Symbol,
  at: ts.Node,
  checker: ts.TypeChecker,
): ts.Identifier | undefined {
  const file = at.getSourceFile();
  const own = symbol.valueDeclaration && ts.getNameOfDeclaration(symbol.valueDeclaration);
  if (own && ts.isIdentifier(own) && own.getSourceFile() === file) return own;
  return importsIn(file)
    .flatMap(bindingsOf)
    .find((name) => targetOf(name, checker) === symbol);
}
