import { DefinitionError } from '../issues/errors.js';
import type { Finding } from '../issues/finding.js';
import { formatPath } from '../issues/format-path.js';
import type { Settings } from '../options/settings.js';
import { dropsPromise, isUnusable } from '../values/shapes.js';
import { FAIL } from './fail.js';
import type { Memo } from './memo.js';
import { Reporter, STOP } from './reporter.js';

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

/** What reading and writing share: the limits, the user's converters, and the tries of alternatives and generated code. */
export class Walk extends Reporter {
  /** Paths name properties, not keys, as for an instance that was built in code. */
  namesProperties: boolean = false;
  /** The earlier results for parts of the input, while those may be visited again. */
  memo: Memo | undefined = undefined;
  /** How many keys the models so far have dropped. Only a client's union has them counted, by `weigh`. */
  lost: number = 0;
  weigh: ((model: object, value: unknown, walk: Walk) => void) | undefined = undefined;
  shortcuts: Shortcuts | undefined = undefined;
  /** Generated code has handed this part over, and any failure sends the whole input to the plain stage. */
  isHandedOver: boolean = false;
  /**
   * What the async checks said when generated code ran them: the first `passed` of them passed, and the next gave
   * `failure`. This walk repeats those answers, so that no check runs twice.
   */
  known: { passed: number; readonly failure: unknown } | undefined = undefined;
  private misses: number = 0;
  private zeros: number = 0;

  /** @param depth - How deep the starting value lies, when generated code hands over part of its input. */
  constructor(
    settings: Settings,
    private readonly depth: number = 0,
  ) {
    super(settings);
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
}
