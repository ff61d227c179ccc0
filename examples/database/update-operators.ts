import { isDoc, typeOf, type Value } from './bson.js';
import { compare } from './compare.js';
import { fail, refuse } from './errors.js';
import { compileCondition, compileFilter, hasOperators, isRegex, testsElement } from './filter.js';
import { add, isNumeric } from './numbers.js';
import { Options } from './options.js';

/** From a field's value to its next one. Undefined is a missing field. */
export type Change = (current: Value | undefined) => Value | undefined;

function itemsOf(name: string, operand: Value): Value[] {
  if (!isDoc(operand) || !(hasOperators(operand) || operand.has('$each'))) return [operand];
  return new Options(operand, name, ['$each']).list('$each');
}

/** A document is a filter on each element's fields, and not a value to be equal to. */
function pulls(operand: Value): (element: Value) => boolean {
  if (isDoc(operand) && !testsElement(operand)) {
    const filter = compileFilter(operand);
    return (element) => isDoc(element) && filter(element);
  }
  if (!isDoc(operand) && !isRegex(operand)) return (element) => compare(element, operand) === 0;
  const condition = compileCondition(operand);
  return (value) => condition([{ value }]);
}

export function compileChange(name: string, path: string, operand: Value): Change {
  const listOf = (current: Value = []): Value[] =>
    Array.isArray(current)
      ? current
      : fail(2, `${name} needs an array, but '${path}' is of type ${typeOf(current)}`);
  switch (name) {
    case '$set':
    case '$setOnInsert':
      return () => operand;
    case '$unset':
      return () => undefined;
    case '$min':
      return (current) => (current === undefined || compare(operand, current) < 0 ? operand : current);
    case '$max':
      return (current) => (current === undefined || compare(operand, current) > 0 ? operand : current);
    case '$inc':
      if (!isNumeric(operand)) fail(14, `Cannot increment '${path}' with a non-numeric argument`);
      return (current) => {
        if (current === undefined) return operand;
        if (!isNumeric(current))
          fail(14, `Cannot apply $inc to '${path}', of non-numeric type ${typeOf(current)}`);
        return (
          add(current, operand) ?? fail(2, `Failed to apply $inc to '${path}': the sum overflows a long`)
        );
      };
    case '$push': {
      const items = itemsOf(name, operand);
      return (current) => [...listOf(current), ...items];
    }
    case '$addToSet': {
      const items = itemsOf(name, operand);
      return (current) =>
        items.reduce<Value[]>(
          (list, item) => (list.some((each) => compare(each, item) === 0) ? list : [...list, item]),
          listOf(current),
        );
    }
    case '$pull': {
      const isPulled = pulls(operand);
      return (current) =>
        current === undefined ? undefined : listOf(current).filter((each) => !isPulled(each));
    }
    default:
      return refuse(`the update operator ${name}`);
  }
}
