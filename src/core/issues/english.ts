import { isList } from '../values/shapes.js';
import { quote } from '../values/text.js';
import { formatPath } from './format-path.js';
import type { Issue, IssueCode, IssueParams, SyntaxFault } from './issue.js';

const CHOICES_SHOWN = 12;

const FORMATS: Readonly<Record<string, string>> = {
  'date-time': 'a date and time like 2026-03-01T09:30:00Z',
  date: 'a date like 2026-03-01',
  time: 'a time like 09:30:00Z',
  duration: 'a duration like P1DT12H',
  email: 'an email address',
  hostname: 'a host name',
  ipv4: 'an IPv4 address',
  ipv6: 'an IPv6 address',
  uri: 'a URI',
  uuid: 'a UUID',
  objectId: 'an id of 24 hex digits',
  base64: 'base64 text',
  unicode: 'well-formed Unicode text',
  'mongo-key': 'a key that MongoDB can store',
  'mongo-path': 'a key that MongoDB can address: not empty, with no dot and no leading $',
};

const FORMAT_FAULTS: Readonly<Record<NonNullable<IssueParams['invalid_format']['reason']>, string>> = {
  unescaped_plus: 'a + in a URL is read as a space; write it as %2B',
  unescaped_text: 'spaces and letters outside ASCII must be escaped, as a browser does',
  missing_dot: 'its host name needs a dot, as example.com has',
  skipped_time: 'the clocks went forward over that time',
  repeated_time: 'the clocks went back, so that time came twice; add its offset, such as +01:00',
  ambiguous_order: 'the order of day and month is ambiguous',
  missing_zone: 'the time zone is missing',
  missing_time: 'the time and zone are missing',
  unexpected_time: 'no time belongs here',
  space_before_time: 'write T in place of the space',
  bad_offset: 'write the zone as Z or like +01:00',
  no_such_day: 'that day does not exist',
  leap_second: 'a Date cannot hold a leap second',
};

const TYPE_FAULTS: Readonly<Record<NonNullable<IssueParams['invalid_type']['reason']>, string>> = {
  ambiguous_separator: 'a comma is ambiguous, as it may mark decimals or thousands; write 1.5 or 1500',
  unlisted_subclass: 'its own fields would be lost; list its class among the cases',
  upload: 'an upload cannot be written or stored; mark its field @Ignore there, or @WriteOnly',
  not_awaited: 'await it, or use serializeAsync or stringifyAsync',
};

const SYNTAX_FAULTS: Readonly<Record<Exclude<SyntaxFault, 'unexpected'>, string>> = {
  trailing_comma: 'remove the trailing comma',
  comment: 'a comment is not allowed',
  single_quotes: 'use double quotes, not single quotes',
  curly_quotes: 'use straight double quotes, not curly quotes',
  unquoted_key: 'put the unquoted key in double quotes',
  not_finite: 'NaN and Infinity are not allowed; use null or a string',
  text_after_value: 'there is text after the value',
  json_lines: 'another value follows on a new line; read JSON Lines with parseLines',
  spans_lines: 'the value goes on past its line; read one indented document with parse',
  code_fence: 'remove the Markdown code fence',
  empty: 'the input is empty',
  cut_short: 'the input is cut short',
  control_character: 'a line break or other control character in a string must be escaped',
  bad_escape: 'a backslash must start an escape such as \\n, \\\\ or \\u00e9',
  bad_number: 'a number is malformed',
};

const LOSS_HINTS: Readonly<Record<string, string>> = {
  'JSON number': '; send it as a string',
  'date alone': '; it must be midnight UTC',
};

const LIMITS: Readonly<Record<IssueParams['limit']['setting'], (limit: string) => string>> = {
  maxDepth: (limit) => `is nested more than ${limit} levels deep`,
  maxBytes: (limit) => `is larger than ${limit} bytes`,
  maxNumberLength: (limit) => `is a number longer than ${limit} characters`,
  maxIssues: (limit) => `has more issues than the ${limit} listed`,
};

const ENGLISH: { readonly [Code in IssueCode]: (params: IssueParams[Code]) => string } = {
  missing: () => 'is required',
  invalid_type: ({ expected, received, value, reason }) =>
    `must be ${withArticle(expected)}${got(value, received)}` + (reason ? `: ${TYPE_FAULTS[reason]}` : ''),
  invalid_value: ({ allowed, value, received, suggestion }) =>
    `must be ${allowed.length === 1 ? '' : 'one of '}${choices(allowed)}${got(value, received)}${hint(suggestion)}`,
  unknown_key: ({ allowed, suggestion }) =>
    `is not a known key (allowed: ${allowed.length === 0 ? 'none' : choices(allowed)})${hint(suggestion)}`,
  read_only: () => 'is read-only',
  duplicate_key: ({ reason, together }) =>
    reason !== 'taken'
      ? 'is given more than once'
      : `is already taken${isList(together) ? ` together with ${together.join(' and ')}` : ''}`,
  too_small: ({ minimum, exclusive, unit, length }) =>
    bound(exclusive ? 'more than' : 'at least', minimum, unit, length),
  too_big: ({ maximum, exclusive, unit, length }) =>
    bound(exclusive ? 'less than' : 'at most', maximum, unit, length),
  not_multiple: ({ divisor, value }) => `must be a multiple of ${String(divisor)}${got(value)}`,
  not_unique: ({ firstIndex }) => `must be unique, but repeats item ${String(firstIndex)}`,
  invalid_format: ({ format, pattern, protocols, reason, value }) => {
    const wanted = protocols ? `a URL that starts with ${protocols.join(':// or ')}://` : FORMATS[format];
    const demand = pattern === undefined ? `be ${wanted ?? format}` : `match ${pattern}`;
    return `must ${demand}${got(value)}${reason ? `: ${FORMAT_FAULTS[reason]}` : ''}`;
  },
  no_match: ({ branches }) =>
    `matches no alternative: ${branches.map(({ type, issues }) => `as ${type}, ${briefly(issues[0])}`).join('; ')}`,
  precision_loss: ({ target, value }) =>
    `cannot be held exactly by ${withArticle(target)}${got(value, 'number')}${LOSS_HINTS[target] ?? ''}`,
  syntax: ({ reason, expected, found }) =>
    'is not valid JSON: ' +
    (reason === 'unexpected'
      ? `expected ${expected ?? 'a value'}${found === undefined ? '' : `, found ${quote(found)}`}`
      : SYNTAX_FAULTS[reason]),
  encoding: ({ encoding, byte }) =>
    byte === undefined
      ? `cannot be read as ${encoding}; save it as UTF-8`
      : `is not valid ${encoding} at byte 0x${byte.toString(16).toUpperCase()}; ` +
        'if it is in another encoding, such as Windows-1252, save it as UTF-8',
  limit: ({ setting, limit, cycle, inAll }) =>
    cycle
      ? 'closes a cycle: it refers to an object that contains it'
      : `${inAll ? `makes the numbers with exponents longer than ${String(limit)} characters in all` : LIMITS[setting](String(limit))} (limits.${setting})`,
  custom: () => 'is not valid',
};

/** The built-in wording, which uses nothing but the code and its parameters. */
export function english<Code extends IssueCode>(code: Code, params: IssueParams[Code]): string {
  return ENGLISH[code](params);
}

function show(value: string | number | boolean | null): string {
  return typeof value === 'string' ? quote(value) : String(value);
}

function got(value: string | number | boolean | null | undefined, received?: string): string {
  if (value !== undefined) return `, got ${received === 'number' ? String(value) : show(value)}`;
  return received === undefined ? '' : `, got ${withArticle(received)}`;
}

function withArticle(noun: string): string {
  if (noun === 'null' || noun === 'nothing') return noun;
  return `${noun !== '' && 'aeioAEIO'.includes(noun.charAt(0)) ? 'an' : 'a'} ${noun}`;
}

function choices(allowed: readonly (string | number | boolean | null)[]): string {
  const shown = allowed.slice(0, CHOICES_SHOWN).map(show).join(', ');
  return allowed.length > CHOICES_SHOWN
    ? `${shown} and ${String(allowed.length - CHOICES_SHOWN)} more`
    : shown;
}

function hint(suggestion: string | undefined): string {
  return suggestion === undefined ? '' : `; did you mean ${quote(suggestion)}?`;
}

function bound(side: string, limit: number | string, unit?: string, length?: number): string {
  if (unit === undefined) return `must be ${side} ${String(limit)}`;
  return `must have ${side} ${String(limit)} ${limit === 1 ? unit.slice(0, -1) : unit}${got(length)}`;
}

// A nested union is not spelt out: its text would double with every level.
function briefly(issue: Issue | undefined): string {
  if (issue === undefined) return 'it does not fit';
  const message = issue.code === 'no_match' ? 'matches no alternative' : issue.message;
  return `${issue.path.length === 0 ? 'it' : formatPath(issue.path)} ${message}`;
}
