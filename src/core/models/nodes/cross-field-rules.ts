import { getPath, setKey } from '../../values/keys.js';
import type { Dictionary } from '../../values/shapes.js';
import type { Decoder } from '../../walk/decoder.js';
import type { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { emitConditions } from '../emit/emit-conditions.js';
import { instantiate, propertyOf, type Assignments } from '../instances/instantiate.js';
import { instanceFor } from '../instances/stand-ins.js';
import { issuePath, mainPath, type Field, type Model } from '../model.js';
import { meetsConditions, runEagerChecks, type Outcome } from '../read/conditions.js';
import type { Writing } from '../write/encode-field.js';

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

/** How each stage runs the rules across the fields of a model with conditions, or with checks that name their fields. */
export const CROSS_FIELD_RULES = { finish: finishWithRules, verify: verifyWithRules, emit: emitConditions };

/** The type of {@link CROSS_FIELD_RULES}. */
export type CrossFieldRules = typeof CROSS_FIELD_RULES;
