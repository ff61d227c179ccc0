import { DefinitionError } from '../../issues/errors.js';
import { ifKnownQuietly } from '../../models/instances/unknown-members.js';
import { cached } from '../../values/cache.js';
import { peek } from '../../values/keys.js';
import { objectsIn } from '../../values/parts.js';
import { withholderOf } from '../../values/relations.js';
import { isContainer, isPlainObject, type Class } from '../../values/shapes.js';
import { isComputed } from '../creators.js';
import { hiddenPropertiesOf, modelClasses } from '../model-classes.js';
import { fieldRecordsOf } from '../read-metadata.js';

// A model that cannot be masked may still have been copied. A copy is told by its keys, which is a guess, so it is
// only ever refused: nothing is taken out of it.

/** The plain objects in a result, at any depth. */
const plainObjectsIn = (result: unknown): object[] => objectsIn(result, isContainer).filter(isPlainObject);

/**
 * Whether a plain object in the result has one of the hidden keys, and all the others.
 *
 * @param original - If it is given, a text or a number under a hidden key counts only if it is this object's.
 */
export function holdsCopy(
  result: unknown,
  hidden: readonly string[],
  others: readonly string[],
  original?: object,
): boolean {
  const isCopied = (object: object, key: string): boolean => {
    if (!Object.hasOwn(object, key)) return false;
    const own = original && ifKnownQuietly(() => peek(original, key));
    return !original || typeof own === 'object' || peek(object, key) === own;
  };
  return plainObjectsIn(result).some(
    (object) =>
      hidden.some((key) => isCopied(object, key)) && others.every((key) => Object.hasOwn(object, key)),
  );
}

/** The error for a result that may hold hidden fields. */
export function copyRefusal(copier: string, model: string): DefinitionError {
  return new DefinitionError(
    `${copier} may have copied the hidden fields of ${model}. Have it return the instance itself.`,
  );
}

const required = new WeakMap<Class, readonly string[]>();

/** The properties that every instance of the class has. */
function requiredOf(type: Class): readonly string[] {
  return cached(required, type, () =>
    [...fieldRecordsOf(type)]
      .filter(([property, { declared, optional }]) => declared && !optional && !isComputed(type, property))
      .map(([property]) => property),
  );
}

/** For the result of code that holds what we cannot see: refuses an object that has all the keys of a model, a hidden one too. */
export function refuseUnseenCopies(result: unknown, view: () => readonly string[], copier: string): void {
  // A document under `hiddenBy` takes out its own hidden keys when it is written.
  for (const object of plainObjectsIn(result).filter((each) => !withholderOf(each))) {
    const has = (key: string): boolean => Object.hasOwn(object, key);
    const copied = modelClasses().find((type) => {
      const hidden =
        requiredOf(type).length > 0 && requiredOf(type).every(has) ? hiddenPropertiesOf(type, view()) : [];
      return hidden.some(has) && requiredOf(type).some((key) => !hidden.includes(key));
    });
    if (copied) throw copyRefusal(copier, `a ${copied.name}`);
  }
}
