import type { Secrets } from '../../issues/secrets.js';
import { cached } from '../../values/cache.js';
import { orUndefined } from '../../values/or-undefined.js';

/** From where to where a line holds a secret, in code units. */
export type Span = readonly [start: number, end: number];

/** The end of the token at `start`: a string, which a line ends too, one mark, or a bare word. */
function tokenEnd(line: string, start: number): number {
  const isString = line[start] === '"';
  if (!isString && '{}[]:, \t'.includes(line.charAt(start))) return start + 1;
  for (let at = start + 1; at < line.length; at++) {
    if (!isString && '{}[]:, \t"'.includes(line.charAt(at))) return at;
    if (isString && line[at] === '"') return at + 1;
    if (isString && line[at] === '\\') at++;
  }
  return line.length;
}

function keyIn(token: string): string {
  return orUndefined(() => String(JSON.parse(token))) ?? token.replace(/^["']|["']$/g, '');
}

/** Where the values of secret keys stand, on the lines that are `wanted`. The text need not be valid JSON. */
export function secretSpans(
  lines: readonly string[],
  secrets: Secrets,
  wanted: ReadonlySet<number>,
): Map<number, Span[]> {
  const spans = new Map<number, Span[]>();
  const verdicts = new Map<string, boolean>();
  let previous = '';
  /** How deep inside a secret's value the text is, or -1 outside any. */
  let depth = -1;
  for (const [index, line] of lines.entries()) {
    const found: Span[] = [];
    for (let start = 0, end: number; start < line.length; start = end) {
      end = tokenEnd(line, start);
      const token = line.slice(start, end);
      if (token === ' ' || token === '\t') continue;
      if (depth >= 0 && (token === '{' || token === '[')) depth++;
      const closes = depth >= 0 && (token === '}' || token === ']');
      if (depth === 0 && (closes || token === ',')) depth = -1;
      const last = found.at(-1);
      if (wanted.has(index) && (depth >= 0 || (token.length > 2 && secrets.isEncodedIn(token)))) {
        if (last && line.slice(last[1], start).trim() === '') found[found.length - 1] = [last[0], end];
        else found.push([start, end]);
      }
      if (closes && depth > 0) depth--;
      const key = previous;
      if (
        depth < 0 &&
        token === ':' &&
        key.length < 1000 &&
        cached(verdicts, key, () => secrets.isNearKey(keyIn(key)))
      )
        depth = 0;
      previous = token;
    }
    if (found.length > 0) spans.set(index, found);
  }
  return spans;
}
