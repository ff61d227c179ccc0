import { isPlainObject, type Issue } from '../../core/internal.js';
import { storedAt } from '../paths/stored-values.js';

/** The keys with which Extended JSON wraps the values that JSON lacks. `$regex` is the legacy form. */
const WRAPPERS: readonly string[] = [
  ...['$oid', '$date', '$numberInt', '$numberLong', '$numberDouble', '$numberDecimal', '$binary', '$uuid'],
  ...['$timestamp', '$regularExpression', '$regex', '$symbol', '$code', '$dbPointer'],
  ...['$minKey', '$maxKey', '$undefined'],
];
const WRAPPER_IN_TEXT = new RegExp(`\\{\\s*"(${WRAPPERS.map((key) => `\\${key}`).join('|')})"\\s*:`);

/** The key that makes this value a wrapper of Extended JSON, such as `$oid`. */
export function wrapperKeyOf(value: unknown): string | undefined {
  return isPlainObject(value) ? Object.keys(value).find((key) => WRAPPERS.includes(key)) : undefined;
}

/** The key of the first wrapper in a JSON text. */
export function wrapperKeyIn(text: string): string | undefined {
  return WRAPPER_IN_TEXT.exec(text)?.[1];
}

function wrapperBehind(issue: Issue, read: unknown): string | undefined {
  const value = storedAt(read, issue.path.map(String));
  const isUnparsed = typeof value === 'string' && typeof issue.path.at(-1) !== 'string';
  const own = isUnparsed ? wrapperKeyIn(value) : wrapperKeyOf(value);
  if (own !== undefined || issue.code !== 'no_match') return own;
  return issue.params.branches
    .flatMap(({ issues }) => issues.map((inner) => wrapperBehind(inner, read)))
    .find((key) => key !== undefined);
}

/** The issues of a stored value, with the way out added to each that Extended JSON has caused. */
export function explainExtendedJson(issues: readonly Issue[], read: unknown): Issue[] {
  return issues.map((issue) => {
    const key = issue.code === 'unknown_key' ? undefined : wrapperBehind(issue, read);
    if (key === undefined) return issue;
    const hint = `${key} is Extended JSON; read the text with the driver's BSON.EJSON.parse(text, { relaxed: false })`;
    return { ...issue, message: `${issue.message}: ${hint}` };
  });
}
