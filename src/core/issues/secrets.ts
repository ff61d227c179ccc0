import { processWide } from '../values/cache.js';
import { suggest } from './suggest.js';

const fold = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** A name that matches every key. It is used for a write-only `@Rest`, whose secrets can stand under any key. */
export const ANY_KEY = '\0any';
const LONGEST_NAME = 200;
const KEY_BEFORE_VALUE = /[:=](?<=([^\s"'&=:{,?\\]{1,200})\\{0,7}["']?\s?.)/g;

/**
 * The names of the write-only fields of a type. The walk knows which field it is in, but the JSON reader, the
 * other alternatives of a union and an excerpt do not, so they go by name, in any case and with any separators.
 */
export class Secrets {
  readonly coversAnyKey: boolean;
  private readonly folded: readonly string[];

  constructor(readonly names: readonly string[]) {
    this.coversAnyKey = names.includes(ANY_KEY);
    this.folded = [...new Set(names.map(fold))];
  }

  isKey(step: string | number): boolean {
    return (
      typeof step === 'string' &&
      (this.coversAnyKey || (step.length <= LONGEST_NAME && this.folded.includes(fold(step))))
    );
  }

  /** Whether the key is a secret's, or may be a misspelling of one. */
  isNearKey(key: string): boolean {
    return this.isKey(key) || suggest(key, this.names) !== undefined;
  }

  isMentionedIn(text: string): boolean {
    const folded = fold(text);
    return this.coversAnyKey || this.folded.some((name) => folded.includes(name));
  }

  /** Whether the text is itself JSON or a query string that gives a secret. */
  isEncodedIn(text: string): boolean {
    for (const [, key = ''] of text.matchAll(KEY_BEFORE_VALUE)) if (this.isKey(key)) return true;
    return false;
  }
}

/** The secrets of the type that each issue is about, for `formatIssues`. Keyed by `params`, which outlives a rewording. */
export const secretsOfIssues: WeakMap<object, Secrets> = processWide('secrets.1', () => new WeakMap());
