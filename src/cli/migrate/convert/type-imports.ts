import { ts } from 'ts-morph';
import { inserting, type Edit } from '../../edit/snippet.js';
import { reflectedName } from '../../project/reflection.js';
import type { Workspace } from '../../project/workspace.js';
import { targetOf } from '../../syntax/origins.js';

/** The types that the compiler's metadata names once the class or the member has a decorator. */
function typesIn(owner: ts.ClassLikeDeclaration | ts.ClassElement): (ts.TypeNode | undefined)[] {
  if (ts.isPropertyDeclaration(owner) || ts.isGetAccessor(owner)) return [owner.type];
  const constructors = ts.isClassLike(owner) ? owner.members.filter(ts.isConstructorDeclaration) : [];
  return constructors.flatMap(({ parameters }) => parameters.map(({ type }) => type));
}

/**
 * Under `isolatedModules`, a type in a decorated signature must be imported as one.
 *
 * @param owners - The classes and members of one file that will have decorators.
 */
export function typeImportEdits(
  owners: readonly (ts.ClassLikeDeclaration | ts.ClassElement)[],
  { program, checker, emitsMetadata }: Workspace,
): Edit[] {
  if (!emitsMetadata || !program.getCompilerOptions().isolatedModules) return [];
  const places = owners
    .filter((owner) => !ts.canHaveDecorators(owner) || !ts.getDecorators(owner))
    .flatMap(typesIn)
    .flatMap((type) => reflectedName(type, false)?.typeName ?? [])
    .filter((name) => ((targetOf(name, checker)?.flags ?? ts.SymbolFlags.Value) & ts.SymbolFlags.Value) === 0)
    .flatMap((name) => checker.getSymbolAtLocation(name)?.declarations ?? [])
    .filter((each) => ts.isImportSpecifier(each) || (ts.isImportClause(each) && !each.namedBindings))
    .filter((each) => !ts.isTypeOnlyImportDeclaration(each));
  return [...new Set(places)].map((each) => inserting(each.getStart(), ['type ']));
}
