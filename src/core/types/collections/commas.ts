import type { Splitter } from '../../walk/decoder.js';
import { hasParts, reachable, type TypeNode } from '../node.js';

/** One number with a decimal comma, or with commas or points between its thousands. */
const ONE_NUMBER = /^[+-]?(?:\d+,\d+|\d{1,3}(?:\.\d{3})+,\d+|\d{1,3}(?:,\d{3})+(?:\.\d+)?)$/;

/** Whether commas in a form's value separate items of this type. In free text and JSON text they do not. */
export function splitsAtCommas(item: TypeNode): boolean {
  return !item.takesAnyText && !hasParts(item.kind);
}

/** The trimmed parts between the commas. Text with no comma is left as it is. */
export function splitAtCommas(text: string): string[] {
  return text.includes(',') ? text.split(',').map((part) => part.trim()) : [text];
}

/**
 * Splits a form's value into items of this type, unless its comma may belong to one item. A number that is left whole
 * is then refused, with a word about the comma.
 */
export function splitterFor(item: TypeNode): Splitter | undefined {
  if (!splitsAtCommas(item)) return undefined;
  let parts: TypeNode[] | undefined;
  const split: Splitter = (text, isRepeated) => {
    if (!text.includes(',')) return [text];
    parts ??= reachable(item).filter((part) => part.children === undefined);
    const isWhole = (part: TypeNode): boolean => {
      if (part.hasValue) return part.hasValue(text);
      const isInteger = part.builtIn === 'int' || part.kind === 'bigint';
      if (!(isInteger || part.kind === 'decimal' || part.kind === 'number') || !ONE_NUMBER.test(text))
        return false;
      // Nobody pads the items of a list with zeros, as in 1,000, and a form that repeats its key has no need of commas.
      if (isInteger) return /^[+-]?\d{1,3}(?:,\d{3})+$/.test(text) && /^[^0].*,0/.test(text);
      return part.kind === 'decimal' || isRepeated || text.includes('.') || /^[^0].*,0\d/.test(text);
    };
    if (parts.some(isWhole)) return [text];
    // Where a comma and a space separate items, a comma alone may well be part of one.
    const pieces = text.split(/,\s+/);
    return pieces.length > 1 ? pieces.flatMap((piece) => split(piece.trim(), true)) : splitAtCommas(text);
  };
  return split;
}
