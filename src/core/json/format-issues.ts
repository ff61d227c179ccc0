import { sentenceOf } from '../issues/format-path.js';
import type { Issue } from '../issues/issue.js';
import { escapeControls } from '../values/text.js';
import { contentOf, sourceOf, type JsonText } from './source.js';

/** Options of {@link formatIssues}. */
export interface FormatIssuesOptions {
  /** The text that was read. Excerpts show whatever stands near a fault, so keep them from people who may not see it. */
  readonly source?: JsonText | undefined;
}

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
  const lines = options.source === undefined ? [] : linesOf(options.source, issues);
  return issues
    .map((issue) => {
      const sentence = escapeControls(sentenceOf(issue));
      if (issue.line === undefined || issue.column === undefined) return sentence;
      const heading = `line ${String(issue.line)}, column ${String(issue.column)}: ${sentence}`;
      const text = lines[issue.line - 1];
      return text === undefined || issue.params.redacted
        ? heading
        : `${heading}\n${excerpt(text, issue.line, issue.column)}`;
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

function excerpt(text: string, line: number, column: number): string {
  let index = 0;
  for (let count = 1; count < column && index < text.length; count++)
    index += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
  const before = Array.from(text.slice(Math.max(0, index - 2 * BEFORE - 2), index));
  const after = Array.from(text.slice(index, index + 2 * AFTER + 2));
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
