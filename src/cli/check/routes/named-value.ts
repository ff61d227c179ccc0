import { ts } from 'ts-morph';
import { builtInName } from '../../syntax/origins.js';

/** The values of one of the mapper's types: a TypeScript type, or a list of such values. */
export type Value = ts.Type | { readonly item: Value };

const DEEPEST = 8;

function primitiveOf(constructor: ts.Type, checker: ts.TypeChecker): ts.Type | undefined {
  const name = builtInName(constructor.getSymbol());
  if (name === 'StringConstructor') return checker.getStringType();
  if (name === 'NumberConstructor') return checker.getNumberType();
  if (name === 'BooleanConstructor') return checker.getBooleanType();
  return name === 'BigIntConstructor' ? checker.getBigIntType() : undefined;
}

/** The type of a property, if there is one. */
export function propertyType(owner: ts.Type, name: string, checker: ts.TypeChecker): ts.Type | undefined {
  const property = owner.getProperty(name);
  return property && checker.getTypeOfSymbol(property);
}

/** A generic class's `prototype` has `any` for its parameters. Any other function's is `any` itself. */
function instanceMadeBy(type: ts.Type, checker: ts.TypeChecker): ts.Type | undefined {
  const prototype = propertyType(type, 'prototype', checker);
  return prototype && !(prototype.flags & ts.TypeFlags.Any)
    ? prototype
    : type.getConstructSignatures()[0]?.getReturnType();
}

/** What `Infer` gives for an expression of this type, such as `[User]` or `t.int`. It is `any` where that is not known. */
export function valueNamedBy(type: ts.Type, checker: ts.TypeChecker, depth: number = 0): Value {
  const unknown = checker.getAnyType();
  if (depth > DEEPEST || type.isUnion() || type.flags & ts.TypeFlags.Any) return unknown;
  const carrier = propertyType(type, '~value', checker);
  if (carrier) return propertyType(carrier, 'type', checker) ?? unknown;
  if (checker.isArrayLikeType(type))
    return { item: valueNamedBy(type.getNumberIndexType() ?? unknown, checker, depth + 1) };
  const made = primitiveOf(type, checker) ?? instanceMadeBy(type, checker);
  if (made) return made;
  const later = type.getCallSignatures()[0]?.getReturnType();
  return later ? valueNamedBy(later, checker, depth + 1) : unknown;
}

/** Whether the value is a TypeScript type, and no list that was written as `[type]`. */
export function isType(value: Value): value is ts.Type {
  return 'flags' in value;
}

/** An expression as one line, for a message. */
export function oneLine(node: ts.Node): string {
  return node.getText().replace(/\s+/g, ' ');
}
