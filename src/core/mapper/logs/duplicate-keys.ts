import { Secrets } from '../../issues/secrets.js';
import { peek } from '../../values/keys.js';
import { isList, isMap, type Dictionary } from '../../values/shapes.js';
import { HIDDEN, hiddenNames } from './hidden-keys.js';

/** MongoDB's code for a write that ran into a unique index. */
export const DUPLICATE_KEY = 11_000;

/** The end of the server's message, up to a stack's first frame. The first key stays, as a bulk write names it nowhere else. */
const VALUES = /(dup key: \{ (?:[^\s:]+: )?)[^]*?(?=\n {4}at |$)/g;

/** The text without the values that a duplicate-key message quotes. */
export function withoutDuplicateValues(text: string): string {
  return text.includes('dup key: {') ? text.replace(VALUES, `$1${HIDDEN} }`) : text;
}

/** Where the driver and Mongoose keep the failures of an error, and the documents that were being written. */
const FAILURES = ['cause', 'errorResponse', 'writeErrors', 'err'];
const DOCUMENTS = ['op', 'insertedDocs', 'results', 'mongoose'];
const TEXTS = ['stack', 'message', 'errmsg'];

function failuresIn(error: unknown): Dictionary[] {
  const found = new Set([error]);
  const isHolder = (part: unknown): part is Dictionary => typeof part === 'object' && part !== null;
  for (const part of found)
    if (isList(part) || isMap(part)) for (const each of part.values()) found.add(each);
    else if (isHolder(part)) for (const key of FAILURES) found.add(peek(part, key));
  return [...found].filter(isHolder);
}

function unlist(holder: object, key: string): void {
  if (Object.hasOwn(holder, key)) Reflect.defineProperty(holder, key, { enumerable: false });
}

/**
 * Makes a duplicate-key error fit to be logged, and leaves any other as it is. Its messages lose the values of an
 * index that has a secret. Those values and the documents can still be read from it, but it does not list them.
 *
 * @param quotesValues - False hides the values of any index.
 * @param own - The secrets of the model that was written, if that is known.
 */
export function hideDuplicateValues(error: unknown, quotesValues: boolean, own?: Secrets): void {
  const failures = failuresIn(error);
  if (!failures.some((each) => peek(each, 'code') === DUPLICATE_KEY)) return;
  const secrets = new Secrets([...hiddenNames().unlogged, ...(own?.names ?? [])]);
  const textsOf = (failure: object, keys: readonly string[]): [string, string][] =>
    keys.flatMap((key) => {
      const text = Object.hasOwn(failure, key) && peek(failure, key);
      return typeof text === 'string' ? [[key, text]] : [];
    });
  const namesSecret = (failure: object): boolean =>
    textsOf(failure, TEXTS.slice(1)).some(([, text]) =>
      secrets.isMentionedIn(text.split('dup key:').slice(1).join()),
    );
  const hides = !quotesValues || failures.some(namesSecret);
  for (const failure of failures) {
    for (const key of hides ? [...DOCUMENTS, 'keyValue'] : DOCUMENTS) unlist(failure, key);
    for (const [key, text] of hides ? textsOf(failure, TEXTS) : [])
      Reflect.set(failure, key, withoutDuplicateValues(text));
    // The `toJSON` of the driver's `WriteError` names its document.
    const inner = peek(failure, 'err');
    if (typeof inner === 'object' && inner !== null && 'op' in inner)
      Reflect.defineProperty(failure, 'toJSON', { value: () => ({ ...inner }), configurable: true });
  }
}
