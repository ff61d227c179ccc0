import { ts } from 'ts-morph';
import type { ClassNode } from '../../syntax/heritage.js';
import type { Analysis } from './analyze-project.js';

/** Generic types can unfold without end. */
const MOST_TYPES = 500;

/**
 * The wanted classes that a value of this type may hold, through lists, interfaces and other classes.
 * A type that is too large to follow may hold any class that is to be converted.
 */
export function reachableClasses(
  start: ts.Type,
  isWanted: (node: ClassNode) => boolean,
  { checker, candidates }: Analysis,
): ClassNode[] {
  const found: ClassNode[] = [];
  const types = new Set([start]);
  const reach = (more: readonly (ts.Type | undefined)[]): void => {
    for (const type of more) if (type) types.add(type);
  };
  for (const type of types) {
    if (types.size > MOST_TYPES) return [...new Set([...found, ...candidates])];
    if (type.isUnionOrIntersection())
      reach(type.types.filter(({ flags }) => !(flags & ts.TypeFlags.Literal)));
    if (!(type.flags & ts.TypeFlags.Object)) continue;
    const declarations = type.getSymbol()?.declarations ?? [];
    const node = declarations.find(ts.isClassLike);
    if ((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference)
      reach(checker.getTypeArguments(type as ts.TypeReference));
    reach([...(type.aliasTypeArguments ?? []), type.getStringIndexType()]);
    if (node && isWanted(node)) found.push(node);
    else if (declarations.some((each) => !each.getSourceFile().isDeclarationFile))
      reach(type.getProperties().map((each) => checker.getTypeOfSymbol(each)));
  }
  return found;
}
