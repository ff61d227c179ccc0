import { isDoc, type Doc, type Value } from './bson.js';
import { fail } from './errors.js';
import { Options } from './options.js';
import { follow, withElements } from './paths.js';

const fold = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
const wordsOf = (text: string): string[] => text.match(/[\p{L}\p{N}_]+/gu) ?? [];

/** `$text` over the paths of the text index. Words match whole: there is no stemming, and no list of stop words. */
export function compileText(operand: Value, paths: readonly string[]): (document: Value) => boolean {
  const fields: Doc = isDoc(operand) ? operand : fail(2, '$text expects an object');
  const search = fold(new Options(fields, '$text', ['$search']).text('$search'));
  if (!paths.length) fail(27, 'text index required for $text query');
  const terms = [...search.matchAll(/(-?)(?:"([^"]*)"|([^\s"]+))/g)].map(([, minus, phrase, bare]) => ({
    isNegated: minus === '-',
    phrase,
    words: wordsOf(phrase ?? bare ?? ''),
  }));
  return (document) => {
    const texts = paths
      .flatMap((path) => follow({ value: document }, path.split('.')).flatMap(withElements))
      .flatMap(({ value }) => (typeof value === 'string' ? [fold(value)] : []));
    const present = new Set(texts.flatMap(wordsOf));
    const hasAny = (words: string[]): boolean => words.some((word) => present.has(word));
    return (
      terms.some(({ isNegated, words }) => !isNegated && hasAny(words)) &&
      terms.every(({ isNegated, phrase, words }) =>
        phrase === undefined
          ? !(isNegated && hasAny(words))
          : texts.some((text) => text.includes(phrase)) !== isNegated,
      )
    );
  };
}
