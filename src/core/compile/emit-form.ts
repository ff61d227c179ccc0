import { isPlainObject } from '../values/shapes.js';
import { hasSteps, isFlatValue, nestForm } from '../walk/nest-form.js';
import { join, js, type Code } from './code.js';
import type { Compilable } from './compilable.js';
import type { Emitter } from './emitter.js';

/**
 * The code for the top of a form. Nesting it makes a copy, which most queries do not need: their values are text, and
 * their keys have no steps.
 */
export function emitForm(emitter: Emitter, node: Compilable): Code {
  const nest = (form: unknown): unknown =>
    nestForm(form, emitter.settings.limits.maxDepth, (key) => node.takesKey?.(key) ?? false);
  const [key, isFlat] = [emitter.name(), emitter.local(js`${emitter.constant(isPlainObject)}(v)`)];
  const declared = node.formKeys?.() ?? [];
  const known = declared.map((each) => js`${key} !== ${each} && `);
  const keys = emitter.local(js`${isFlat} ? Object.keys(v) : undefined`);
  // A query from Express has no prototype, which makes a loop over it slow. If each key is a declared one with text, none is needed.
  const texts = join(
    [js`0`, ...declared.map((each) => js`(typeof v[${each}] === 'string' ? 1 : 0)`)],
    js` + `,
  );
  emitter.block(js`if (${isFlat} && ${keys}.length !== ${texts}) for (const ${key} of ${keys})`, () => {
    const value = emitter.local(js`v[${key}]`);
    const isOdd = js`typeof ${value} !== 'string' && !${emitter.constant(isFlatValue)}(${value})`;
    emitter.line(
      js`if ((${isOdd}) || (${join(known, js``)}${emitter.constant(hasSteps)}(${key}))) { ${isFlat} = false; break; }`,
    );
  });
  return emitter.decode(node, emitter.local(js`${isFlat} ? v : ${emitter.constant(nest)}(v)`));
}
