import { ts } from 'ts-morph';
import { decorating, inPlaceOf } from '../../edit/placement.js';
import { copy, decorator, inserting, snippet, type Edit, type Snippet } from '../../edit/snippet.js';
import { decoratorsOf, isOurs, type DecoratorUse } from '../../syntax/decorators.js';
import { membersOf, type ClassNode, type Member } from '../../syntax/heritage.js';
import { shapeOf, takesUndefined, type Shape } from '../../syntax/type-shape.js';

/** What a property declares, and what its decorators say. */
export interface FieldFacts {
  readonly member: Member;
  readonly declared: Shape;
  readonly mayBeAbsent: boolean;
  /** The type argument of `@Field`. */
  readonly typeArgument: ts.Expression | undefined;
  /** What `@Enum`, or else that argument, gives. */
  readonly given: Shape | undefined;
  find(...names: string[]): DecoratorUse | undefined;
}

/** The `T` of the `FieldDecorator<T>` that a decorator's call gives. */
function typeGivenBy({ node, name }: DecoratorUse, checker: ts.TypeChecker): Shape {
  const result = checker.getTypeAtLocation(node.expression);
  const [type] =
    result.getSymbol()?.name === 'FieldDecorator' ? checker.getTypeArguments(result as ts.TypeReference) : [];
  const shape: Shape = type ? shapeOf(type, checker) : { kind: 'any' };
  // With `each`, @Enum fits every kind of collection.
  const list =
    name === 'Enum' && shape.kind === 'union' ? shape.members.find(({ kind }) => kind === 'list') : undefined;
  return list ?? shape;
}

/** Whether a decorator's argument is its options, and so neither a class nor a type of the mapper's. */
export function isOptions(argument: ts.Expression, checker: ts.TypeChecker): boolean {
  const type = checker.getTypeAtLocation(argument);
  const isCallable = type.getCallSignatures().length + type.getConstructSignatures().length > 0;
  return (
    !isCallable &&
    !type.getProperty('~value') &&
    !type.getProperty('prototype') &&
    shapeOf(type, checker).kind === 'object'
  );
}

/** The class's own members that have our decorators, without those that `@Ignore` leaves out altogether. */
export function fieldsOf(node: ClassNode, checker: ts.TypeChecker): FieldFacts[] {
  return membersOf(node).flatMap((member) => {
    const uses = decoratorsOf(member, checker).filter(isOurs);
    const find = (...names: string[]): DecoratorUse | undefined =>
      uses.find(({ name }) => names.includes(name));
    const isIgnored = find('Ignore')?.args.length === 0 || uses.every(({ name }) => name === 'Ignore');
    // What is borrowed decides the type, presence and null of a field that names no type of ours.
    if (isIgnored || (find('borrow') && !find('Field', 'Enum'))) return [];
    const type = checker.getTypeAtLocation(member);
    const [first] = find('Field')?.args ?? [];
    const typeArgument = first && !isOptions(first, checker) ? first : undefined;
    const source = find('Enum') ?? (typeArgument && find('Field'));
    const given = source && typeGivenBy(source, checker);
    const mayBeAbsent = member.questionToken !== undefined || takesUndefined(type);
    return [{ member, find, typeArgument, given, mayBeAbsent, declared: shapeOf(type, checker) }];
  });
}

/** Whether the field has no key or type of its own, so that the usual rules do not hold. */
export function isKeyless(field: FieldFacts): boolean {
  return field.find('Rest', 'Source', 'Combine') !== undefined;
}

/** Gives the field this type, in its `@Field` if it has one. */
export function settingType({ member, typeArgument, ...field }: FieldFacts, type: Snippet): Edit {
  const existing = field.find('Field');
  if (!existing) return decorating(member, [decorator('Field', type)]);
  if (typeArgument) return inPlaceOf(typeArgument, [type]);
  const [options] = existing.args;
  return options
    ? inserting(options.getStart(), snippet`${type}, `)
    : inPlaceOf(existing.node, [snippet`@${copy(existing.callee)}(${type})`]);
}
