import { ts } from 'ts-morph';
import { classNamedBy, targetOf } from '../syntax/origins.js';
import { takesUndefined, type Shape } from '../syntax/type-shape.js';
import type { Workspace } from './workspace.js';

/** The name in a declared type that the compiler's metadata would evaluate. */
export function reflectedName(
  type: ts.TypeNode | undefined,
  hasStrictNulls: boolean,
): ts.TypeReferenceNode | undefined {
  const isAbsence = (node: ts.TypeNode): boolean => /^(?:null|undefined)$/.test(node.getText());
  const [only, other] =
    type && ts.isUnionTypeNode(type)
      ? type.types.filter((each) => hasStrictNulls || !isAbsence(each))
      : [type];
  return only && !other && ts.isTypeReferenceNode(only) ? only : undefined;
}

/** The name of the class that the metadata of a decorated declaration evaluates, as its own class is defined. */
export function reflectedClass(
  type: ts.TypeNode | undefined,
  workspace: Workspace,
): ts.Identifier | undefined {
  const name = workspace.emitsMetadata ? reflectedName(type, workspace.hasStrictNulls)?.typeName : undefined;
  return name && ts.isIdentifier(name) && classNamedBy(name, workspace.checker) ? name : undefined;
}

/** Whether the metadata tells all that the declared type says. It can for a class, and for these kinds. */
export function isReflected(
  type: ts.TypeNode | undefined,
  shape: Shape,
  kinds: readonly string[],
  workspace: Workspace,
): boolean {
  const { checker, hasStrictNulls, emitsMetadata } = workspace;
  if (!type || !emitsMetadata) return false;
  if (hasStrictNulls && (shape.takesNull || takesUndefined(checker.getTypeFromTypeNode(type)))) return false;
  if (shape.kind !== 'class') return kinds.includes(shape.kind);
  const name = reflectedName(type, hasStrictNulls);
  return name !== undefined && targetOf(name.typeName, checker) === shape.symbol;
}
