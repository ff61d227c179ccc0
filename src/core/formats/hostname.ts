import punycode from 'punycode.js';
import { orUndefined } from '../values/or-undefined.js';

const LABEL = /^[A-Za-z0-9](?:[A-Za-z0-9-]{0,61}[A-Za-z0-9])?$/;
const LONGEST_NAME = 253;

// RFC 5892 derives its tables from Unicode properties, which regular expressions already know.
const LETTER_OR_DIGIT = /[\p{Ll}\p{Lo}\p{Nd}\p{Lm}\p{Mn}\p{Mc}-]/u;
const ALLOWED_ANYWAY = /[\u00df\u03c2\u06fd\u06fe\u0f0b\u3007]/;
const REFUSED =
  /[\u302e-\u302f\u20d0-\u20ff\u0640\u07fa\u3031-\u3035\u303b\u1100-\u11ff\ua960-\ua97f\ud7b0-\ud7ff\u{1d100}-\u{1d24f}\p{Changes_When_NFKC_Casefolded}]/u;
const ARABIC_LETTER = /(?=\p{L})\p{Script=Arabic}/u;

/** Unicode has no property escape for viramas, but normalisation sorts marks by class, and theirs is 9. */
function isVirama(mark: string): boolean {
  const sortsBefore = (a: string, b: string): boolean => a !== b && (b + a).normalize('NFD') === a + b;
  return mark !== '' && sortsBefore('\u3099', mark) && sortsBefore(mark, '\u05b0');
}

function isAllowed(character: string, before: string, after: string, label: string): boolean {
  switch (character) {
    case '\u00b7':
      return before === 'l' && after === 'l';
    case '\u0375':
      return /\p{Script=Greek}/u.test(after);
    case '\u05f3':
    case '\u05f4':
      return /\p{Script=Hebrew}/u.test(before);
    case '\u30fb':
      return /[\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Han}]/u.test(label);
    case '\u200c':
      return isVirama(before) || (ARABIC_LETTER.test(before) && ARABIC_LETTER.test(after));
    case '\u200d':
      return isVirama(before);
    default:
      return ALLOWED_ANYWAY.test(character) || (LETTER_OR_DIGIT.test(character) && !REFUSED.test(character));
  }
}

function isInternationalLabel(encoded: string): boolean {
  const label = orUndefined(() => punycode.decode(encoded));
  if (label === undefined) return false;
  const mixesDigits = /[\u0660-\u0669]/.test(label) && /[\u06f0-\u06f9]/.test(label);
  if (mixesDigits || /^(?:\p{M}|-|..--)|-$/u.test(label)) return false;
  if (label !== label.normalize('NFC') || punycode.encode(label) !== encoded) return false;
  const characters = Array.from(label);
  return characters.every((character, at) =>
    isAllowed(character, characters[at - 1] ?? '', characters[at + 1] ?? '', label),
  );
}

/** RFC 1123, with `xn--` labels held to the character rules of RFC 5892. The bidi rule of RFC 5893 is not checked. */
export function isHostname(text: string): boolean {
  return (
    text.length <= LONGEST_NAME &&
    text
      .split('.')
      .every(
        (label) =>
          LABEL.test(label) && (!/^xn--/i.test(label) || isInternationalLabel(label.slice(4).toLowerCase())),
      )
  );
}

/** The host name with each label outside ASCII in its `xn--` form. One that is no valid label stays as it is, to be refused. */
export function asciiHostname(text: string): string {
  if (text.length > LONGEST_NAME) return text;
  const encode = (label: string): string => {
    const encoded = punycode.encode(label.toLowerCase().normalize('NFC'));
    return isInternationalLabel(encoded) ? `xn--${encoded}` : label;
  };
  return text
    .split('.')
    .map((label) => (/^[ -~]*$/.test(label) ? label : encode(label)))
    .join('.');
}
