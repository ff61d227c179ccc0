import { messageOf } from '../../issues/errors.js';
import type { FieldRecord, OutputRecord, Scoped } from '../../metadata/records.js';
import { lenient, passOver, Unsettled, type Omission } from '../../rules/condition.js';
import type { Check, Condition, Rule } from '../../rules/rule.js';
import { peek } from '../../values/keys.js';
import { accessorOf } from '../../values/lineage.js';
import { isThenable, type Class, type Dictionary } from '../../values/shapes.js';
import { membersIn } from '../../values/source-text.js';
import { creationOf } from '../creators.js';
import { standsFor } from '../fields/field-hooks.js';
import { Twins } from './base-instances.js';

const MEMBER = /this\.(#?[\w$]+)/g;
const ANY_MEMBER = /\.(#?[\w$]+)/g;
const ASSIGNED_MEMBER = /this\.(#?[\w$]+)\s*=(?!=)/g;

/**
 * Runs the getters, setters and checks of a base class for the instances of a class that was derived from it. They
 * may use the base's methods and private fields, so they run on an instance of the base that is kept in step.
 */
export class BaseView {
  private readonly twins: Twins;
  private readonly stored: readonly string[];

  constructor(
    private readonly base: Class,
    keeps: (property: string) => boolean,
    private readonly isPartial: boolean,
  ) {
    this.twins = new Twins(base, keeps, isPartial);
    this.stored = this.twins.stored;
  }

  /** The getter, for the derived class. It is a `DefinitionError` if it needs a field that was left out. */
  getter(property: string): PropertyDescriptor {
    const { get } = accessorOf(this.base, property) ?? {};
    const isKept = (name: string): boolean => this.twins.kept.has(name);
    // The usual getter reads kept fields and nothing else, and can run on the derived instance itself.
    if (
      !/\b(?:this|super)\b/.test(
        String(get).replace(MEMBER, (use, name: string) => (isKept(name) ? '' : use)),
      )
    )
      return { configurable: true, get };
    const needed = this.reachedBehindSetters(get);
    const read = (instance: Dictionary): unknown => {
      try {
        this.twins.require(instance, needed);
        return this.twins.of(instance)[property];
      } catch (error) {
        const reader = `${instance.constructor.name}.${property}`;
        if (error instanceof Unsettled) throw new Unsettled(error.needed, reader);
        throw this.isUnbuilt(error)
          ? new Unsettled('a private field that only the @Creator sets', reader)
          : error;
      }
    };
    return {
      configurable: true,
      get(this: Dictionary) {
        return read(this);
      },
    };
  }

  /** The setter, for the derived class. What it makes of a value is kept as a plain property. */
  setter(property: string): PropertyDescriptor {
    const { twins } = this;
    return {
      configurable: true,
      get(this: Dictionary) {
        return twins.initial(this, property);
      },
      set(this: Dictionary, value: unknown) {
        twins.write(this, property, value);
      },
    };
  }

  /** The class's check, passed over if it reads a field that is not there to be checked. */
  check(check: Check): Check {
    const twin = this.twinFor(check.given ?? check.run);
    return lenient({
      ...check,
      run: (self, context) => check.run(twin(self), context),
      given: check.given ?? check.run,
    });
  }

  /** The record of a field, with the functions in it that take the object made to run on the base. */
  field(record: FieldRecord): FieldRecord {
    const onTwin = (condition: Condition): Condition => {
      const twin = this.twinFor(condition);
      return (self) => condition(twin(self));
    };
    const ruleOf = (rule: Rule): Rule => {
      const when = rule.when && onTwin(rule.when);
      if (rule.stage === 'normalise' || rule.stage === 'constrain' || !rule.readsSelf)
        return { ...rule, when };
      const twin = this.twinFor(rule.run);
      return { ...rule, when, run: (value, context, self) => rule.run(value, context, twin(self)) };
    };
    const { ruled } = record;
    return {
      ...record,
      ruled: ruled && {
        ...ruled,
        rules: ruled.rules.map(ruleOf),
        requiredIf: this.isPartial ? [] : ruled.requiredIf.map(onTwin),
      },
      omitIf: record.omitIf.map((entry) => this.omission(entry)),
      outputs: record.outputs.map(({ scope, value }) => {
        const { run } = value;
        const twin = this.twinFor(run);
        const write: OutputRecord['run'] = (self, context) => run(twin(self), context);
        return { scope, value: { ...value, run: this.ifPartial(write, run, undefined) } };
      }),
    };
  }

  omission({ scope, value: test }: Scoped<Omission>): Scoped<Omission> {
    const twin = this.twinFor(test);
    return {
      scope,
      value: this.ifPartial((value: unknown, self: unknown) => test(value, twin(self)), test, true),
    };
  }

  /**
   * A partial instance may lack what a hook reads, and its field is then left out. Elsewhere that is a fault.
   *
   * @param given - The user's function, whose source tells which fields it reads.
   */
  private ifPartial(
    hook: (first: unknown, second: unknown) => unknown,
    given: unknown,
    otherwise: unknown,
  ): (first: unknown, second: unknown) => unknown {
    const excuse = (error: unknown): unknown => {
      passOver(error);
      return otherwise;
    };
    const tolerant: typeof hook = (first, second) => {
      try {
        const result = hook(first, second);
        return isThenable(result) ? Promise.resolve(result).catch(excuse) : result;
      } catch (error) {
        return excuse(error);
      }
    };
    return standsFor(this.isPartial ? tolerant : hook, given);
  }

  /** Gives the instance of the base on which this code is to run. */
  private twinFor(code: unknown): (self: unknown) => Dictionary {
    const needed = this.reachedBehindSetters(code);
    return (self) => {
      this.twins.require(self as Dictionary, needed);
      return this.twins.of(self as Dictionary);
    };
  }

  /**
   * The fields that this code depends on without naming them. If the setter of `name` fills `this.#name`, code that
   * reads `this.#name`, itself or through a method, needs `name`, and a guard on `name` would not see that.
   */
  private reachedBehindSetters(code: unknown): string[] {
    const { base, stored } = this;
    const names = new Set(membersIn(code, ANY_MEMBER));
    for (const name of names) {
      const member = stored.includes(name)
        ? undefined
        : (accessorOf(base, name)?.get ?? peek(base.prototype as object, name));
      if (typeof member === 'function' && member !== base)
        for (const inner of membersIn(member, MEMBER)) names.add(inner);
    }
    const fills = (property: string): string[] => membersIn(accessorOf(base, property)?.set, ASSIGNED_MEMBER);
    return stored.filter((property) =>
      fills(property).some((name) => names.has(name) && !stored.includes(name)),
    );
  }

  private isUnbuilt(error: unknown): boolean {
    return creationOf(this.base) !== undefined && /private (?:member|field)/.test(messageOf(error));
  }
}
