import type { FieldRecord, Scoped } from '../../metadata/records.js';
import { namedReadsOf } from '../../models/instances/backing-state.js';
import { seesSelf, lenient, type Omission } from '../../rules/condition.js';
import type { Check, Condition, Rule } from '../../rules/rule.js';
import type { Dictionary } from '../../values/shapes.js';
import { BaseInstances } from './base-instances.js';

/**
 * Adapts the checks and hooks of a base class for a class that was derived from it. They may use the
 * base's methods and private fields, so they run on a stand-in of the base.
 */
export class BaseMembers extends BaseInstances {
  /** The class's check, passed over if it reads a field that is not there to be checked. */
  check(check: Check): Check {
    const given = check.given ?? check.run;
    const selfFor = this.forRule(given);
    return lenient({ ...check, run: (self, context) => check.run(selfFor(self), context), given });
  }

  /** The record of a field, with the functions in it that take the object made to run on the base. */
  field(record: FieldRecord): FieldRecord {
    const onBase = (condition: Condition): Condition => {
      const selfFor = this.forRule(condition);
      return (self) => condition(selfFor(self));
    };
    const ruleOf = (rule: Rule): Rule => {
      const when = rule.when && onBase(rule.when);
      if (rule.stage === 'normalise' || rule.stage === 'constrain' || !rule.readsSelf)
        return { ...rule, when };
      const selfFor = this.forRule(rule.run);
      return { ...rule, when, run: (value, context, self) => rule.run(value, context, selfFor(self)) };
    };
    const { ruled } = record;
    return {
      ...record,
      ruled: ruled && {
        ...ruled,
        rules: ruled.rules.map(ruleOf),
        requiredIf: this.isPartial ? [] : ruled.requiredIf.map(onBase),
      },
      omitIf: record.omitIf.map((entry) => this.omission(entry)),
      outputs: record.outputs.map(({ scope, value }) => ({
        scope,
        value: {
          ...value,
          run: (self, context) => this.onBase(self as Dictionary, (standIn) => value.run(standIn, context)),
        },
      })),
    };
  }

  omission({ scope, value: test }: Scoped<Omission>): Scoped<Omission> {
    if (!seesSelf(test)) return { scope, value: test };
    return { scope, value: (value, self) => test(value, this.of(self as Dictionary, 'output')) };
  }

  private forRule(callback: unknown): (self: unknown) => Dictionary {
    const readNamed = namedReadsOf(callback);
    return (self) => {
      const standIn = this.of(self as Dictionary, 'rule');
      readNamed(standIn);
      return standIn;
    };
  }
}
