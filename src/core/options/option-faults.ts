import { suggest } from '../issues/suggest.js';
import { isList, isObject } from '../values/shapes.js';
import { quote } from '../values/text.js';

/** What an option must be, in words and as a test. */
export type OptionTest = readonly [expected: string, passes: (value: unknown) => boolean];

/** The options that something takes. */
export type OptionTests = Readonly<Record<string, OptionTest>>;

const isText = (value: unknown): boolean => typeof value === 'string';

/** An option that must be one of these values. */
export const oneOf = (...allowed: unknown[]): OptionTest => [
  allowed.map((value) => JSON.stringify(value)).join(' or '),
  (value) => allowed.includes(value),
];
/** An option that is true or false. */
export const FLAG: OptionTest = oneOf(true, false);
/** An option that is a string. */
export const TEXT: OptionTest = ['a string', isText];
/** An option that is a string or a list of strings. */
export const NAMES: OptionTest = [
  'a name or a list of names',
  (value) => isText(value) || (isList(value) && value.every(isText)),
];
/** An option that is a function. */
export const FUNCTION: OptionTest = ['a function', (value) => typeof value === 'function'];
/** An option whose value is checked elsewhere, or not at all. */
export const ANYTHING: OptionTest = ['anything', () => true];

/**
 * What is wrong with the options of a decorator or a type. One that is ignored could switch a safeguard off.
 *
 * @param label - Its name, such as `@Min`.
 */
export function optionFaults(label: string, options: unknown, tests: OptionTests): string[] {
  // `list.map(t.enum)` and the like pass an index.
  if (options === undefined || typeof options === 'number') return [];
  const known = Object.keys(tests);
  if (!isObject(options))
    return [
      known.length === 0
        ? `${label} takes no further argument. Remove it.`
        : `${label} takes its options as an object, with any of ${known.join(', ')}.`,
    ];
  return Object.entries(options).flatMap(([name, value]) => {
    if (value === undefined) return [];
    const test = Object.hasOwn(tests, name) ? tests[name] : undefined;
    if (test) return test[1](value) ? [] : [`the option "${name}" of ${label} must be ${test[0]}.`];
    const near = suggest(name, known);
    const fix = near
      ? `Did you mean "${near}"?`
      : known.length === 0
        ? 'It takes none.'
        : `It takes ${known.join(', ')}.`;
    return [`${label} has no option ${quote(name)}. ${fix}`];
  });
}

/** The fault of a decorator whose first argument is no function, if so. */
export function needsFunction(label: string, first: unknown): string[] {
  return typeof first === 'function' ? [] : [`${label} needs a function as its first argument.`];
}
