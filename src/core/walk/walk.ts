import { redact, type Subject } from '../issues/conceal.js';
import { DefinitionError, isStackOverflow, MappingError, messageOf } from '../issues/errors.js';
import { toFinding, weightOf, type Finding, type Message } from '../issues/finding.js';
import { formatPath } from '../issues/format-path.js';
import type { IssueCode, IssueParams, Path } from '../issues/issue.js';
import { echoOf, kindOf } from '../issues/received.js';
import { secretsOfIssues, type Secrets } from '../issues/secrets.js';
import { suggest } from '../issues/suggest.js';
import type { Settings } from '../options/settings.js';
import { dropsPromise, isUnusable } from '../values/shapes.js';
import { escapeControls, shorten } from '../values/text.js';
import { FAIL, type Fail } from './fail.js';
import type { Branch } from './first-of.js';
import type { Memo } from './memo.js';
import { nesting } from './nesting.js';
import { isSame, placeOf, type Place } from './place.js';
import type { Pending } from './run-pending.js';

/** Unwinds the walk when there is no point in going on. Made once: a stack trace is of no use here. */
const STOP = new Error('The walk was stopped.');
const LONGEST_THROWN_MESSAGE = 200;
/** An exponent that adds no more zeros than this is not counted against the limit below. */
const FREE_ZEROS = 40;
/** The exponents of one input may add as many zeros as this many of the longest numbers have. */
const LONGEST_NUMBERS = 1000;

/** Generated code, as a plain walk may use it for the models that it meets. `FAIL` says only that it gave up. */
export interface Shortcuts {
  attempt(
    node: object,
    mode: 'decode' | 'encode',
    value: unknown,
    depth: number,
    settings: Settings,
  ): unknown;
}

/**
 * Generated code is tried for a model, and again for the models inside it if it gives up. After this many misses on one
 * path it is tried no more, or a fault deep down would be read once for each level above it.
 */
const MOST_MISSES = 2;

/** What reading and writing share: the current place in the data, and the faults found so far. */
export class Walk {
  readonly path: (string | number)[] = [];
  findings: Finding[] = [];
  readonly pending: Pending[] = [];
  /** Inside a write-only field, whose values are never echoed. */
  secret: boolean = false;
  /** Only success or failure counts, so no finding is built, and a loop may end at its first failure. */
  isQuiet: boolean = false;
  /** Paths name properties, not keys, as for an instance that was built in code. */
  namesProperties: boolean = false;
  /** What the user's code threw, if that ended the walk. */
  cause: unknown = undefined;
  /** Present while parts of the input may be visited again. */
  memo: Memo | undefined = undefined;
  /** What is being walked, where its type has secrets. */
  subjects: Subject[] | undefined = undefined;
  shortcuts: Shortcuts | undefined = undefined;
  /** Generated code has handed this part over, and any failure sends the whole input to the plain stage. */
  isHandedOver: boolean = false;
  /**
   * What the async checks said when generated code ran them: the first `passed` of them passed, and the next gave
   * `failure`. This walk repeats those answers, so that no check runs twice.
   */
  known: { passed: number; readonly failure: unknown } | undefined = undefined;
  private misses: number = 0;
  /** A limit that ends the whole walk, whatever alternatives are left. */
  private fatal: Finding | undefined = undefined;
  /** How much of `maxIssues` the findings have used, and how much those inside alternatives have. */
  private listed: number = 0;
  private details: number = 0;
  /** How many unions around the current place are saying why they failed, and those that have. */
  private explaining: number = 0;
  private explained: { readonly union: object; readonly place: Place | undefined }[] | undefined = undefined;
  private zeros: number = 0;
  private recentPlaces: Place[] | undefined = undefined;

  /** @param depth - How deep the starting value lies, when generated code hands over part of its input. */
  constructor(
    readonly settings: Settings,
    private readonly depth: number = 0,
  ) {}

  /** Keeps the secrets in this value out of every issue, whoever words it. */
  guard(secrets: Secrets | undefined, value: unknown): void {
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
      this.guard(secretsOfIssues.get(error.issues[0]?.params ?? error), undefined);
      for (const issue of error.issues) {
        const finding = toFinding(issue, this.path);
        this.add(this.secret ? { ...finding, message: undefined } : finding);
      }
      return FAIL;
    }
    // The error's text may quote the value.
    const message = this.secret
      ? undefined
      : escapeControls(shorten(messageOf(error), LONGEST_THROWN_MESSAGE));
    return this.add({
      code: 'custom',
      path: this.path.slice(),
      params: {},
      message: message === '' ? undefined : message,
      mayQuote: true,
    });
  }

  /**
   * Ends the walk with what an output hook threw. A union must not go on to its next alternative, which might show what
   * the hook was there to hide.
   */
  abort(error: unknown, steps: Path, role: string): never {
    if (isStackOverflow(error) || error instanceof DefinitionError) throw error;
    this.cause = error;
    this.fatal = {
      code: 'custom',
      path: this.path.concat(steps),
      params: {},
      message: `could not be written, as its ${role} threw: ${escapeControls(shorten(messageOf(error), LONGEST_THROWN_MESSAGE))}`,
      mayQuote: true,
    };
    throw STOP;
  }

  /**
   * Calls a converter that the user wrote.
   *
   * @param role - What to call it, should it turn out to be async.
   */
  convert<T>(converter: (value: T) => unknown, value: T, role: string = 'converter'): unknown {
    let result: unknown;
    try {
      result = converter(value);
    } catch (error) {
      return this.thrown(error);
    }
    if (!dropsPromise(result)) return result;
    const place = this.path.length === 0 ? '' : ` for ${formatPath(this.path)}`;
    throw new DefinitionError(
      `The ${role}${place} returned a promise. It must be synchronous; use @CheckAsync to wait for something.`,
    );
  }

  /** As `convert`, for a value that goes into an instance. `new Date` and `Number` do not throw on bad text, so their results are checked. */
  produce<T>(converter: (value: T) => unknown, value: T, role: string): unknown {
    const result = this.convert(converter, value, role);
    if (!isUnusable(result)) return result;
    return this.report('custom', {}, typeof result === 'number' ? 'is not a number' : 'is not a valid date');
  }

  /** To be called on entering an object or a list. */
  descend(): void {
    const limit = this.settings.limits.maxDepth;
    if (this.path.length + this.depth < limit) return;
    this.fatal = this.tooDeep(limit);
    throw STOP;
  }

  /**
   * To be called before an exponent is written out, since `1e999` takes 1000 characters. A part that generated code has
   * handed over cannot know what the other parts took, so it leaves that to the whole walk.
   */
  expand(zeros: number): void {
    const { storage, limits } = this.settings;
    if (zeros <= FREE_ZEROS || zeros > limits.maxNumberLength || storage) return;
    const limit = limits.maxNumberLength * LONGEST_NUMBERS;
    if (this.depth === 0 && (this.zeros += zeros) <= limit) return;
    this.fatal = {
      code: 'limit',
      path: this.path.slice(),
      params: { setting: 'maxNumberLength', limit, inAll: true },
    };
    throw STOP;
  }

  protected tooDeep(limit: number): Finding {
    return { code: 'limit', path: this.path.slice(), params: { setting: 'maxDepth', limit } };
  }

  /** Whether this is the top of a MongoDB document, which has an `_id` whether or not its model does. */
  get isAtDocument(): boolean {
    const { bson, storage, representation } = this.settings;
    return (
      (bson !== undefined || (storage && representation === 'mongo')) &&
      this.depth === 0 &&
      this.path.every((step) => typeof step === 'number')
    );
  }

  /** The current path, to be kept. */
  place(): Place | undefined {
    return placeOf(this.path, (this.recentPlaces ??= []));
  }

  /** Tries a step. If it fails, nothing is reported and none of its async checks is kept. */
  attempt(step: () => unknown): unknown {
    const { isQuiet, pending, shortcuts } = this;
    const { length } = pending;
    this.isQuiet = true;
    this.shortcuts = undefined;
    const result = step();
    this.isQuiet = isQuiet;
    this.shortcuts = shortcuts;
    if (result === FAIL) pending.length = length;
    return result;
  }

  /** Tries generated code on a model inside the input, and runs `step` if there is none or it gives up. */
  shortcut(
    node: object,
    mode: 'decode' | 'encode',
    value: unknown,
    step: (value: unknown, walk: this) => unknown,
  ): unknown {
    const { shortcuts, path } = this;
    if (shortcuts === undefined || path.length === 0 || this.misses >= MOST_MISSES) return step(value, this);
    const fast = shortcuts.attempt(node, mode, value, this.depth + path.length, this.settings);
    if (fast !== FAIL) return fast;
    if (this.isHandedOver) throw STOP;
    this.misses++;
    const result = step(value, this);
    this.misses--;
    return result;
  }

  /** Runs `step`. While there is a memo, a value that this node has already been through gets its earlier result. */
  visit(node: object, value: unknown, step: (value: unknown, walk: this) => unknown): unknown {
    const { memo } = this;
    return memo && typeof value === 'object' && value !== null
      ? memo.visit(node, value, this, step)
      : step(value, this);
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
