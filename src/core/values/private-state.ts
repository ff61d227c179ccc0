import { cached } from './cache.js';
import { lineageOf } from './lineage.js';
import type { Class } from './shapes.js';

// Private fields cannot be listed or copied from outside, but a class's source shows that it has them.
const PRIVATE_FIELD = /\.#[\w$]+(?![\w$(])/g;
/** What tsc, swc, Babel and esbuild make of a private field for an older target. */
const LOWERED = /class_?private_?field|__private(?:Get|Add)/i;
/** One use of it: the helper's verb, then the object and the field's variable, which Babel puts the other way round. */
const LOWERED_USE =
  /[\w$.]*(?:class_?private_?field_?|__private)(get|set|update|wrapper|loose_?base)[\w.)]*\(([\w$]+), ?([\w$]+)(, ?["']m["'])?/gi;

const verdicts = new WeakMap<Class, boolean>();

/** The source of a class or a function, with its private fields spelt as they were before it was compiled. */
export function sourceText(code: unknown): string {
  if (typeof code !== 'function') return '';
  return Function.prototype.toString
    .call(code)
    .replace(LOWERED_USE, (_, verb: string, first: string, second: string, isMethod?: string) => {
      const [object, name] = second.startsWith('_') ? [first, second] : [second, first];
      return `${object}.#${name}${isMethod ? '(' : /set/i.test(verb) ? ' = ' : ' '}`;
    });
}

/** The private fields that a class or a function uses. */
export function privateFieldsIn(code: unknown): string[] {
  return sourceText(code).match(PRIVATE_FIELD) ?? [];
}

/** The first group of each match in a function's source. */
export function membersIn(code: unknown, pattern: RegExp): string[] {
  return Array.from(sourceText(code).matchAll(pattern), ([, name = '']) => name);
}

/** Whether the class or an ancestor uses a `#private` field. */
export function hasPrivateState(type: Class): boolean {
  return cached(verdicts, type, () =>
    lineageOf(type).some((each) => privateFieldsIn(each).length > 0 || LOWERED.test(sourceText(each))),
  );
}
