import { js, type Code } from '../compile/code.js';
import type { Emitter } from '../compile/emitter.js';
import { isMet } from '../rules/condition.js';
import type { Condition } from '../rules/rule.js';
import { itemsIn } from './conditions.js';
import type { Field } from './model.js';

/** Mirrors `meetsConditions`, for fields that have all passed. An absent value is `F`. */
export function emitConditions(emitter: Emitter, values: ReadonlyMap<Field, Code>, self: Code): void {
  const holds = (condition: Condition): Code =>
    js`${emitter.constant(isMet)}(${emitter.constant(condition)}, ${self})`;
  for (const [{ conditions }, value] of values) {
    const isAbsent = js`(${value} === F || ${value} === undefined)`;
    for (const condition of conditions?.requiredIf ?? [])
      emitter.failIf(js`${isAbsent} && ${holds(condition)}`);
    for (const { when, each, rules } of conditions?.rules ?? []) {
      emitter.block(js`if (!${isAbsent} && ${value} !== null && ${when ? holds(when) : true})`, () => {
        if (!each) {
          rules.emit(emitter, value, self);
          return;
        }
        const item = emitter.name();
        emitter.block(
          js`for (const [, ${item}] of ${emitter.constant(itemsIn)}(${value})) if (${item} !== null)`,
          () => {
            rules.emit(emitter, item, self);
          },
        );
      });
    }
  }
}
