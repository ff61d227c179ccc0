import { ts } from 'ts-morph';
import { alternativesOf, kindsOf, shapeOf } from '../../syntax/type-shape.js';
import { isOpenEnded } from '../fields/type-agreement.js';
import { isType, type Value } from './named-value.js';

/** Where a value does not fit a type, and why. */
export interface Mismatch {
  /** Such as `.lines[].sku`. */
  readonly path: string;
  readonly reason: string;
}

/** One alternative of a value, as far as a comparison needs to know it. */
export interface Choice {
  readonly value: Value;
  /** `list` for arrays, tuples and sets, `object` for classes and records, `any` where nothing is known, or else the scalar's. */
  readonly kind: string;
  readonly item?: Value | undefined;
}

/** Models are compared down to this depth, so that recursive ones end. */
export const DEEPEST = 5;

const ABSENT = ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Void | ts.TypeFlags.Never;
const KINDS: Readonly<Record<string, string>> = {
  ...{ tuple: 'list', set: 'list', class: 'object', record: 'object', map: 'object' },
  ...{ buffer: 'bytes', opaque: 'any' },
};

function choiceOf(type: ts.Type, checker: ts.TypeChecker): Choice {
  const [kind = 'any'] = kindsOf(shapeOf(type, checker));
  // `{}` and `object` hold anything.
  const isBare =
    kind === 'object' && type.getProperties().length === 0 && !type.getSymbol()?.valueDeclaration;
  const item =
    kind === 'set' ? checker.getTypeArguments(type as ts.TypeReference)[0] : type.getNumberIndexType();
  const isList = kind !== 'any' && checker.isArrayLikeType(type);
  return { value: type, kind: isList ? 'list' : isBare ? 'any' : (KINDS[kind] ?? kind), item };
}

/** The alternatives of a value, without null and undefined. */
export function choicesIn(value: Value, checker: ts.TypeChecker): Choice[] {
  if (!isType(value)) return [{ value, kind: 'list', item: value.item }];
  if (value.isUnion() && isOpenEnded(shapeOf(value, checker))) return [{ value, kind: 'any' }];
  return alternativesOf(value)
    .filter(({ flags }) => !(flags & ABSENT))
    .map((each) => choiceOf(each, checker));
}

function nameOf(value: Value, checker: ts.TypeChecker): string {
  return isType(value) ? checker.typeToString(value) : `${nameOf(value.item, checker)}[]`;
}

/** The mismatch of two values that differ as wholes. */
export function unlike(found: Value, wanted: Value, checker: ts.TypeChecker): Mismatch {
  return { path: '', reason: `is ${nameOf(found, checker)}, not ${nameOf(wanted, checker)}` };
}

/** A mismatch of a part, as one of the whole. */
export function below(step: string, mismatch: Mismatch | undefined): Mismatch | undefined {
  return mismatch && { ...mismatch, path: step + mismatch.path };
}

/** The first mismatch that the test finds. */
export function firstOf<T>(all: readonly T[], test: (each: T) => Mismatch | undefined): Mismatch | undefined {
  for (const each of all) {
    const mismatch = test(each);
    if (mismatch) return mismatch;
  }
  return undefined;
}

/** Nothing if any of them fits, or if there are none. Otherwise the mismatch that lies deepest. */
export function unlessOneFits<T>(
  all: readonly T[],
  test: (each: T) => Mismatch | undefined,
): Mismatch | undefined {
  let deepest: Mismatch | undefined;
  for (const each of all) {
    const mismatch = test(each);
    if (mismatch === undefined) return undefined;
    if (deepest === undefined || mismatch.path.length > deepest.path.length) deepest = mismatch;
  }
  return deepest;
}

/** A mismatch as a clause, such as `lines[].sku is missing`. */
export function clauseOf({ path, reason }: Mismatch): string {
  return `${path.replace(/^\./, '').replace(/^\[\]$/, 'an item') || 'it'} ${reason}`;
}

/** Whether the property is only there because another object literal of a union has it, or is set to undefined. */
export function isNeverSet(property: ts.Symbol, checker: ts.TypeChecker): boolean {
  return (checker.getTypeOfSymbol(property).flags & ts.TypeFlags.Undefined) !== 0;
}

/** Whether an object of the type may lack the property. */
export function isOptional(property: ts.Symbol): boolean {
  return (property.flags & ts.SymbolFlags.Optional) !== 0;
}
