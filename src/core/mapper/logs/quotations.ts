import { peek } from '../../values/keys.js';
import { isContainer } from '../../values/shapes.js';
import { isError } from './error-copy.js';
import { HIDDEN } from './hidden-keys.js';
import { LEVEL_KEYS } from './winston-record.js';

/** A shorter value is not looked for, as it would be found in almost any text. */
const SHORTEST = 3;
/** How many characters may be searched, counting each text once for each value. A text beyond that is masked whole. */
const MOST_SEARCHED = 100_000_000;
/** How many parts of one masked list or object are looked for. */
const MOST_PARTS = 1000;

/** The values that were masked inside an error, and the copies whose texts may quote them. */
export class Quotations {
  private readonly values: Set<string> = new Set();
  private readonly holders: object[] = [];

  addValue(value: unknown): void {
    // The message of a hidden field's own failure may be part of the error around it.
    const part =
      typeof value === 'object' && value !== null && isError(value) ? peek(value, 'message') : value;
    const text = typeof part === 'string' || typeof part === 'number' ? String(part) : '';
    if (text.length >= SHORTEST) this.values.add(text).add(JSON.stringify(text).slice(1, -1));
  }

  /** Adds the value with all that it holds, such as the items of an `$in`. */
  addParts(value: unknown): void {
    const parts = new Set([value]);
    for (const part of parts) {
      this.addValue(part);
      if (!isContainer(part)) continue;
      for (const key of Object.keys(part)) if (parts.size < MOST_PARTS) parts.add(peek(part, key));
    }
  }

  addValuesOf(other: Quotations): void {
    for (const value of other.values) this.values.add(value);
  }

  addHolder(copy: object): void {
    this.holders.push(copy);
  }

  /** Takes the values out of the texts, from the outermost holder inwards. */
  remove(): void {
    if (this.values.size === 0) return;
    const longestFirst = [...this.values].sort((a, b) => b.length - a.length);
    let searched = 0;
    for (const holder of this.holders.reverse())
      for (const key of Reflect.ownKeys(holder)) {
        const text: unknown = Reflect.get(holder, key);
        if (typeof text !== 'string' || text === HIDDEN || LEVEL_KEYS.includes(key)) continue;
        searched += (text.length + 1) * longestFirst.length;
        const rest =
          searched > MOST_SEARCHED
            ? HIDDEN
            : longestFirst.reduce((left, value) => left.replaceAll(value, HIDDEN), text);
        Reflect.set(holder, key, rest);
      }
  }
}
