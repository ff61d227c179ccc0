import { ts } from 'ts-morph';
import { keyOf, unwrapped } from './nodes.js';

/** The package's main entry point, as a project imports it. */
export const CORE = 'strict-mapper';
/** The entry point with the decorators and pipes for routes. */
export const NEST = 'strict-mapper/nest';
/** The entry point that has `validatedBy`, and whose import makes class-transformer heed models. */
export const BRIDGE = 'strict-mapper/class-transformer';

/** The package that a name comes from, and what it is called there. */
export interface Origin {
  readonly from: string;
  readonly name: string;
}

const KNOWN =
  /^(?:strict-mapper(?:\/[\w-]+)?$|class-validator(?=\/|$)|class-transformer(?=\/|$)|@nestjs\/[\w-]+)/;
const INSTALLED = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//;

function symbolAt(node: ts.Node, checker: ts.TypeChecker): ts.Symbol | undefined {
  return ts.isShorthandPropertyAssignment(node.parent)
    ? checker.getShorthandAssignmentValueSymbol(node.parent)
    : checker.getSymbolAtLocation(node);
}

function knownPackageOf(declaration: ts.Node): string | undefined {
  const statement = ts.findAncestor(
    declaration,
    (node) => ts.isImportDeclaration(node) || ts.isExportDeclaration(node),
  );
  return KNOWN.exec(keyOf(statement?.moduleSpecifier) ?? '')?.[0];
}

function originOfSymbol(symbol: ts.Symbol | undefined, checker: ts.TypeChecker): Origin | undefined {
  const declaration = symbol?.declarations?.[0];
  if (!symbol || !declaration) return undefined;
  if (ts.isImportSpecifier(declaration) || ts.isExportSpecifier(declaration)) {
    const from = knownPackageOf(declaration);
    if (from !== undefined) return { from, name: (declaration.propertyName ?? declaration.name).text };
  }
  if (symbol.flags & ts.SymbolFlags.Alias)
    return originOfSymbol(checker.getImmediateAliasedSymbol(symbol), checker);
  const from = INSTALLED.exec(declaration.getSourceFile().fileName)?.[1];
  return from === undefined ? undefined : { from, name: symbol.name };
}

/** Follows renamed imports, namespaces and re-exports. The project's own names have no origin. */
export function originOf(node: ts.Node, checker: ts.TypeChecker): Origin | undefined {
  if (ts.isPropertyAccessExpression(node)) {
    const space = symbolAt(node.expression, checker)?.declarations?.[0];
    const from =
      space && (ts.isNamespaceImport(space) || ts.isImportClause(space)) ? knownPackageOf(space) : undefined;
    if (from !== undefined) return { from, name: node.name.text };
  }
  return originOfSymbol(symbolAt(node, checker), checker);
}

/** What a name stands for, behind any imports. */
export function targetOf(node: ts.Node, checker: ts.TypeChecker): ts.Symbol | undefined {
  const symbol = symbolAt(node, checker);
  return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

/** The expression itself, or the value of the constant, function or class that it names. */
export function definitionOf(given: ts.Expression, checker: ts.TypeChecker, depth: number = 0): ts.Node {
  const node = unwrapped(given);
  if (depth > 8 || (!ts.isIdentifier(node) && !ts.isPropertyAccessExpression(node))) return node;
  const declaration = targetOf(node, checker)?.valueDeclaration;
  if (!declaration) return node;
  if (ts.isExportAssignment(declaration)) return definitionOf(declaration.expression, checker, depth + 1);
  if (ts.isFunctionDeclaration(declaration) || ts.isClassDeclaration(declaration)) return declaration;
  const isConstant =
    ts.isVariableDeclaration(declaration) && ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const;
  return isConstant && declaration.initializer
    ? definitionOf(declaration.initializer, checker, depth + 1)
    : node;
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
  return file.statements
    .filter(ts.isImportDeclaration)
    .flatMap(bindingsOf)
    .find((name) => targetOf(name, checker) === symbol);
}

/** The names that an import brings into its file. */
export function bindingsOf({ importClause }: ts.ImportDeclaration): ts.Identifier[] {
  const { name, namedBindings } = importClause ?? {};
  const named = !namedBindings
    ? []
    : ts.isNamedImports(namedBindings)
      ? namedBindings.elements
      : [namedBindings];
  return [...(name ? [name] : []), ...named.map((each) => each.name)];
}
