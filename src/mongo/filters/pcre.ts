import { getKey, isWellFormed } from '../../core/internal.js';

// MongoDB runs patterns with PCRE, which refuses some of JavaScript's syntax and reads some of it differently.

const TOKEN =
  /\\u\{[0-9a-f]+\}|\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|\\u[0-9a-f]{4}|\\x[0-9a-f]{2}|\\p\{[^}]*\}|\\[^]|\[\^?\]|\[\^?|\(\?<[=!]|\{\d*,?\d*\}|[^]/giu;
/** What `\s` matches in JavaScript beyond ASCII. */
const WIDE_SPACES = '\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff';
const MOST_REPEATS = 65_535;

const CATEGORIES: Readonly<Record<string, string>> = {
  Letter: 'L',
  Uppercase_Letter: 'Lu',
  Lowercase_Letter: 'Ll',
  Mark: 'M',
  Number: 'N',
  Decimal_Number: 'Nd',
  Punctuation: 'P',
  Symbol: 'S',
  Separator: 'Z',
};
const SCRIPTS =
  /^(?:Arabic|Armenian|Bengali|Cyrillic|Devanagari|Georgian|Greek|Han|Hangul|Hebrew|Hiragana|Katakana|Latin|Tamil|Thai)$/;

function property(token: string): string | undefined {
  const [, kind = '', name = ''] = /\{(?:(\w+)=)?(\w+)\}/.exec(token) ?? [];
  const isScript = kind === 'Script' || kind === 'sc';
  const known = isScript
    ? SCRIPTS.exec(name)?.[0]
    : kind.startsWith('S') || kind === 'scx'
      ? undefined
      : (/^[LMNPSZC][a-z]?$/.exec(name)?.[0] ?? getKey(CATEGORIES, name));
  return typeof known === 'string' ? `${token.slice(0, 2)}{${known}}` : undefined;
}

function character(token: string): string | undefined {
  const text = String.fromCodePoint(
    ...Array.from(token.matchAll(/[0-9a-f]+/gi), ([digits]) => parseInt(digits, 16)),
  );
  const code = text.codePointAt(0) ?? 0;
  return code < 0x80 ? `\\x${code.toString(16).padStart(2, '0')}` : isWellFormed(text) ? text : undefined;
}

function escape(token: string, inClass: string | undefined, isUnicode: boolean): string | undefined {
  if (/^\\(?:u[^{]|x.)/.test(token) || (isUnicode && token.startsWith('\\u{')))
    return character(token.replace(/\\[ux]/g, ' '));
  if (/^\\p\{/i.test(token)) return isUnicode ? property(token) : undefined;
  if (token === '\\s') return inClass ? `\\s${WIDE_SPACES}` : `[\\s${WIDE_SPACES}]`;
  if (token === '\\S') return inClass === '[^' ? undefined : inClass ? token : `[^\\s${WIDE_SPACES}]`;
  if (token === '\\v') return '\\x0b';
  // Any other letter or digit has a meaning in only one of the two, or not quite the same one, as a back reference does.
  return /^\\(?:[dDwWbBtnrf]|[^A-Za-z0-9])$/u.test(token) ? token : undefined;
}

/** A pattern that means to MongoDB what this one means to JavaScript, or undefined if none is known. */
export function toPcre(source: string, isUnicode: boolean): string | undefined {
  const tokens = source.match(TOKEN) ?? [];
  const isSet = (token: string | undefined): boolean => /^\\[dwsp]/i.test(token ?? '');
  let inClass: string | undefined;
  const parts = tokens.map((token, index) => {
    if (token.startsWith('\\')) return escape(token, inClass, isUnicode);
    if (inClass) {
      if (token.endsWith(']')) inClass = undefined;
      const isLoneHyphen =
        token === '-' && tokens[index + 1] !== ']' && (isSet(tokens[index - 1]) || isSet(tokens[index + 1]));
      return isLoneHyphen || token.startsWith('[') ? `\\${token}` : token;
    }
    if (token === '[^]') return '[\\s\\S]';
    if (token === '[' || token === '[^') inClass = token;
    // PCRE takes `[:`, `[.` and `[=` for the start of a POSIX class.
    if (token === '[' && /^[:.=]$/.test(tokens[index + 1] ?? ''))
      tokens[index + 1] = `\\${tokens[index + 1] ?? ''}`;
    if (token.startsWith('{,')) return `\\${token}`;
    const isTooMany =
      token.startsWith('{') && (token.match(/\d+/g) ?? []).some((count) => Number(count) > MOST_REPEATS);
    return token === '[]' || token.startsWith('(?<') || isTooMany ? undefined : token;
  });
  return parts.includes(undefined) ? undefined : parts.join('');
}
