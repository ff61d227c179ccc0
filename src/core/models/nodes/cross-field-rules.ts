import { js, type Code } from '../../compile/code.js';
import type { Emitter } from '../../compile/emitter.js';
import { isMet } from '../../rules/condition.js';
import type { Condition } from '../../rules/rule.js';
import { getPath, setKey } from '../../values/keys.js';
import type { Dictionary } from '../../values/shapes.js';
import type { Decoder } from '../../walk/decoder.js';
import type { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { instantiate, propertyOf, type Assignments } from '../instances/instantiate.js';
import { draftOf, instanceFor, notSetBy } from '../instances/stand-ins.js';
import { anyHasConditions, issuePath, mainPath, type Field, type Model } from '../model.js';
import { itemsIn, meetsConditions, runEagerChecks, type Outcome } from '../read/conditions.js';
import type { Writing } from '../write/writing.js';

/**
 * Makes the instance of a model with rules across its fields, and runs those. A creator is called only once they hold.
 *
 * @param given - What became of each field that was sent.
 */
function finishWithRules(
  model: Model,
  input: Dictionary,
  given: ReadonlyMap<Field, unknown>,
  assignments: Assignments,
  passed: boolean,
  decoder: Decoder,
): unknown {
  const values: Dictionary = {};
  for (let index = 0; index < assignments.length; index += 2)
    if (assignments[index + 1] !== FAIL) setKey(values, assignments[index] as string, assignments[index + 1]);
  const outcome: Outcome = {
    values,
    failed: [...given].filter(([, value]) => value === FAIL).map(([{ property }]) => property),
    given: (field) => given.get(field),
    pathOf: (field) => field.paths.find((path) => getPath(input, path) !== undefined) ?? mainPath(field),
  };
  const instance =
    passed && model.type && !model.creator ? instantiate(model, assignments, decoder) : undefined;
  const holds = meetsConditions(model, instance === FAIL ? undefined : instance, outcome, decoder);
  if (passed && holds && instance !== FAIL) return instance ?? instantiate(model, assignments, decoder);
  runEagerChecks(model, outcome, decoder);
  return FAIL;
}

/** Holds an instance to the rules across its fields. */
function verifyWithRules(writing: Writing, failed: string[], encoder: Encoder): boolean {
  const { model, instance } = writing;
  const values = Object.fromEntries(
    model.fields
      .filter(({ isComputed }) => !isComputed)
      .map(({ property }) => [property, propertyOf(instance, property)]),
  );
  const outcome: Outcome = {
    values,
    failed,
    given: ({ property, node }) =>
      values[property] === null && !node.takesNull ? undefined : values[property],
    pathOf: (field) => issuePath(field, encoder),
    asks: (field, _, isRequirement) => !isRequirement || encoder.mayLack?.(field) !== true,
  };
  const isWhole = failed.length === 0;
  const self = isWhole && !model.patched ? instanceFor(model, instance, false) : undefined;
  const passed = meetsConditions(model, self, outcome, encoder) && isWhole;
  if (!passed) runEagerChecks(model, outcome, encoder);
  return passed;
}

function emitDraft(emitter: Emitter, model: Model, values: Code): Code {
  const described = emitter.constant(model);
  return emitter.local(
    js`${emitter.constant(draftOf)}(${described}, ${values}, ${emitter.constant(notSetBy)}(${described}, ${values}))`,
  );
}

/** Mirrors `meetsConditions`, for fields that have all passed. An absent value is `F`. */
function emitConditions(
  emitter: Emitter,
  model: Model,
  values: ReadonlyMap<Field, Code>,
  target: Code,
): void {
  if (!anyHasConditions(model.fields)) return;
  const self = model.type && !model.creator ? target : emitDraft(emitter, model, target);
  const holds = (condition: Condition): Code =>
    js`${emitter.constant(isMet)}(${emitter.constant(condition)}, ${self})`;
  for (const [{ conditions, node }, value] of values) {
    const isAbsent = js`(${value} === F || ${value} ${node.isTacit ? js`==` : js`===`} undefined)`;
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

/** How each stage runs the rules across the fields of a model with conditions, or with checks that name their fields. */
export const CROSS_FIELD_RULES = { finish: finishWithRules, verify: verifyWithRules, emit: emitConditions };

/** The type of {@link CROSS_FIELD_RULES}. */
export type CrossFieldRules = typeof CROSS_FIELD_RULES & {
  /** Gives the object to read the fields from, in place of the input. A model that has this gets no generated code. */
  readonly prepare?: (model: Model, input: Dictionary, decoder: Decoder) => Dictionary;
};
