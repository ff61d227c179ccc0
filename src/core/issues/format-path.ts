import { quote, shorten } from '../values/text.js';
import type { Issue, Path } from './issue.js';

const BARE_KEY = /^[\p{L}\p{N}_$-]+$/u;
const LONGEST_KEY = 80;

/**
 * A path as people write it. Keys that could be misread are quoted.
 *
 * @example
 * formatPath(['lines', 2, 'sku']); // lines[2].sku
 */
export function formatPath(path: Path): string {
  let text = '';
  for (const step of path) {
    if (typeof step === 'number') text += `[${String(step)}]`;
    else if (step.length > LONGEST_KEY || !BARE_KEY.test(step))
      text += `[${quote(shorten(step, LONGEST_KEY))}]`;
    else text += text === '' ? step : `.${step}`;
  }
  return text;
}

/** The issue as a sentence, with `root` as the subject when the path is empty. */
export function sentenceOf(issue: Issue, root: string = 'value'): string {
  return `${issue.path.length === 0 ? root : formatPath(issue.path)} ${issue.message}`;
}
