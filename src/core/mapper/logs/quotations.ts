import { peek } from '../../values/keys.js';
import type { Dictionary } from '../../values/shapes.js';
import { isError } from './error-copy.js';
import { HIDDEN } from './hidden-keys.js';

/** A shorter value is not looked for, as it would be found in almost any text. */
const SHORTEST = 3;
/** How many characters may be searched, counting each text once for each value. A text beyond that is masked whole. */
const MOST_SEARCHED = 100_000_000;

/** The values that were masked inside one error, and the copies whose message or stack may quote them. */
export class Quotations {
  private readonly values: Set<string> = new Set();
  private readonly holders: Dictionary[] = [];

  addValue(value: unknown): void {
    // The message of a hidden field's own failure may be part of the error around it.
    const part =
      typeof value === 'object' && value !== null && isError(value) ? peek(value, 'message') : value;
    const text = typeof part === 'string' || typeof part === 'number' ? String(part) : '';
    if (text.length >= SHORTEST) this.values.add(text);
  }

  addHolder(copy: Dictionary): void {
    this.holders.push(copy);
  }

  /** Takes the values out of the texts, from the outermost error inwards. */
  remove(): void {
    const longestFirst = [...this.values].sort((a, b) => b.length - a.length);
    let searched = 0;
    for (const holder of this.holders.reverse())
      for (const key of ['message', 'stack']) {
        const text = Object.hasOwn(holder, key) && holder[key];
        if (typeof text !== 'string') continue;
        searched += (text.length + 1) * longestFirst.length;
        holder[key] =
          searched > MOST_SEARCHED
            ? HIDDEN
            : longestFirst.reduce((rest, value) => rest.replaceAll(value, HIDDEN), text);
      }
  }
}
