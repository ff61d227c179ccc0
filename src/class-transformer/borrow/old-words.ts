/** class-validator's names and messages for what our types and rules refuse. */
import type { Dictionary, Finding } from '../../core/internal.js';

/** A constraint's name, and its message after the property. */
export type Words = readonly [name: string, message: string];

/** By what was expected. */
export const TYPE_WORDS = {
  string: ['isString', 'must be a string'],
  number: ['isNumber', 'must be a number conforming to the specified constraints'],
  integer: ['isInt', 'must be an integer number'],
  boolean: ['isBoolean', 'must be a boolean value'],
  date: ['isDate', 'must be a Date instance'],
  list: ['isArray', 'must be an array'],
  object: ['isObject', 'must be an object'],
  objectId: ['isMongoId', 'must be a mongodb id'],
  defined: ['isDefined', 'should not be null or undefined'],
} as const satisfies Record<string, Words>;

/** For a value that is none of these. */
export const enumWords = (values: readonly unknown[]): Words => [
  'isEnum',
  `must be one of the following values: ${values.join(', ')}`,
];

const FORMAT_WORDS: Readonly<Record<string, Words>> = {
  email: ['isEmail', 'must be an email'],
  url: ['isUrl', 'must be a URL address'],
  uuid: ['isUuid', 'must be a UUID'],
  ipv4: ['isIp', 'must be an ip address'],
  ipv6: ['isIp', 'must be an ip address'],
  date: ['isDateString', 'must be a valid ISO 8601 date string'],
  'date-time': ['isDateString', 'must be a valid ISO 8601 date string'],
};

function boundWords(isMin: boolean, limit: unknown, { unit, exclusive }: Dictionary): Words {
  const text = String(limit);
  if (unit === 'characters') {
    if (!isMin) return ['maxLength', `must be shorter than or equal to ${text} characters`];
    return limit === 1
      ? ['isNotEmpty', 'should not be empty']
      : ['minLength', `must be longer than or equal to ${text} characters`];
  }
  if (unit !== undefined) {
    if (!isMin) return ['arrayMaxSize', `must contain no more than ${text} elements`];
    return limit === 1
      ? ['arrayNotEmpty', 'should not be empty']
      : ['arrayMinSize', `must contain at least ${text} elements`];
  }
  if (/^\d{4}-/.test(text)) {
    const date = String(new Date(text));
    return isMin
      ? ['minDate', `minimal allowed date for $property is ${date}`]
      : ['maxDate', `maximal allowed date for $property is ${date}`];
  }
  if (exclusive && limit === 0)
    return isMin ? ['isPositive', 'must be a positive number'] : ['isNegative', 'must be a negative number'];
  return isMin ? ['min', `must not be less than ${text}`] : ['max', `must not be greater than ${text}`];
}

/** The words for a finding or an issue, if class-validator has any. */
export function wordsFor({ code, params: given }: Pick<Finding, 'code' | 'params'>): Words | undefined {
  const params = given as Dictionary;
  switch (code) {
    case 'missing':
      return TYPE_WORDS.defined;
    case 'invalid_type': {
      const expected = String(params.expected);
      if (/^date/i.test(expected)) return TYPE_WORDS.date;
      return (TYPE_WORDS as Readonly<Record<string, Words>>)[expected];
    }
    case 'invalid_value':
      return enumWords(params.allowed as unknown[]);
    case 'too_small':
      return boundWords(true, params.minimum, params);
    case 'too_big':
      return boundWords(false, params.maximum, params);
    case 'not_multiple':
      return ['isDivisibleBy', `must be divisible by ${String(params.divisor)}`];
    case 'not_unique':
      return ['arrayUnique', "All $property's elements must be unique"];
    case 'invalid_format':
      return params.format === 'pattern'
        ? ['matches', `must match ${String(params.pattern)} regular expression`]
        : FORMAT_WORDS[String(params.format)];
    default:
      return undefined;
  }
}

/** The message, with `$property` in its place. */
export function templateOf([, message]: Words, each: boolean = false): string {
  return `${each ? 'each value in ' : ''}${message.includes('$property') ? '' : '$property '}${message}`;
}
