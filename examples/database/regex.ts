import { fail, refuse } from './errors.js';

const TOKENS = /\\[xpP]\{[^}]*\}|\\x[\da-fA-F]{2}|\\.|\{\d+(?:,\d*)?\}|\(\?<[=!]|\[\^?\]|\[:|./gsu;
const SHARED_ESCAPES = /^\\([dDwWbBnrtf1-9]|x[\da-fA-F]{2}|[pP]\{[A-Z][a-z]?\})$/;
const SPACE = '\\t-\\r ';
const END = '(?=\\n?$)';

function escapeOf(token: string, inClass: boolean): string {
  if (SHARED_ESCAPES.test(token)) return token;
  if (token.startsWith('\\x{')) return `\\u${token.slice(2)}`;
  if (/^\\[^a-zA-Z\d]$/u.test(token)) return `\\u{${(token.codePointAt(1) ?? 0).toString(16)}}`;
  if (token === '\\u') fail(51091, 'Regular expression is invalid: PCRE2 does not support \\u');
  const known: Record<string, string> = inClass
    ? { '\\s': SPACE }
    : { '\\s': `[${SPACE}]`, '\\S': `[^${SPACE}]`, '\\A': '^', '\\z': '$', '\\Z': END };
  return known[token] ?? refuse(`${token} in a regular expression`);
}

/** A JavaScript expression that matches what PCRE would. Syntax that cannot be carried over is refused. */
export function compileRegex(pattern: string, flags: string): RegExp {
  if (/[^imsxu]/.test(flags)) fail(51108, `invalid flag in regex options: ${flags}`);
  if (pattern.includes('\0')) fail(2, 'Regular expression cannot contain an embedded null byte');
  // In PCRE only \n ends a line, and `$` also matches before a last \n.
  const outsideClass: Record<string, string> = {
    '.': flags.includes('s') ? '[^]' : '[^\\n]',
    '^': flags.includes('m') ? '(?<=^|\\n(?!$))' : '^',
    $: flags.includes('m') ? '(?=\\n|$)' : END,
    '{': '\\{',
    '}': '\\}',
    ']': '\\]',
  };
  let [source, inClass, inComment] = ['', false, false];
  for (const [token] of pattern.matchAll(TOKENS)) {
    if (inComment || (flags.includes('x') && !inClass && /^[#\t-\r ]$/.test(token))) {
      inComment = token === '#' || (inComment && token !== '\n');
      continue;
    }
    if (/^(\(\?<|\[.)/.test(token)) refuse(`${token} in a regular expression`);
    if (token.startsWith('\\')) source += escapeOf(token, inClass);
    else source += inClass ? token : (outsideClass[token] ?? token);
    inClass = inClass ? token !== ']' : token === '[';
  }
  try {
    return new RegExp(source, flags.includes('i') ? 'iu' : 'u');
  } catch {
    return refuse(`the regular expression /${pattern}/`);
  }
}
