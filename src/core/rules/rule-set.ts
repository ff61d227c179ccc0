import { js, type Code } from '../compile/code.js';
import type { Emitter } from '../compile/emitter.js';
import type { TypeNode } from '../types/node.js';
import { dropsPromise } from '../values/shapes.js';
import type { Encoder } from '../walk/encoder.js';
import { FAIL } from '../walk/fail.js';
import type { Walk } from '../walk/walk.js';
import { judge } from './check.js';
import type { Check, Constraint, Normaliser, Rule } from './rule.js';

/**
 * The answer that the next async check has already given. This walk only looks for the place of the failure, and must
 * not run a check again.
 */
function knownVerdict(walk: Walk, known: NonNullable<Walk['known']>): unknown {
  if (known.passed-- > 0) return true;
  walk.known = undefined;
  return known.failure;
}

/** The rules of one value, in the order of their cost. Each stage runs only if the ones before it passed. */
export class RuleSet {
  readonly constraints: readonly Constraint[];
  private readonly hasChecks: boolean;
  readonly normalisers: readonly Normaliser[];
  private readonly checks: readonly Check[];
  private readonly asyncChecks: readonly Check[];

  constructor(
    rules: readonly Rule[],
    private readonly node: TypeNode,
    /** The rules are a class's own checks, not those of a field that holds it. */
    readonly isOfClass: boolean,
  ) {
    this.normalisers = rules.filter((rule) => rule.stage === 'normalise');
    this.constraints = rules
      .filter((rule) => rule.stage === 'constrain')
      .map((rule) => rule.on?.(node) ?? rule);
    this.checks = rules.filter((rule): rule is Check => rule.stage === 'check');
    this.asyncChecks = rules.filter((rule): rule is Check => rule.stage === 'checkAsync');
    this.hasChecks = this.checks.length > 0 || this.isAsync;
  }

  get isAsync(): boolean {
    return this.asyncChecks.length > 0;
  }

  /** @param firstPending - How many async checks were waiting before this value's parts were read. */
  apply(input: unknown, walk: Walk, firstPending: number): unknown {
    let value = input;
    for (const { change } of this.normalisers)
      if ((value = walk.produce(change, value, '@Normalize')) === FAIL) return FAIL;
    if (!this.constrain(value, walk)) return FAIL;
    return !this.hasChecks || this.check(value, walk, firstPending) ? value : FAIL;
  }

  /** Holds a value that is already an instance value to the rules, without normalising it again. */
  verify(value: unknown, encoder: Encoder, firstPending: number): boolean {
    return (
      this.constrain(value, encoder, encoder.runsChecks) &&
      (!encoder.runsChecks || !this.hasChecks || this.check(value, encoder, firstPending))
    );
  }

  /** As `verify`, for rules that are given the object which holds the value. */
  holdOf(self: unknown, value: unknown, walk: Walk): boolean {
    return this.constrain(value, walk) && this.check(value, walk, walk.pending.length, self);
  }

  emit(emitter: Emitter, input: Code, self?: Code): Code {
    let value = input;
    for (const { change, kinds } of this.normalisers)
      value = kinds
        ? emitter.local(js`${emitter.constant(change)}(${value})`)
        : emitter.convert(change, value);
    // A normaliser of the user's may have returned anything.
    const kind = this.normalisers.some(({ kinds }) => kinds === undefined) ? 'unknown' : this.node.kind;
    for (const rule of this.constraints) {
      const passes = rule.emit?.(emitter, value, kind) ?? js`${emitter.constant(rule.test)}(${value})`;
      emitter.failIf(js`!(${passes})`);
    }
    const call = ({ run, readsSelf }: Check): Code =>
      js`${emitter.constant(run)}(${value}, o.context${readsSelf && self ? js`, ${self}` : js``})`;
    for (const check of this.checks) {
      const verdict = emitter.local(call(check));
      emitter.line(js`if (${verdict} !== true) { ${emitter.constant(dropsPromise)}(${verdict}); return F; }`);
    }
    for (const check of this.asyncChecks) emitter.line(js`o.pending.push(() => ${call(check)});`);
    return value;
  }

  private constrain(value: unknown, walk: Walk, runsMoving: boolean = true): boolean {
    let passed = true;
    for (const rule of this.constraints) {
      if ((!runsMoving && rule.moves) || rule.test(value)) continue;
      if (walk.isQuiet) return false;
      rule.report(value, walk);
      passed = false;
    }
    return passed;
  }

  private check(value: unknown, walk: Walk, firstPending: number, self?: unknown): boolean {
    const { context } = walk.settings;
    const run = (check: Check): unknown =>
      check.readsSelf ? check.run(value, context, self) : check.run(value, context);
    let passed = true;
    for (const check of this.checks) passed = judge(run(check), check, this.node, walk) && passed;
    if (!passed) return false;
    for (const check of this.asyncChecks) {
      walk.pending.push({
        place: walk.place(),
        secret: walk.secret,
        after: walk.pending.length - firstPending,
        run: async (later) =>
          judge(await (later.known ? knownVerdict(later, later.known) : run(check)), check, this.node, later),
      });
    }
    return true;
  }
}
