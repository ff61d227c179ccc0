import { STATUS_CODES } from 'node:http';
import { cached, sentenceOf, type Issue, type Path } from '../../core/internal.js';
import type { ErrorFormat } from '../config/options.js';

/**
 * @param subject - What to call the whole input, for an issue with an empty path.
 * @param sentence - What to say of the whole request, where there are no issues.
 */
type Format = (issues: readonly Issue[], status: number, subject: string, sentence?: string) => object;

const PLAY_TYPES: Readonly<Record<string, string>> = {
  string: 'jsstring',
  number: 'jsnumber',
  'decimal number': 'jsnumber',
  integer: 'jsnumber',
  boolean: 'jsboolean',
  list: 'jsarray',
  object: 'jsobject',
  'date string': 'date',
};

function playError(issue: Issue): object {
  const error = (key: string, ...args: unknown[]): object => ({ msg: `error.${key}`, args });
  switch (issue.code) {
    case 'missing':
      return error('path.missing');
    case 'invalid_type': {
      const { expected, received } = issue.params;
      if (expected === 'integer' && received === 'number') return error('expected.int');
      return error(`expected.${PLAY_TYPES[expected] ?? 'jsstring'}`);
    }
    case 'invalid_value':
      return { ...error('expected.validenumvalue'), args: issue.params.allowed };
    case 'too_small':
      return error(issue.params.unit ? 'minLength' : 'min', issue.params.minimum);
    case 'too_big':
      return error(issue.params.unit ? 'maxLength' : 'max', issue.params.maximum);
    case 'invalid_format':
      return ['email', 'pattern'].includes(issue.params.format)
        ? error(issue.params.format)
        : error(`expected.${issue.params.format}`);
    case 'custom':
      return { msg: issue.message, args: [] };
    default:
      return error(issue.code);
  }
}

function groupBy(
  issues: readonly Issue[],
  keyOf: (path: Path) => string,
  valueOf: (issue: Issue) => unknown,
): object {
  const groups = new Map<string, unknown[]>();
  for (const issue of issues) cached(groups, keyOf(issue.path), () => []).push(valueOf(issue));
  return Object.fromEntries(groups);
}

/** One step of a JSON Pointer in a URI fragment. Half a surrogate pair cannot be percent-encoded. */
function pointerStep(step: string | number): string {
  const escaped = String(step).replaceAll('~', '~0').replaceAll('/', '~1');
  return encodeURIComponent(escaped.replace(/\p{Surrogate}/gu, '\ufffd'));
}

const playPath = (path: Path): string =>
  `obj${path.map((step) => (typeof step === 'number' ? `[${String(step)}]` : `.${step}`)).join('')}`;

/** For each `errorFormat`, the function that makes the body of the answer from the issues. */
export const ERROR_FORMATS: Readonly<Record<ErrorFormat, Format>> = {
  list: (issues, statusCode, subject, sentence) => ({
    statusCode,
    error: STATUS_CODES[statusCode],
    message: sentence ? [sentence] : issues.map((issue) => sentenceOf(issue, subject)),
    issues,
  }),
  grouped: (issues, statusCode, subject, sentence) => ({
    statusCode,
    error: STATUS_CODES[statusCode],
    message: sentence
      ? { [subject]: [sentence] }
      : groupBy(
          issues,
          (path) => (path.length === 0 ? subject : path.join('.')),
          (issue) => sentenceOf(issue, subject),
        ),
    issues,
  }),
  problem: (issues, status, subject, sentence) => ({
    type: 'about:blank',
    title: STATUS_CODES[status],
    status,
    detail:
      sentence ?? `The ${subject} has ${String(issues.length)} ${issues.length === 1 ? 'issue' : 'issues'}.`,
    errors: issues.map(({ path, message, ...rest }) => ({
      pointer: ['#', ...path.map(pointerStep)].join('/'),
      detail: message,
      ...rest,
    })),
  }),
  play: (issues, _status, _subject, sentence) => ({
    status: 'KO',
    message: sentence ? { obj: [{ msg: sentence, args: [] }] } : groupBy(issues, playPath, playError),
  }),
};
