import { js, type Code } from '../../compile/code.js';
import type { Emitter } from '../../compile/emitter.js';
import { isMet } from '../../rules/condition.js';
import type { Condition } from '../../rules/rule.js';
import { draftOf, notSetBy } from '../instances/stand-ins.js';
import { anyHasConditions, type Field, type Model } from '../model.js';
import { itemsIn } from '../read/conditions.js';

function emitDraft(emitter: Emitter, model: Model, values: Code): Code {
  const described = emitter.constant(model);
  return emitter.local(
    js`${emitter.constant(draftOf)}(${described}, ${values}, ${emitter.constant(notSetBy)}(${described}, ${values}))`,
  );
}

/** Mirrors `meetsConditions`, for fields that have all passed. An absent value is `F`. */
export function emitConditions(
  emitter: Emitter,
  model: Model,
  values: ReadonlyMap<Field, Code>,
  target: Code,
): void {
  if (!anyHasConditions(model.fields)) return;
  const self = model.type && !model.creator ? target : emitDraft(emitter, model, target);
  const holds = (condition: Condition): Code =>
    js`${emitter.constant(isMet)}(${emitter.constant(condition)}, ${self})`;
  for (const [{ conditions }, value] of values) {
    const isAbsent = js`(${value} === F || ${value} === undefined)`;
    for (const condition of conditions?.requiredIf ?? [])
      emitter.failIf(js`${isAbsent} && ${holds(condition)}`);
    for (const { when, each, rules } of conditions?.rules ?? []) {
      emitter.block(js`if (!${isAbsent} && ${value} !== null && ${when ? holds(when) : true})`, () => {
        const item = each ? emitter.name() : value;
        const loop = js`for (const [, ${item}] of ${emitter.constant(itemsIn)}(${value})) if (${item} !== null)`;
        emitter.block(each ? loop : js``, () => rules.emit(emitter, item, self));
      });
    }
  }
}
