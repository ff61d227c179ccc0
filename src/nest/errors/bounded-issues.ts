import { DEFAULTS, isList, shorten, type Issue, type Path } from '../../core/internal.js';

/** What a body may take for each issue that `maxIssues` allows. */
const BYTES_FOR_AN_ISSUE = 2560;
/** Kept for the body's own keys, and for the issue that says that some are left out. */
const RESERVE = 2048;
/** In a body that does not fit, an issue of more than this is cut down. */
const LARGE_ISSUE = 4 * BYTES_FOR_AN_ISSUE;

const MOST_PARTS = 20;
const LONGEST_PART = 80;
const LONGEST_MESSAGE = 1000;

const TOO_LARGE = new Error('The value is too large.');

/** The bytes of a value as JSON, or Infinity if it has no JSON or is certain to be over `most`. That is found without writing it all. */
function bytesOf(value: unknown, most: number): number {
  let least = 0;
  const count = function (this: unknown, key: string, part: unknown): unknown {
    if (part !== undefined)
      least += 1 + (isList(this) ? 0 : key.length) + (typeof part === 'string' ? part.length : 0);
    if (least > most) throw TOO_LARGE;
    return typeof part === 'bigint' ? String(part) : part;
  };
  try {
    return Buffer.byteLength(JSON.stringify(value, count));
  } catch {
    return Infinity;
  }
}

const isScalar = (value: unknown): boolean => Object(value) !== value;
const short = <T>(part: T): T | string => (typeof part === 'string' ? shorten(part, LONGEST_PART) : part);
const shortPath = (path: Path): Path => [
  ...path.slice(0, MOST_PARTS).map(short),
  ...(path.length > MOST_PARTS ? ['…'] : []),
];

/** The issue with the start of its path, its message and each list of scalars. A union's alternatives go. */
function cutDown(issue: Issue): Issue {
  const kept = Object.entries(issue.params)
    .slice(0, MOST_PARTS)
    .flatMap(([name, value]: [string, unknown]) => {
      if (isList(value))
        return [[short(name), value.slice(0, MOST_PARTS).filter(isScalar).map(short)] as const];
      return isScalar(value) ? [[short(name), short(value)] as const] : [];
    });
  const params = { ...Object.fromEntries<unknown>(kept), truncated: true };
  return {
    ...issue,
    path: shortPath(issue.path),
    message: shorten(issue.message, LONGEST_MESSAGE),
    params,
  } as Issue;
}

/**
 * The body for as many of the issues as fit the bound, which is 256 kB for each 100 of `maxIssues`. A body that is
 * within it has them all, unchanged.
 */
export function boundedBody(
  issues: readonly Issue[],
  bodyOf: (issues: readonly Issue[]) => object,
  maxIssues: number = DEFAULTS.limits.maxIssues,
): object {
  const bound = Math.max(maxIssues, DEFAULTS.limits.maxIssues) * BYTES_FOR_AN_ISSUE - RESERVE;
  const whole = bodyOf(issues);
  if (bytesOf(whole, bound) <= bound) return whole;
  const listed: Issue[] = [];
  let left = bound;
  for (const given of issues) {
    const issue = bytesOf(bodyOf([given]), LARGE_ISSUE) > LARGE_ISSUE ? cutDown(given) : given;
    if ((left -= bytesOf(bodyOf([issue]), left)) < 0) break;
    listed.push(issue);
  }
  const { length: limit } = listed;
  const message = `has more issues than the ${String(limit)} listed`;
  if (limit < issues.length)
    listed.push({ code: 'limit', path: [], message, params: { setting: 'maxIssues', limit } });
  return bodyOf(listed);
}
