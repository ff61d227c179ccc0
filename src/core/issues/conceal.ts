import { peek } from '../values/keys.js';
import { orUndefined } from '../values/or-undefined.js';
import { isRawNumber } from '../values/raw-number.js';
import { isList, isMap, isPlainObject, isSet } from '../values/shapes.js';
import type { Finding } from './finding.js';
import { echoOf } from './received.js';
import type { Secrets } from './secrets.js';

/** A value that a walk read or wrote, and the secrets of its type. */
export interface Subject {
  readonly secrets: Secrets;
  readonly value: unknown;
}

/** The parameters that tell something of the value. */
const REVEALING = ['value', 'length', 'suggestion', 'found', 'byte'];
/** A shorter secret is not looked for, as it would be found in almost any sentence. */
const SHORTEST = 3;
/** Only the start of a secret is looked for, as a message may have cut it short. */
const ENOUGH = 12;
/** How far from its colon a value is taken to start. */
const LONGEST_GAP = 200;

/** The finding with those of its alternatives changed. */
function withBranches(finding: Finding, change: (inner: Finding) => Finding): Finding {
  const branches = finding.branches?.map(({ type, findings }) => ({ type, findings: findings.map(change) }));
  return branches ? { ...finding, branches } : finding;
}

/** The finding without what would show its value. */
export function withoutValue(finding: Finding): Finding {
  if ('redacted' in finding.params) return finding;
  const shown = Object.entries(finding.params).filter(([name]) => !REVEALING.includes(name));
  return { ...withBranches(finding, withoutValue), params: { ...Object.fromEntries(shown), redacted: true } };
}

/** The finding without anything that may have been made from a value, which includes what the user's code put together. */
export function unquoted(finding: Finding): Finding {
  const { code, message, mayQuote } = finding;
  // A guess at a misspelt key tells of no value.
  const plain =
    code === 'unknown_key' ? finding : withoutValue(code === 'custom' ? { ...finding, params: {} } : finding);
  return {
    ...withBranches(finding, unquoted),
    params: { ...plain.params, redacted: true },
    message: mayQuote ? undefined : message,
  };
}

function partsOf(value: object, secrets: Secrets): (readonly [unknown, unknown])[] {
  if (isMap(value) || isSet(value) || isList(value)) return [...value.entries()];
  if (ArrayBuffer.isView(value)) return [];
  // An accessor may keep its value out of sight.
  const unseen = isPlainObject(value)
    ? []
    : secrets.names.filter((name) => name in value && !Object.hasOwn(value, name));
  return [...Object.entries(value), ...unseen.map((name) => [name, peek(value, name)] as const)];
}

/** How each secret value starts, in lower case, as it is and as JSON would escape it. */
function secretTexts(subjects: readonly Subject[], secrets: Secrets): string[] {
  const texts = new Set<string>();
  const seen = [new Set<unknown>(), new Set<unknown>()] as const;
  const todo = subjects.map(({ value }): [unknown, boolean] => [value, false]);
  for (const [value, isSecret] of todo) {
    if (typeof value === 'object' && value !== null && !isRawNumber(value)) {
      const known = seen[isSecret ? 1 : 0];
      if (known.size === known.add(value).size) continue;
      for (const [key, part] of partsOf(value, secrets))
        todo.push([part, isSecret || (typeof key === 'string' && secrets.isKey(key))]);
    } else if (isSecret && typeof value !== 'boolean') {
      const start = String(echoOf(typeof value === 'string' ? value.trim() : value) ?? '')
        .slice(0, ENOUGH)
        .toLowerCase();
      if (start.length >= SHORTEST) texts.add(start).add(JSON.stringify(start).slice(1, -1));
    } else if (typeof value === 'string' && /^\s*[[{]/.test(value)) {
      todo.push([orUndefined((): unknown => JSON.parse(value)), false]);
    }
  }
  return [...texts];
}

function textOf(value: unknown): string {
  const spelt = (_: string, part: unknown): unknown => (typeof part === 'bigint' ? String(part) : part);
  return orUndefined(() => JSON.stringify([value], spelt)) ?? '';
}

/**
 * Takes out of the findings the secrets that the walk could not know it was showing. A message that the user's code
 * made may quote a password, and so may an issue from another alternative of a union.
 */
export function conceal(
  findings: readonly Finding[],
  subjects: readonly Subject[],
  secrets: Secrets,
): Finding[] {
  let texts: string[] | undefined;
  const quotes = (text: string): boolean => {
    const lower = text.toLowerCase();
    return (texts ??= secretTexts(subjects, secrets)).some((secret) => lower.includes(secret));
  };
  // A key with no closing quote takes in its colon, and ends where the text of its value begins.
  const mayLeadToSecret = (key: string | number): boolean =>
    typeof key === 'string' && (secrets.isNearKey(key) || /:[\s[{]*$/.test(key.slice(-LONGEST_GAP)));
  const concealed = (given: Finding, goesByName: boolean): Finding => {
    let finding = given;
    const { code, message, params, near = [], path } = finding;
    const isByName = goesByName || code === 'duplicate_key' || finding.near !== undefined;
    const { value } = params as { value?: unknown };
    if (finding.mayQuote && typeof message === 'string' && quotes(message))
      finding = withoutValue({ ...finding, message: undefined });
    if (code === 'custom' && Object.keys(params).length > 0) {
      const kept = Object.entries(finding.params).filter(
        ([name, each]) => name === 'redacted' || !quotes(textOf(each)),
      );
      finding = { ...finding, params: Object.fromEntries(kept) };
    }
    if (
      (isByName && [...path, ...near].some((step) => secrets.isKey(step))) ||
      (code === 'syntax' && near.some(mayLeadToSecret)) ||
      (typeof value === 'string' && secrets.isEncodedIn(value))
    )
      finding = withoutValue(finding);
    return withBranches(finding, (inner) => concealed(inner, true));
  };
  return findings.map((finding) => concealed(finding, false));
}
