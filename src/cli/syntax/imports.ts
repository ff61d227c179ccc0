import { ts } from 'ts-morph';

/** The import declarations of a file. */
export function importsIn({ statements }: ts.SourceFile): ts.ImportDeclaration[] {
  return statements.filter(ts.isImportDeclaration);
}

/** The specifiers between an import's braces. A default or namespace binding is not among them. */
export function namedImportsOf({ importClause }: ts.ImportDeclaration): readonly ts.ImportSpecifier[] {
  const named = importClause?.namedBindings;
  return named && ts.isNamedImports(named) ? named.elements : [];
}

/** Whether the whole statement is an `import type`. A `type` on one specifier does not count. */
export function isTypeOnly({ importClause }: ts.ImportDeclaration): boolean {
  return importClause?.phaseModifier === ts.SyntaxKind.TypeKeyword;
}

/** The names that an import brings into its file. */
export function bindingsOf({ importClause }: ts.ImportDeclaration): ts.Identifier[] {
  const { name, namedBindings: named } = importClause ?? {};
  const bindings = !named ? [] : ts.isNamedImports(named) ? named.elements : [named];
  return [...(name ? [name] : []), ...bindings.map((each) => each.name)];
}
