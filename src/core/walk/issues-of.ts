import { conceal, type Subject, unquoted } from '../issues/conceal.js';
import { prune, toIssue, type Finding, type Position } from '../issues/finding.js';
import type { Issue } from '../issues/issue.js';
import { Secrets } from '../issues/secrets.js';
import { quotesValues } from '../options/running-apis.js';
import type { Walk } from './walk.js';

/** Finds where in a text each of the findings stands. */
export type Locator = (findings: readonly Finding[]) => (finding: Finding) => Position | undefined;

function secretsOf(subjects: readonly Subject[]): Secrets | undefined {
  if (subjects.length === 1) return subjects[0]?.secrets;
  const names = new Set(subjects.flatMap(({ secrets }) => secrets.names));
  return names.size > 0 ? new Secrets([...names]) : undefined;
}

/** The findings of a walk as its caller sees them. */
export function issuesOf({ findings, settings, subjects }: Walk, locate?: Locator): Issue[] {
  const { messages, context, limits } = settings;
  const secrets = subjects && secretsOf(subjects);
  const concealed = subjects && secrets ? conceal(findings, subjects, secrets) : findings;
  const pruned = prune(quotesValues(settings) ? concealed : concealed.map(unquoted), limits.maxIssues);
  const wording = {
    translate: messages && ((issue: Issue) => messages(issue, context)),
    secrets,
    positionOf: locate?.(pruned),
  };
  return pruned.map((finding) => toIssue(finding, wording));
}
