import { store } from '../../metadata/store.js';
import { lineageOf } from '../../values/lineage.js';
import { isObject, type Class } from '../../values/shapes.js';
import { fieldRecordsOf, recordsOf } from '../read-metadata.js';

const NEST_OPTIONAL = 'optional:properties_metadata';

/** Nest's `PartialType`, `PickType`, `OmitType` and `IntersectionType` all call this in the class that they make. */
const MAPPED_TYPE = /^class (?:Partial|Pick|Omit|Intersection)\w*[^]*inheritPropertyInitializers/;

/** Whether one of Nest's mapped types made the class or an ancestor. */
export function extendsMappedType(type: Class): boolean {
  return lineageOf(type).some(
    (each) =>
      /^(?:Partial|Pick|Omit|Intersection)/.test(each.name) &&
      MAPPED_TYPE.test(Function.prototype.toString.call(each)),
  );
}

/** The fault of such a class. It reads after the class's name. */
export const MAPPED_TYPE_FAULT =
  "is made with Nest's PartialType, PickType, OmitType or IntersectionType, which drop strict-mapper's fields. " +
  'Use partialOf, pickOf, omitOf or intersectionOf from strict-mapper.';

/** Asks class-validator's storage. That is a global, which is made when the first of its decorators runs. */
export function askValidatorStorage(method: string, ...args: unknown[]): unknown[] {
  const storage: unknown = Reflect.get(globalThis, 'classValidatorMetadataStorage');
  return isObject(storage) ? (storage[method] as (...args: unknown[]) => unknown[])(...args) : [];
}

/** The rules that class-validator holds for the class, or for one that it was derived from. */
export function classValidatorRules(type: Class): { readonly property: string; readonly rule: string }[] {
  type Use = Record<'propertyName' | 'type', string> & { readonly name?: string };
  // On a class with `@borrow()`, they all run.
  if (store.borrowing?.keepsOldRules(type)) return [];
  const own = askValidatorStorage('getTargetValidationMetadatas', type, '', true, false) as Use[];
  const bases = recordsOf(type).flatMap(({ derivedFrom = [] }) => derivedFrom);
  const fields = fieldRecordsOf(type);
  return [
    ...own.map(({ propertyName, name, type: kind }) => ({ property: propertyName, rule: name ?? kind })),
    ...bases.flatMap(classValidatorRules).filter(({ property }) => fields.has(property)),
  ];
}

/** The properties that carry Nest's `Optional`, which editors import by mistake for ours. */
export function withNestOptional(type: Class): string[] {
  const properties: unknown = Reflect.getMetadata(NEST_OPTIONAL, type);
  if (!Array.isArray(properties)) return [];
  const fields = fieldRecordsOf(type);
  return properties.filter(
    (property): property is string =>
      typeof property === 'string' && fields.get(property)?.optional === undefined,
  );
}
