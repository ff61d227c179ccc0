import { ts } from 'ts-morph';
import { hasDecorator } from '../../syntax/decorators.js';
import { lineageOf, type ClassNode } from '../../syntax/heritage.js';
import { shapeOf, takesUndefined } from '../../syntax/type-shape.js';
import {
  below,
  choicesIn,
  DEEPEST,
  firstOf,
  isOptional,
  unlessOneFits,
  unlike,
  type Choice,
  type Mismatch,
} from './mismatch.js';
import { isType, type Value } from './named-value.js';

const classOf = (type: ts.Type): ClassNode | undefined =>
  type.getSymbol()?.declarations?.find(ts.isClassLike);

/** Whether reading the first class may give the second. */
function isSubtype(given: ts.Type, declared: ts.Type, checker: ts.TypeChecker): boolean {
  const [base, own] = [classOf(given), classOf(declared)];
  if (!base || !own || !lineageOf(own, checker).includes(base)) return false;
  return lineageOf(base, checker).some((each) => hasDecorator(each, ['Subtypes'], checker));
}

function objectMismatch(
  given: ts.Type,
  declared: ts.Type,
  checker: ts.TypeChecker,
  depth: number,
): Mismatch | undefined {
  const [ours, theirs] = [given.getStringIndexType(), declared.getStringIndexType()];
  if (ours && theirs) return below('[]', argumentMismatch(ours, theirs, checker, depth + 1));
  if (ours ?? isSubtype(given, declared, checker)) return undefined;
  // A brand, a method or a private member is nothing that a client sends.
  const wanted = declared
    .getProperties()
    .filter(({ name, flags }) => !(flags & ts.SymbolFlags.Method) && !/^(?:__|#)/.test(name));
  const mismatch = firstOf(wanted, (property) => {
    const [found, path] = [given.getProperty(property.name), `.${property.name}`];
    const type = checker.getTypeOfSymbol(property);
    const isNeeded = !isOptional(property) && !takesUndefined(type);
    if (found === undefined) return isNeeded ? { path, reason: 'is missing' } : undefined;
    if (isNeeded && isOptional(found)) return { path, reason: 'may be absent' };
    return below(path, argumentMismatch(checker.getTypeOfSymbol(found), type, checker, depth + 1));
  });
  const sharesNothing = wanted.length > 0 && !wanted.some(({ name }) => given.getProperty(name));
  return mismatch ?? (sharesNothing ? unlike(given, declared, checker) : undefined);
}

function choiceMismatch(
  given: Choice,
  declared: Choice,
  checker: ts.TypeChecker,
  depth: number,
): Mismatch | undefined {
  if (given.kind === 'any' || declared.kind === 'any') return undefined;
  const [ours, theirs] = [given.value, declared.value as ts.Type];
  if (isType(ours) && checker.isTypeAssignableTo(ours, theirs)) return undefined;
  const isIterable =
    given.kind === 'list' && theirs.getProperties().some(({ name }) => name.startsWith('__@iterator'));
  if (isIterable && declared.kind === 'object') return undefined;
  const isSet = (value: Value): boolean => isType(value) && shapeOf(value, checker).kind === 'set';
  // Nothing has checked that the value is one of those that the declared type names.
  const isNarrower = shapeOf(theirs, checker).kind === 'values';
  if (given.kind !== declared.kind || isSet(ours) !== isSet(theirs)) return unlike(ours, theirs, checker);
  const [isMap, wantsMap] = [ours, theirs].map(
    (each) => isType(each) && shapeOf(each, checker).kind === 'map',
  );
  if (wantsMap ? !isMap : isMap && theirs.getStringIndexType()) return unlike(ours, theirs, checker);
  if (isNarrower)
    return isType(ours) && ours.isLiteral() && theirs.isLiteral() && ours.value === theirs.value
      ? undefined
      : unlike(ours, theirs, checker);
  if (given.kind === 'list')
    return (
      given.item &&
      declared.item &&
      below('[]', argumentMismatch(given.item, declared.item as ts.Type, checker, depth + 1))
    );
  return given.kind === 'object' && isType(ours) ? objectMismatch(ours, theirs, checker, depth) : undefined;
}

/**
 * Why a value that is read by one of the mapper's types may not be what a parameter declares. It is more lenient than the
 * compiler: brands do not count, and neither do null and undefined.
 */
export function argumentMismatch(
  given: Value,
  declared: ts.Type,
  checker: ts.TypeChecker,
  depth: number = 0,
): Mismatch | undefined {
  if (depth > DEEPEST || (isType(given) && checker.isTypeAssignableTo(given, declared))) return undefined;
  const wanted = choicesIn(declared, checker);
  const mismatch = firstOf(choicesIn(given, checker), (each) =>
    unlessOneFits(wanted, (other) => choiceMismatch(each, other, checker, depth)),
  );
  return mismatch?.path === '' ? unlike(given, declared, checker) : mismatch;
}
