const SURROGATE = /[\ud800-\udfff]/;
const NEEDS_CARE = /[^ !#-[\]-~]/;
const LONE_SURROGATE = /\p{Surrogate}/u;

const isBuiltIn = 'isWellFormed' in String.prototype;

/** The length as JSON Schema counts it: a surrogate pair is one character. */
export function countCodePoints(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let index = 0; index < text.length; count++) index += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
  return count;
}

/** Whether UTF-8 can hold the text unchanged. */
export function isWellFormed(text: string): boolean {
  return isBuiltIn
    ? (text as unknown as { isWellFormed(): boolean }).isWellFormed()
    : !LONE_SURROGATE.test(text);
}

/** At most `length` code units of the text, in a string that does not keep the original alive. */
export function shorten(text: string, length: number): string {
  if (text.length <= length) return text;
  const kept = Array.from(text.slice(0, length));
  kept[kept.length - 1] = '…';
  return kept.join('');
}

/** Escapes what could break a line, move a terminal's cursor or reorder the text around it. */
export function escapeControls(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}\p{Surrogate}\u2028\u2029\ufeff]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** The text in double quotes, safe to print. */
export function quote(text: string): string {
  return NEEDS_CARE.test(text) ? escapeControls(JSON.stringify(text)) : `"${text}"`;
}

/** The pattern that matches this text in any case. JSON Schema has no flag for that. */
export function inAnyCase(text: string): string {
  return text.replace(/./g, (letter) => `[${letter}${letter.replace(/[^a-z]/, '').toUpperCase()}]`);
}

/** A character outside ASCII that can be seen: no control, no space, and nothing that reorders the text. */
export const VISIBLE_NON_ASCII = /[^ -~\p{C}\p{Z}]/gu;
