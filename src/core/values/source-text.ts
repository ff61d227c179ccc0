import { cached } from './cache.js';
import { lineageOf } from './lineage.js';
import type { Class } from './shapes.js';

// Private fields cannot be listed, watched or copied from outside, but a class's source shows that it has them.
// docs/architecture.md lists what is guessed from source, and what happens when a guess is wrong.

const PRIVATE_FIELD = /\.#[\w$]+(?![\w$(])/g;
/** What tsc, swc, Babel and esbuild make of a private field for an older target. */
const LOWERED = /class_?private_?field|__private(?:Get|Add)/i;
/** One use of a lowered private field: the helper's verb, then the object and the field's variable, which Babel puts the other way round. */
const LOWERED_USE =
  /[\w$.]*(?:class_?private_?field_?|__private)(get|set|update|wrapper|loose_?base)[\w.)]*\(([\w$]+), ?([\w$]+)(, ?["']m["'])?/gi;

/**
 * A use after a minifier has renamed the helpers, when only its shape is left: `f(this,x`, Babel's `f(x,this`, or tsc's
 * `x.set(this`. What follows tells a method from a read, and a read from a write.
 */
const MINIFIED_USE =
  /(?<![\w$.])(?:[\w$]{1,3}\((?:this,([\w$]{1,3})|([\w$]{1,3}),this)|([\w$]{1,3})\.set\(this)(?:(,"[ma]"|,[\w$]+\)\.call\(this)|((?:,"f")?\))|,)/g;

/** State that the author keeps in a WeakMap by hand is as private as a field. */
const WEAK_MAP_USE = /([\w$]+)\.(get|set)\(this(?:\)|,)/g;

const verdicts = new WeakMap<Class, boolean>();

/**
 * Other calls have that shape too. In a class, a field's variable is one that is both set up and used, and that is no
 * parameter of the constructor.
 */
function fieldTestFor(classSource: string): (name: string) => boolean {
  const uses = [...classSource.matchAll(MINIFIED_USE)].map((use) => (use[4] ? '' : use.slice(1, 4).join('')));
  const parameters = /constructor\(([^)]*)/.exec(classSource)?.[1]?.split(/[^\w$]/) ?? [];
  return (name) => uses.indexOf(name) < uses.lastIndexOf(name) && !parameters.includes(name);
}

function withMinifiedFields(source: string): string {
  const isField = /^class\b/.test(source) ? fieldTestFor(source) : (): boolean => true;
  return source.replace(MINIFIED_USE, (use: string, ...groups: (string | undefined)[]) => {
    const [name, isMethod, isRead] = [groups.slice(0, 3).join(''), groups[3], groups[4]];
    return !isMethod && isField(name) ? `this.#${name}${isRead ? ' ' : ' = '}` : use;
  });
}

/** The source of a class or a function, with its private fields spelt as they were before it was compiled. */
export function sourceText(code: unknown): string {
  if (typeof code !== 'function') return '';
  return withMinifiedFields(
    Function.prototype.toString
      .call(code)
      .replace(LOWERED_USE, (_, verb: string, first: string, second: string, isMethod?: string) => {
        const [object, name] = second.startsWith('_') ? [first, second] : [second, first];
        return `${object}.#${name}${isMethod ? '(' : /set/i.test(verb) ? ' = ' : ' '}`;
      }),
  ).replace(WEAK_MAP_USE, (_, name: string, verb: string) => `this.#${name}${verb === 'set' ? ' = ' : ' '}`);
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

/** The start of an arrow function with no parameter or one plain one, such as `(self) =>`. */
const SHORT_ARROW = /^(?:async\s*)?(?:\(\s*\)|([\w$]+|\(\s*(?:[\w$]+|\{[\w$\s,]*\})\s*\)))\s*=>/;

/** Whether a function may get at this argument. The language gives a short arrow no way to, and any other is taken to. */
export function takesArgument(code: unknown, position: number): boolean {
  const match = SHORT_ARROW.exec(sourceText(code));
  return match === null || (position === 0 && match[1] !== undefined);
}
