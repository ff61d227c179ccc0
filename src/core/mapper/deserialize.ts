import { DefinitionError } from '../issues/errors.js';
import type { Finding } from '../issues/finding.js';
import type { Path } from '../issues/issue.js';
import type { Result } from '../issues/result.js';
import type { LaterCalls, Settings } from '../options/settings.js';
import { Decoder } from '../walk/decoder.js';
import { FAIL } from '../walk/fail.js';
import { issuesOf, type Locator } from '../walk/issues-of.js';
import { nestForm } from '../walk/nest-form.js';
import { runPending } from '../walk/run-pending.js';
import type { Walk } from '../walk/walk.js';
import type { Call } from './call.js';
import { attempt, type Entry } from './plan.js';

/** A walk that has ended but for its async checks. */
export interface Walked {
  readonly walk: Walk;
  readonly value: unknown;
  readonly locate?: Locator | undefined;
}

/** The value or the issues of a walk that has left no async checks. */
export function resultOf({ walk, value, locate }: Walked): Result<unknown> {
  if (value !== FAIL && walk.findings.length === 0) return { ok: true, value };
  return { ok: false, issues: issuesOf(walk, locate) };
}

/** As `resultOf`, once the walk's async checks have run. */
export async function awaitedResultOf(walked: Walked): Promise<Result<unknown>> {
  const { walk, value } = walked;
  return resultOf(walk.pending.length === 0 ? walked : { ...walked, value: await runPending(walk, value) });
}

/** @param alternative - The async function to name in the error. */
export function requireSync(entry: Entry, alternative: string): void {
  if (entry.isAsync)
    throw new DefinitionError(
      `${entry.node.name} has async checks, which a synchronous call would skip. Use ${alternative}.`,
    );
}

/** Where a value came from, when it is not all there is to the input. */
export interface Provenance {
  /** The value's place in a larger input. */
  readonly prefix?: Path;
  /** Faults that the reader found on the way. */
  readonly found?: readonly Finding[];
  readonly locate?: Locator | undefined;
}

/** The plain decoder's walk over a value. */
export function decodePlainly(
  entry: Entry,
  value: unknown,
  settings: Settings,
  provenance?: Provenance,
): Walked {
  const { node, unreadable } = entry;
  if (unreadable !== undefined) throw new DefinitionError(unreadable);
  const walk = new Decoder(settings);
  walk.shortcuts = entry.plan.shortcutsFor(entry);
  const decoded = walk.run(() => {
    const input = walk.form
      ? nestForm(value, settings.limits.maxDepth, (key) => node.takesKey?.(key) ?? false)
      : value;
    walk.hideSecrets(entry.secrets, input);
    provenance?.found?.forEach((finding) => walk.add(finding));
    if (provenance?.prefix) walk.path.push(...provenance.prefix);
    return input === undefined ? walk.report('missing', {}) : node.decode(input, walk);
  });
  return { walk, value: decoded, locate: provenance?.locate };
}

/** The generated decoder's answer, or `FAIL`. */
export function decodeFast(settings: Settings, entry: Entry, value: unknown): unknown {
  if (value === undefined || (entry.isAsync && settings.pending === undefined)) return FAIL;
  if (settings.from === 'form')
    return attempt(entry.form ?? entry.plan.generate(entry, 'form'), value, 0, settings);
  return attempt(entry.decode ?? entry.plan.generate(entry, 'decode'), value, 0, settings);
}

/**
 * Reads a type with async checks. Generated code leaves them in a list, without their places. Only if one fails does
 * the plain stage walk the input, to find its place and to run those after it.
 */
export async function withAsyncChecks(
  call: Call,
  fast: (settings: Settings) => unknown,
  plain: () => Walked,
): Promise<Result<unknown>> {
  const pending: LaterCalls = [];
  const value = fast({ ...call.settings, pending });
  if (value === FAIL) return awaitedResultOf(plain());
  let passed = 0;
  for (const check of (pending as unknown[]).flat(Infinity) as (() => unknown)[]) {
    const verdict = await check();
    if (verdict !== true) {
      const walked = plain();
      walked.walk.known = { passed, failure: verdict };
      return awaitedResultOf(walked);
    }
    passed++;
  }
  return { ok: true, value };
}

/** The plain decoder's result, for a type that has no async checks. */
export function deserializePlainly(call: Call, entry: Entry, value: unknown): Result<unknown> {
  requireSync(entry, 'deserializeAsync or tryDeserializeAsync');
  return resultOf(decodePlainly(entry, value, call.settings));
}

/** A promise only if the type has async checks. */
export function tryDeserializeMaybeAsync(
  call: Call,
  type: unknown,
  value: unknown,
  provenance?: Provenance,
): Result<unknown> | Promise<Result<unknown>> {
  const entry = call.entry(type);
  const plain = (): Walked => decodePlainly(entry, value, call.settings, provenance);
  if (entry.isAsync) return withAsyncChecks(call, (settings) => decodeFast(settings, entry, value), plain);
  const fast = decodeFast(call.settings, entry, value);
  if (fast !== FAIL) return { ok: true, value: fast };
  const walked = plain();
  // A borrowed validator may show only now that it is async.
  return walked.walk.pending.length > 0 ? awaitedResultOf(walked) : resultOf(walked);
}
