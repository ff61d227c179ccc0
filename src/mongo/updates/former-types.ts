/** The condition that a field with `@Formerly` does not hold a value of a former type. */
import {
  cached,
  isList,
  isObject,
  type Dictionary,
  type Field,
  type JsonSchema,
  type Settings,
} from '../../core/internal.js';
import { under } from '../paths/property-paths.js';
import { ownKeysOf, stepsTo, type PathStep } from '../paths/walk.js';
import { buildValidator } from '../schema/validator.js';
import { OnObject, type Precondition } from './preconditions.js';

/** What tells today's type from the former ones. */
interface Difference {
  readonly today: JsonSchema;
  readonly isList: boolean;
  /** The BSON types of former values, if today's have none of them. */
  readonly formerTypes: readonly string[] | undefined;
}

const NUMBERS = ['int', 'long', 'double', 'decimal'];
/** The operators that the server itself refuses on or inside a value of another BSON type, unless that is a list. */
const TYPE_CHECKED = ['$set', '$inc', '$mul', '$bit', '$push', '$addToSet'];
const differences = new WeakMap<Field, Difference>();

const typeOfConstant = (value: unknown): string | undefined =>
  value === null ? 'null' : { string: 'string', number: 'number', boolean: 'bool' }[typeof value as string];

/** The BSON types that a validator takes, with all numbers as one. Undefined among them stands for any. */
function typesOf(schema: unknown): (string | undefined)[] {
  const { bsonType, enum: constants, anyOf, oneOf } = isObject(schema) ? schema : ({} as Dictionary);
  if (bsonType !== undefined)
    return ([bsonType].flat() as string[]).map((type) => (NUMBERS.includes(type) ? 'number' : type));
  const options = anyOf ?? oneOf;
  return isList(constants)
    ? constants.map(typeOfConstant)
    : isList(options)
      ? options.flatMap(typesOf)
      : [undefined];
}

function differenceOf({ node, formerly = [], reader }: Field, settings: Settings): Difference {
  const own = buildValidator(node, settings);
  const types = typesOf(own);
  // A null is read as today's type if that takes it.
  const former = formerly
    .flatMap((each) => typesOf(buildValidator(each, settings)))
    .filter((type) => type !== 'null' || !node.takesNull);
  const known = former.flatMap((type) => (type === undefined || types.includes(type) ? [] : type));
  const isApart = !types.includes(undefined) && known.length > 0 && known.length === former.length;
  const nullIsAbsent = settings.nulls === 'absent' && !reader?.takesNull;
  return {
    today: nullIsAbsent ? { anyOf: [own, { bsonType: 'null' }] } : own,
    isList: types.includes('array'),
    formerTypes: isApart ? [...new Set(known)] : undefined,
  };
}

/** The document's schema for one at this step. A positional operator may stand for any item. */
function fromDocument(end: PathStep, schema: JsonSchema): JsonSchema {
  return stepsTo(end).reduceRight((inner, step): JsonSchema => {
    const keys = ownKeysOf(step);
    if (!step.isItem) return keys.reduceRight((part, key) => ({ properties: { [key]: part } }), inner);
    const index = Number(keys[0]);
    return { items: Number.isNaN(index) ? inner : [...Array.from({ length: index }, () => ({})), inner] };
  }, schema);
}

/** Keeps an operator that depends on the value at this step, or changes a part of it, from a value of a former type. */
export function notFormer(step: PathStep, field: Field, operator: string, settings: Settings): Precondition {
  const {
    today,
    isList: mayBeList,
    formerTypes,
  } = cached(differences, field, () => differenceOf(field, settings));
  const own = ownKeysOf(step);
  if (formerTypes === undefined) {
    // `$jsonSchema` cannot stand inside `$elemMatch`, so its path ends before any positional operator.
    const path = step.keys.join('.').replace(/\.\$.*/s, '');
    return [path, new OnObject(1, () => ({ $jsonSchema: fromDocument(step, today) }))];
  }
  // `$type` also looks at the items of a list.
  const isFormer = { $type: [...formerTypes], ...(mayBeList && { $not: { $type: 'array' } }) };
  const filterAt = (at: string): Dictionary => ({ $nor: [{ [under(at, own.join('.'))]: isFormer }] });
  const isEnforced = TYPE_CHECKED.includes(operator) && !formerTypes.includes('array');
  return [step.keys.join('.'), new OnObject(own.length, filterAt, isEnforced)];
}
