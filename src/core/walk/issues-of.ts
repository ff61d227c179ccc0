import { prune, toIssue, type Finding, type Position } from '../issues/finding.js';
import type { Issue } from '../issues/issue.js';
import type { Settings } from '../options/settings.js';

/** Finds where in a text each of the findings stands. */
export type Locator = (findings: readonly Finding[]) => (finding: Finding) => Position | undefined;

/** The findings of a walk as its caller sees them. */
export function issuesOf(findings: readonly Finding[], settings: Settings, locate?: Locator): Issue[] {
  const { messages, context, limits } = settings;
  const pruned = prune(findings, limits.maxIssues);
  const wording = {
    translate: messages && ((issue: Issue) => messages(issue, context)),
    positionOf: locate?.(pruned),
  };
  return pruned.map((finding) => toIssue(finding, wording));
}
