import { ts } from 'ts-morph';
import { cached, closure } from '../../core/internal.js';
import { bindingsOf, importsIn, isTypeOnly } from './imports.js';
import { targetOf } from './origins.js';

/** Knows which classes may not exist yet when another's decorators run. */
export class LoadOrder {
  private readonly direct = new Map<ts.SourceFile, ts.SourceFile[]>();
  private readonly reached = new Map<ts.SourceFile, Set<ts.SourceFile>>();

  constructor(private readonly checker: ts.TypeChecker) {}

  /** The source files that a file imports at run time. */
  importsOf(file: ts.SourceFile): ts.SourceFile[] {
    const targetsOf = (statement: ts.Statement): ts.SourceFile[] => {
      if (!ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement)) return [];
      if (!statement.moduleSpecifier || !this.isLoaded(statement)) return [];
      const target = this.checker.getSymbolAtLocation(statement.moduleSpecifier)?.valueDeclaration;
      return target && ts.isSourceFile(target) && !target.isDeclarationFile ? [target] : [];
    };
    return cached(this.direct, file, () => file.statements.flatMap(targetsOf));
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
    const statement = importsIn(file).find((each) => bindingsOf(each).some(isTarget));
    const supplier =
      statement && this.checker.getSymbolAtLocation(statement.moduleSpecifier)?.valueDeclaration;
    return (supplier ?? target).getSourceFile();
  }

  private isLoaded(statement: ts.ImportDeclaration | ts.ExportDeclaration): boolean {
    if (ts.isExportDeclaration(statement)) return !statement.isTypeOnly;
    const isValue = (name: ts.Identifier): boolean =>
      !ts.isImportSpecifier(name.parent) ||
      (!name.parent.isTypeOnly && ((targetOf(name, this.checker)?.flags ?? 0) & ts.SymbolFlags.Value) !== 0);
    return !statement.importClause || (!isTypeOnly(statement) && bindingsOf(statement).some(isValue));
  }

  private reachedFrom(start: ts.SourceFile): Set<ts.SourceFile> {
    return cached(this.reached, start, () => new Set(closure([start], (file) => this.importsOf(file))));
  }
}
