import { Secrets } from '../../issues/secrets.js';
import { peek } from '../../values/keys.js';
import { isList, isMap, type Dictionary } from '../../values/shapes.js';
import { HIDDEN, hiddenNames } from './hidden-keys.js';

/** MongoDB's code for a write that ran into a unique index. */
export const DUPLICATE_KEY = 11_000;

/** Whether the object is the failure of such a write. */
export const isDuplicate = (failure: object): boolean =>
  [DUPLICATE_KEY, String(DUPLICATE_KEY)].some((code) => code === peek(failure, 'code'));

const OPENING = 'dup key: { ';
const FRAME = '\n    at ';
/** The end of the server's message, up to a stack's first frame. The first key stays, as a bulk write names it nowhere else. */
const VALUES = /(dup key: \{ (?:[^\s:"']+: )?)[^]*?(?=\n {4}at |$)/g;
/** The only wording that tells which fields the values belong to. */
const KEYED = /dup key: \{ [^\s:"']+: /;

/** Any text, without the values that a duplicate-key message in it quotes. */
export function withoutDuplicateValues(text: string): string {
  return text.includes(OPENING) ? text.replace(VALUES, `$1${HIDDEN} }`) : text;
}

/** The keys of a failure's texts. */
export const TEXTS: readonly string[] = ['stack', 'message', 'errmsg'];

/** One of a duplicate's own texts, without values. In an unknown wording they could be anywhere, so only a stack's frames stay. */
export function duplicateText(key: string, text: string): string {
  const end = key === 'stack' && text.includes(FRAME) ? text.indexOf(FRAME) : text.length;
  return text.slice(0, end).includes(OPENING)
    ? withoutDuplicateValues(text)
    : `E11000 duplicate key error: ${HIDDEN}${text.slice(end)}`;
}

/** Where the driver and Mongoose keep the failures of an error, and the documents that were being written. */
const FAILURES = ['cause', 'errorResponse', 'writeErrors', 'err'];
const DOCUMENTS = ['op', 'insertedDocs', 'results', 'mongoose'];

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
 * index that has a secret, or that they do not name in the known way. Those values and the documents can still be read from it, but it does not list them.
 *
 * @param quotesValues - False hides the values of any index.
 * @param own - The secrets of the model that was written, if that is known.
 */
export function hideDuplicateValues(error: unknown, quotesValues: boolean, own?: Secrets): void {
  const failures = failuresIn(error);
  const duplicates = failures.filter(isDuplicate);
  if (duplicates.length === 0) return;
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
  const unknown = duplicates
    .flatMap((failure) => textsOf(failure, TEXTS.slice(1)))
    .filter(([, text]) => text !== '' && !KEYED.test(text));
  const hides = !quotesValues || unknown.length > 0 || failures.some(namesSecret);
  // An error that wraps the failure may repeat its message.
  const withoutRepeats = (text: string): string =>
    unknown.reduce((rest, [key, said]) => rest.replaceAll(said, () => duplicateText(key, said)), text);
  for (const failure of failures) {
    for (const key of hides ? [...DOCUMENTS, 'keyValue'] : DOCUMENTS) unlist(failure, key);
    for (const [key, text] of hides ? textsOf(failure, TEXTS) : [])
      Reflect.set(
        failure,
        key,
        isDuplicate(failure) ? duplicateText(key, text) : withoutDuplicateValues(withoutRepeats(text)),
      );
    // The `toJSON` of the driver's `WriteError` names its document.
    const inner = peek(failure, 'err');
    if (typeof inner === 'object' && inner !== null && 'op' in inner)
      Reflect.defineProperty(failure, 'toJSON', { value: () => ({ ...inner }), configurable: true });
  }
}
