import { DefinitionError } from '../../issues/errors.js';
import { sentenceOf } from '../../issues/format-path.js';
import type { Issue, IssueCode } from '../../issues/issue.js';
import { secretsOfIssues, type Secrets } from '../../issues/secrets.js';
import { ANYTHING, optionFaults } from '../../options/option-faults.js';
import { cached } from '../../values/cache.js';
import { escapeControls } from '../../values/text.js';
import { contentOf, sourceOf, type JsonText } from '../source.js';
import { secretSpans, type Span } from './secret-spans.js';

/** Options of {@link formatIssues}. */
export interface FormatIssuesOptions {
  /** The text that was read. Excerpts show what stands near a fault, with the values of write-only fields masked. */
  readonly source?: JsonText | undefined;
}

const BREAKS_TEXT: readonly IssueCode[] = ['syntax', 'encoding', 'limit'];
const BEFORE = 40;
const AFTER = 30;
const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/u;

/**
 * Issues as readable text. Given the source, each gets an excerpt with a caret, except in write-only fields.
 *
 * @example
 * const result = tryParse(Config, text);
 * if (!result.ok) console.error(formatIssues(result.issues, { source: text }));
 */
export function formatIssues(issues: readonly Issue[], options: FormatIssuesOptions = {}): string {
  const faults = optionFaults('formatIssues', options, { source: ANYTHING });
  if (faults.length > 0) throw new DefinitionError(faults);
  const lines = options.source === undefined ? [] : linesOf(options.source, issues);
  const wanted = new Set(issues.map(({ line = 0 }) => line - 1));
  const spans = new Map<Secrets, Map<number, Span[]>>();
  return issues
    .map((issue) => {
      const sentence = escapeControls(sentenceOf(issue));
      if (issue.line === undefined || issue.column === undefined) return sentence;
      const heading = `line ${String(issue.line)}, column ${String(issue.column)}: ${sentence}`;
      const text = lines[issue.line - 1];
      if (text === undefined || issue.params.redacted) return heading;
      const index = indexOf(text, issue.column);
      const secrets = secretsOfIssues.get(issue.params);
      const hidden =
        (secrets && cached(spans, secrets, () => secretSpans(lines, secrets, wanted)).get(issue.line - 1)) ??
        [];
      const [before, after] = [masked(text, 0, index, hidden), masked(text, index, text.length, hidden)];
      if (!secrets || !BREAKS_TEXT.includes(issue.code))
        return `${heading}\n${excerpt(before, after, issue.line)}`;
      // In broken text there is no telling where a value ends, nor what the next key was meant to be.
      if (hidden.length > 0 || secrets.isMentionedIn(text)) return heading;
      // A key with no closing quote takes in its colon and the value's opening quote, so the fault is in the value.
      const rest = /:\s*"$/.test(before.slice(-BEFORE)) ? '…' : after.replace(/:\s*[^\s][^]*/, ': …');
      return `${heading}\n${excerpt(before, rest, issue.line)}`;
    })
    .join('\n');
}

function linesOf(source: JsonText, issues: readonly Issue[]): string[] {
  const { content } = sourceOf(contentOf(source));
  const text =
    typeof content === 'string' ? content.replace(/^\ufeff/, '') : new TextDecoder().decode(content);
  const last = issues.reduce((line, issue) => Math.max(line, issue.line ?? 0), 0);
  return text.split(/\r\n|\r|\n/, last);
}

function indexOf(text: string, column: number): number {
  let index = 0;
  for (let count = 1; count < column && index < text.length; count++)
    index += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
  return index;
}

/** The text from `from` to `to`, with each span as a mask that does not give its length away. */
function masked(text: string, from: number, to: number, spans: readonly Span[]): string {
  let shown = '';
  let at = from;
  for (const [start, end] of spans) {
    if (end <= from || start >= to) continue;
    shown += `${text.slice(at, start)}***`;
    at = end;
  }
  return shown + text.slice(at, to);
}

function excerpt(textBefore: string, textAfter: string, line: number): string {
  const before = Array.from(textBefore.slice(-2 * BEFORE - 2));
  const after = Array.from(textAfter.slice(0, 2 * AFTER + 2));
  const show = (characters: string[]): string => escapeControls(characters.join('').replaceAll('\t', ' '));
  const left = (before.length > BEFORE ? '…' : '') + show(before.slice(-BEFORE));
  const right = show(after.slice(0, AFTER)) + (after.length > AFTER ? '…' : '');
  const width = Array.from(left).reduce(
    (sum, character) => sum + (WIDE.test(character) ? 2 : /\p{Mn}/u.test(character) ? 0 : 1),
    0,
  );
  const gutter = String(line);
  return `  ${gutter} | ${left}${right}\n  ${' '.repeat(gutter.length)} | ${' '.repeat(width)}^`;
}
