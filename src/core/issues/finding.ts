import { shorten } from '../values/text.js';
import { english } from './english.js';
import type { Issue, IssueCode, IssueParams, Path } from './issue.js';
import { secretsOfIssues, type Secrets } from './secrets.js';

/** A field's own wording for a rule. */
export type Message = string | ((issue: Issue) => string);

/** An issue before it is worded. Wording waits until the end, when it is known what may be shown. */
export interface Finding {
  readonly code: IssueCode;
  readonly path: Path;
  readonly params: object;
  readonly message?: Message | undefined;
  readonly branches?: readonly { readonly type: string; readonly findings: readonly Finding[] }[];
  /** Where in the text the fault is, for faults that the reader itself found. */
  readonly offset?: number;
  /** For a fault of the text itself: the keys that it stands in or right after. */
  readonly near?: Path;
  /** The message was put together by the user's code, and may quote the data. */
  readonly mayQuote?: boolean;
}

/** A line and a column, each from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** What one call adds to its issues: the `messages` option, the secrets of its type, and positions in its text. */
export interface Wording {
  readonly translate: ((issue: Issue) => string | undefined) | undefined;
  readonly secrets?: Secrets | undefined;
  readonly positionOf?: ((finding: Finding) => Position | undefined) | undefined;
}

/** A longer key is cut in an issue's path, which every issue under that key repeats. */
const LONGEST_KEY = 200;
/** About how many characters each value in a list of the allowed ones takes. */
const ALLOWED_VALUE = 8;
const LONG_PATH = 4096;

function sizeOf({ path, params }: Finding): number {
  let size = ((params as { allowed?: readonly unknown[] }).allowed?.length ?? 0) * ALLOWED_VALUE;
  for (const step of path) size += typeof step === 'string' ? Math.min(step.length, LONGEST_KEY) : 1;
  return size;
}

/**
 * How much of `maxIssues` a finding uses up. It is more than one if its path or its list of allowed values is very
 * long, with those of the first reason of each alternative, which nothing else counts.
 */
export function weightOf(finding: Finding): number {
  let size = sizeOf(finding);
  for (const {
    findings: [first],
  } of finding.branches ?? [])
    size += first ? sizeOf(first) : 0;
  return 1 + Math.floor(size / LONG_PATH);
}

const isLong = (step: string | number): step is string =>
  typeof step === 'string' && step.length > LONGEST_KEY;

/**
 * Cuts the alternatives of each `no_match` down to about `budget` findings. The walk keeps to that limit itself, but a
 * codec that calls `deserialize` brings in issues that were counted apart.
 */
export function prune(findings: readonly Finding[], budget: number): Finding[] {
  return findings.map((top) => {
    if (top.branches === undefined) return top;
    let left = budget;
    const cut = (finding: Finding): Finding => {
      if (finding.branches === undefined) return finding;
      if (left <= 0) return { ...finding, branches: [] };
      const branches = finding.branches.map(({ type, findings: all }) => {
        const kept = all.slice(0, Math.max(1, left));
        left -= kept.length;
        return { type, findings: kept };
      });
      return {
        ...finding,
        branches: branches.map(({ type, findings: kept }) => ({ type, findings: kept.map(cut) })),
      };
    };
    return cut(top);
  });
}

/** Words a finding that has been through {@link prune}. */
export function toIssue(finding: Finding, wording: Wording): Issue {
  const { code, branches, message: own } = finding;
  const path = finding.path.some(isLong)
    ? finding.path.map((step) => (isLong(step) ? shorten(step, LONGEST_KEY) : step))
    : finding.path;
  const worded = branches?.map(({ type, findings }) => ({
    type,
    issues: findings.map((inner) => toIssue(inner, wording)),
  }));
  const params = (
    worded ? { ...finding.params, branches: worded } : finding.params
  ) as IssueParams[IssueCode];
  if (wording.secrets) secretsOfIssues.set(params, wording.secrets);
  const message =
    typeof own === 'string' ? own : branches?.length === 0 ? 'matches no alternative' : english(code, params);
  const position = wording.positionOf?.(finding);
  const issue = (
    position ? { code, path, message, params, ...position } : { code, path, message, params }
  ) as Issue;
  // A rule's own wording is final. A check's message is offered for translation, as it may be a key.
  const reworded =
    typeof own === 'function'
      ? own(issue)
      : own === undefined || code === 'custom'
        ? wording.translate?.(issue)
        : undefined;
  return reworded === undefined ? issue : { ...issue, message: reworded };
}

/** Turns an issue of an inner call back into a finding under `prefix`. Built-in wording is redone by the outer call. */
export function toFinding(issue: Issue, prefix: Path): Finding {
  const path = [...prefix, ...issue.path];
  if (issue.code === 'no_match') {
    const branches = issue.params.branches.map(({ type, issues }) => ({
      type,
      findings: issues.map((inner) => toFinding(inner, prefix)),
    }));
    return { code: issue.code, path, params: {}, branches };
  }
  const message = issue.message === english(issue.code, issue.params) ? undefined : issue.message;
  return { code: issue.code, path, params: issue.params, message, mayQuote: true };
}
