import { ts } from 'ts-morph';
import type { Member } from './heritage.js';
import { bindingsOf, targetOf } from './origins.js';

/** Knows which classes may not exist yet when another's decorators run. */
export class LoadOrder {
  private readonly direct = new Map<ts.SourceFile, ts.SourceFile[]>();
  private readonly reached = new Map<ts.SourceFile, Set<ts.SourceFile>>();

  constructor(private readonly checker: ts.TypeChecker) {}

  /** The source files that one imports at run time. */
  importsOf(file: ts.SourceFile): ts.SourceFile[] {
    const known = this.direct.get(file);
    if (known) return known;
    const found = file.statements.flatMap((statement) => {
      if (!ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement)) return [];
      if (!statement.moduleSpecifier || !this.isLoaded(statement)) return [];
      const target = this.checker.getSymbolAtLocation(statement.moduleSpecifier)?.valueDeclaration;
      return target && ts.isSourceFile(target) && !target.isDeclarationFile ? [target] : [];
    });
    this.direct.set(file, found);
    return found;
  }

  /** Why a class or an enum may be missing at that place, if it may. */
  lateness(target: ts.Node, at: ts.Node): 'is declared later' | 'comes through an import cycle' | undefined {
    const file = at.getSourceFile();
    // A class inside a function is made when that is called, by which time the others exist.
    const maker = ts.findAncestor(ts.findAncestor(at, ts.isClassLike), ts.isFunctionLike);
    if (maker && !ts.findAncestor(target, (each) => each === maker)) return undefined;
    if (target.getSourceFile() === file) return target.pos > at.pos ? 'is declared later' : undefined;
    return this.reachedFrom(this.supplierOf(target, file)).has(file)
      ? 'comes through an import cycle'
      : undefined;
  }

  /** The file that a declaration is imported from. A barrel can be in a cycle that the declaring file is not in. */
  private supplierOf(target: ts.Node, file: ts.SourceFile): ts.SourceFile {
    const isTarget = (name: ts.Identifier): boolean =>
      targetOf(name, this.checker)?.valueDeclaration === target;
    const statement = file.statements
      .filter(ts.isImportDeclaration)
      .find((each) => bindingsOf(each).some(isTarget));
    const supplier =
      statement && this.checker.getSymbolAtLocation(statement.moduleSpecifier)?.valueDeclaration;
    return (supplier ?? target).getSourceFile();
  }

  private isLoaded(statement: ts.ImportDeclaration | ts.ExportDeclaration): boolean {
    if (ts.isExportDeclaration(statement)) return !statement.isTypeOnly;
    const { importClause } = statement;
    if (importClause?.phaseModifier === ts.SyntaxKind.TypeKeyword) return false;
    const named = importClause?.namedBindings;
    if (!named || !ts.isNamedImports(named) || importClause.name) return true;
    return named.elements.some(({ name, isTypeOnly }) => {
      const symbol = this.checker.getSymbolAtLocation(name);
      return !isTypeOnly && symbol && this.checker.getAliasedSymbol(symbol).flags & ts.SymbolFlags.Value;
    });
  }

  private reachedFrom(start: ts.SourceFile): Set<ts.SourceFile> {
    const known = this.reached.get(start);
    if (known) return known;
    const found = new Set([start]);
    for (const file of found) for (const next of this.importsOf(file)) found.add(next);
    this.reached.set(start, found);
    return found;
  }
}

/** The name in a member's type that the compiler's metadata would evaluate. */
export function reflectedName({ type }: Member, hasStrictNulls: boolean): ts.TypeReferenceNode | undefined {
  const isAbsence = (node: ts.TypeNode): boolean => /^(?:null|undefined)$/.test(node.getText());
  const parts =
    type && ts.isUnionTypeNode(type)
      ? type.types.filter((each) => hasStrictNulls || !isAbsence(each))
      : [type];
  const [only] = parts;
  return only && parts.length === 1 && ts.isTypeReferenceNode(only) ? only : undefined;
}
