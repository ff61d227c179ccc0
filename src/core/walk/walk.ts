import { isStackOverflow, MappingError, messageOf } from '../issues/errors.js';
import { toFinding, type Finding, type Message } from '../issues/finding.js';
import type { IssueCode, IssueParams, Path } from '../issues/issue.js';
import { echoOf, kindOf } from '../issues/received.js';
import { suggest } from '../issues/suggest.js';
import type { Settings } from '../options/settings.js';
import { escapeControls, shorten } from '../values/text.js';

/** What a step returns in place of a value once it has reported why there is none. */
export const FAIL: unique symbol = Symbol.for('strict-mapper.fail');
export type Fail = typeof FAIL;

/** An async check that waits for the walk to end. */
export interface Pending {
  readonly path: Path;
  readonly secret: boolean;
  /** How many of the checks just before this one are on parts of its value, and must pass first. */
  readonly after: number;
  readonly run: (walk: Walk) => Promise<boolean>;
}

/** The outcome of trying one alternative. */
export interface Trial {
  readonly value: unknown;
  readonly findings: readonly Finding[];
  readonly pending: readonly Pending[];
}

/** Unwinds the walk when there is no point in going on. Made once: a stack trace is of no use here. */
const STOP = new Error('The walk was stopped.');
const LONGEST_THROWN_MESSAGE = 200;

/** What reading and writing share: the current place in the data, and the faults found so far. */
export class Walk {
  readonly path: (string | number)[] = [];
  findings: Finding[] = [];
  pending: Pending[] = [];
  /** Inside a write-only field, whose values are never echoed. */
  secret: boolean = false;
  /** A limit that ends the whole walk, whatever alternatives are left. */
  private fatal: Finding | undefined = undefined;
  private memo: Map<object, Map<unknown, Trial & { readonly path: Path }>> | undefined = undefined;

  /** @param depth - How deep the starting value lies, when generated code hands over part of its input. */
  constructor(
    readonly settings: Settings,
    private readonly depth: number = 0,
  ) {}

  /** Runs a step from the outside, so that a stop ends here. */
  run(step: () => unknown): unknown {
    try {
      return step();
    } catch (error) {
      return this.recover(error);
    }
  }

  /** Ends the walk after a stop or a stack overflow, and passes any other error on. */
  recover(error: unknown): Fail {
    if (error !== STOP) {
      if (!isStackOverflow(error)) throw error;
      this.fatal = { code: 'limit', path: [], params: { setting: 'maxDepth', limit: this.path.length } };
    }
    if (this.fatal) this.findings.push(this.fatal);
    return FAIL;
  }

  report<Code extends IssueCode>(code: Code, params: IssueParams[Code], message?: Message): Fail {
    return this.add({ code, path: this.path.slice(), params, message });
  }

  reportAt<Code extends IssueCode>(
    steps: Path,
    code: Code,
    params: IssueParams[Code],
    message?: Message,
  ): Fail {
    return this.add({ code, path: this.path.concat(steps), params, message });
  }

  add(finding: Finding): Fail {
    const { failFast, limits } = this.settings;
    if (this.findings.length >= limits.maxIssues) {
      this.findings.push({
        code: 'limit',
        path: [],
        params: { setting: 'maxIssues', limit: limits.maxIssues },
      });
      throw STOP;
    }
    this.findings.push(this.secret ? redact(finding) : finding);
    if (failFast) throw STOP;
    return FAIL;
  }

  /** `params` with the offending value added, where it may be shown. */
  echo<const Params extends object>(
    value: unknown,
    params: Params,
  ): Params & { value?: string | number | boolean | null } {
    const shown = echoOf(value);
    return shown === undefined ? params : Object.assign(params, { value: shown });
  }

  wrongType(expected: string, value: unknown): Fail {
    return this.report('invalid_type', this.echo(value, { expected, received: kindOf(value) }));
  }

  /** @param near - The keys that this one may be a slip for. */
  unknownKey(steps: Path, key: string, allowed: readonly string[], near: readonly string[] = allowed): Fail {
    const suggestion = suggest(key, near);
    return this.reportAt(steps, 'unknown_key', { allowed: [...allowed], ...(suggestion && { suggestion }) });
  }

  /** Reports what a codec, creator or other converter threw. */
  thrown(error: unknown): Fail {
    if (isStackOverflow(error) || (error as Error | undefined)?.name === 'DefinitionError') throw error;
    if (error instanceof MappingError && error.issues.length > 0) {
      for (const issue of error.issues) this.add(toFinding(issue, this.path));
      return FAIL;
    }
    // The error's text may quote the value.
    const message = this.secret
      ? undefined
      : escapeControls(shorten(messageOf(error), LONGEST_THROWN_MESSAGE));
    return this.report('custom', {}, message === '' ? undefined : message);
  }

  /** Calls a converter that the user wrote. */
  convert<T>(converter: (value: T) => unknown, value: T): unknown {
    try {
      return converter(value);
    } catch (error) {
      return this.thrown(error);
    }
  }

  /** To be called on entering an object or a list. */
  descend(): void {
    const limit = this.settings.limits.maxDepth;
    if (this.path.length + this.depth < limit) return;
    this.fatal = this.tooDeep(limit);
    throw STOP;
  }

  protected tooDeep(limit: number): Finding {
    return { code: 'limit', path: this.path.slice(), params: { setting: 'maxDepth', limit } };
  }

  /** Tries a step without keeping what it reports. */
  attempt(step: () => unknown): Trial {
    const { findings, pending, secret } = this;
    const { length } = this.path;
    const trial = { value: FAIL as unknown, findings: (this.findings = []), pending: (this.pending = []) };
    try {
      trial.value = step();
    } catch (error) {
      if (error !== STOP || this.fatal) throw error;
      this.path.length = length;
    } finally {
      this.findings = findings;
      this.pending = pending;
      this.secret = secret;
    }
    return trial;
  }

  /** Keeps the outcome of a trial. */
  accept(trial: Trial): unknown {
    for (const finding of trial.findings) this.add(finding);
    for (const check of trial.pending) this.pending.push(check);
    return trial.value;
  }

  /**
   * The first alternative that fits. The outcome of a nested union is remembered while the outer one
   * tries its other branches, which keeps the work linear in the depth.
   */
  firstOf<Branch extends { readonly name: string }>(
    union: object,
    value: unknown,
    branches: readonly Branch[],
    step: (branch: Branch) => unknown,
  ): unknown {
    const outer = this.memo;
    const known = outer?.get(union)?.get(value);
    if (
      known?.path.length === this.path.length &&
      known.path.every((key, index) => key === this.path[index])
    ) {
      return this.accept(known);
    }
    this.memo ??= new Map();
    let outcome: Trial;
    try {
      outcome = this.tryEach(branches, step);
    } finally {
      this.memo = outer;
    }
    if (outer) {
      const outcomes = outer.get(union) ?? new Map<unknown, Trial & { readonly path: Path }>();
      outer.set(union, outcomes.set(value, { ...outcome, path: this.path.slice() }));
    }
    return this.accept(outcome);
  }

  private tryEach<Branch extends { readonly name: string }>(
    branches: readonly Branch[],
    step: (branch: Branch) => unknown,
  ): Trial {
    const failures = [];
    for (const branch of branches) {
      const trial = this.attempt(() => step(branch));
      if (trial.value !== FAIL) return trial;
      failures.push({ type: branch.name, findings: trial.findings });
    }
    const params = this.secret ? { redacted: true } : {};
    return {
      value: FAIL,
      findings: [{ code: 'no_match', path: this.path.slice(), params, branches: failures }],
      pending: [],
    };
  }
}

function redact(finding: Finding): Finding {
  if ('redacted' in finding.params) return finding;
  const shown = Object.entries(finding.params).filter(
    ([name]) => !['value', 'length', 'suggestion', 'found'].includes(name),
  );
  const branches = finding.branches?.map(({ type, findings }) => ({ type, findings: findings.map(redact) }));
  return {
    ...finding,
    params: { ...Object.fromEntries(shown), redacted: true },
    ...(branches && { branches }),
  };
}
