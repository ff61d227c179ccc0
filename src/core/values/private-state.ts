import { cached } from './cache.js';
import { lineageOf } from './lineage.js';
import type { Class } from './shapes.js';

// Private fields cannot be listed or copied from outside, but a class's source shows that it has them.
const PRIVATE_FIELD = /\.#[\w$]+(?![\w$(])/g;
/** What tsc, swc, Babel and esbuild make of a private field for an older target. */
const LOWERED = /class_?private_?field|__private(?:Get|Add)/i;

const verdicts = new WeakMap<Class, boolean>();

function sourceText(code: unknown): string {
  return typeof code === 'function' ? Function.prototype.toString.call(code) : '';
}

/** The private fields that a class or a function uses. */
export function privateFieldsIn(code: unknown): string[] {
  return sourceText(code).match(PRIVATE_FIELD) ?? [];
}

export function hasPrivateState(type: Class): boolean {
  return cached(verdicts, type, () =>
    lineageOf(type).some((each) => privateFieldsIn(each).length > 0 || LOWERED.test(sourceText(each))),
  );
}
