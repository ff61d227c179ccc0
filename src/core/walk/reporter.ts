import { withoutValue, type Subject } from '../issues/conceal.js';
import { DefinitionError, isStackOverflow, MappingError, messageOf } from '../issues/errors.js';
import { toFinding, weightOf, type Finding, type Message } from '../issues/finding.js';
import type { IssueCode, IssueParams, Path } from '../issues/issue.js';
import { echoOf, kindOf } from '../issues/received.js';
import { secretsOfIssues, type Secrets } from '../issues/secrets.js';
import { suggest } from '../issues/suggest.js';
import type { Settings } from '../options/settings.js';
import { escapeControls, shorten } from '../values/text.js';
import { FAIL, type Fail } from './fail.js';
import type { Branch } from './first-of.js';
import { nesting } from './nesting.js';
import { isSame, placeOf, type Place } from './place.js';
import type { Pending } from './run-pending.js';

/** Unwinds the walk when there is no point in going on. Made once: a stack trace is of no use here. */
export const STOP = new Error('The walk was stopped.');
const LONGEST_THROWN_MESSAGE = 200;

const thrownText = (error: unknown): string =>
  escapeControls(shorten(messageOf(error), LONGEST_THROWN_MESSAGE));

/** The current place in the data, and the faults that a walk has found so far. */
export class Reporter {
  readonly path: (string | number)[] = [];
  findings: Finding[] = [];
  readonly pending: Pending[] = [];
  /** Inside a write-only field, whose values are never echoed. */
  secret: boolean = false;
  /** Only success or failure counts, so no finding is built, and a loop may end at its first failure. */
  isQuiet: boolean = false;
  /** What the user's code threw, if that ended the walk. */
  cause: unknown = undefined;
  /** What is being walked, where its type has secrets. */
  subjects: Subject[] | undefined = undefined;
  /** A limit that ends the whole walk, whatever alternatives are left. */
  protected fatal: Finding | undefined = undefined;
  /** How much of `maxIssues` the findings have used, and how much those inside alternatives have. */
  private listed: number = 0;
  private details: number = 0;
  /** How many unions around the current place are saying why they failed, and those that have. */
  private explaining: number = 0;
  private explained: { readonly union: object; readonly place: Place | undefined }[] | undefined = undefined;
  private recentPlaces: Place[] | undefined = undefined;

  constructor(readonly settings: Settings) {}

  /** Keeps the secrets in this value out of every issue, whoever words it. */
  hideSecrets(secrets: Secrets | undefined, value: unknown): void {
    if (secrets) (this.subjects ??= []).push({ secrets, value });
  }

  /** Runs a step from the outside, so that a stop ends here. */
  run(step: () => unknown): unknown {
    nesting.depth++;
    try {
      return step();
    } catch (error) {
      return this.recover(error);
    } finally {
      nesting.depth--;
    }
  }

  /** Runs `step` at a place below the current one. If that is secret, no issue there shows a value. */
  within<T>(steps: Path, isSecret: boolean, step: () => T): T {
    const { secret, path } = this;
    this.secret ||= isSecret;
    path.push(...steps);
    const result = step();
    path.length -= steps.length;
    this.secret = secret;
    return result;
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
    return this.isQuiet ? FAIL : this.add({ code, path: this.path.slice(), params, message });
  }

  reportAt<Code extends IssueCode>(
    steps: Path,
    code: Code,
    params: IssueParams[Code],
    message?: Message,
  ): Fail {
    return this.isQuiet ? FAIL : this.add({ code, path: this.path.concat(steps), params, message });
  }

  add(finding: Finding): Fail {
    if (this.isQuiet) return FAIL;
    const { failFast, limits } = this.settings;
    const { length } = this.findings;
    if (this.explaining > 0) {
      // Each alternative may give its first reason. All others share one allowance.
      if (length > 0 && this.details >= limits.maxIssues) throw STOP;
      if (length > 0 || this.explaining > 1) this.details += weightOf(finding);
    } else if (this.listed >= limits.maxIssues) {
      this.findings.push({ code: 'limit', path: [], params: { setting: 'maxIssues', limit: length } });
      throw STOP;
    } else {
      this.listed += weightOf(finding);
    }
    this.findings.push(this.secret ? withoutValue(finding) : finding);
    if (failFast) throw STOP;
    return FAIL;
  }

  /** `params` with the offending value added, where it may be shown. */
  echo<const Params extends object>(
    value: unknown,
    params: Params,
  ): Params & { value?: string | number | boolean | null } {
    const shown = echoOf(value);
    if (shown !== undefined) (params as { value?: unknown }).value = shown;
    return params;
  }

  wrongType(expected: string, value: unknown): Fail {
    if (this.isQuiet) return FAIL;
    return this.report('invalid_type', this.echo(value, { expected, received: kindOf(value) }));
  }

  /** @param near - The keys that this one may be a misspelling of. */
  unknownKey(steps: Path, key: string, allowed: readonly string[], near: readonly string[] = allowed): Fail {
    if (this.isQuiet) return FAIL;
    const suggestion = suggest(key, near);
    return this.reportAt(steps, 'unknown_key', { allowed: [...allowed], ...(suggestion && { suggestion }) });
  }

  /** Reports what a codec, creator or other converter threw. */
  thrown(error: unknown): Fail {
    if (isStackOverflow(error) || error instanceof DefinitionError) throw error;
    if (this.isQuiet) return FAIL;
    if (error instanceof MappingError && error.issues.length > 0) {
      this.hideSecrets(secretsOfIssues.get(error.issues[0]?.params ?? error), undefined);
      for (const issue of error.issues) {
        const finding = toFinding(issue, this.path);
        this.add(this.secret ? { ...finding, message: undefined } : finding);
      }
      return FAIL;
    }
    // The error's text may quote the value.
    const message = this.secret ? undefined : thrownText(error) || undefined;
    return this.add({ code: 'custom', path: this.path.slice(), params: {}, message, mayQuote: true });
  }

  /**
   * Ends the walk with what an output hook threw. A union must not go on to its next alternative, which might show what
   * the hook was there to hide.
   */
  abort(error: unknown, steps: Path, role: string): never {
    if (isStackOverflow(error) || error instanceof DefinitionError) throw error;
    this.cause = error;
    const message = `could not be written, as its ${role} threw: ${thrownText(error)}`;
    this.fatal = { code: 'custom', path: this.path.concat(steps), params: {}, message, mayQuote: true };
    throw STOP;
  }

  /** The current path, to be kept. */
  place(): Place | undefined {
    return placeOf(this.path, (this.recentPlaces ??= []));
  }

  /**
   * Whether this union should list why each alternative failed. One inside another union does so only once for each
   * place, and only until `maxIssues` is used up.
   */
  mayExplain(union: object): boolean {
    if (this.explaining === 0) return true;
    const place = this.place();
    return (
      this.details < this.settings.limits.maxIssues &&
      !this.explained?.some((each) => each.union === union && isSame(each.place, place))
    );
  }

  /** Walks the alternatives for their findings, and reports those as one. */
  explain<B extends Branch>(union: object, branches: readonly B[], step: (branch: B) => unknown): unknown {
    const { findings, secret, details, pending, path } = this;
    const [depth, firstPending] = [path.length, pending.length];
    const failures = [];
    if (this.explaining++ > 0) this.details++;
    try {
      for (const branch of branches) {
        failures.push({ type: branch.name, findings: (this.findings = []) });
        try {
          const result = step(branch);
          if (result !== FAIL) {
            this.details = details;
            return result;
          }
        } catch (error) {
          if (error !== STOP || this.fatal) throw error;
        }
        [path.length, pending.length, this.secret] = [depth, firstPending, secret];
      }
    } finally {
      this.findings = findings;
      if (--this.explaining === 0) this.explained = undefined;
    }
    if (this.explaining > 0) (this.explained ??= []).push({ union, place: this.place() });
    return this.add({ code: 'no_match', path: path.slice(), params: {}, branches: failures });
  }
}
