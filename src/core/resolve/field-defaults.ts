import { DefinitionError } from '../issues/errors.js';
import { sentenceOf } from '../issues/format-path.js';
import { copy } from '../models/copy.js';
import { FIXED_DEFAULTS } from '../models/describe-object.js';
import { modelOf } from '../models/object-node.js';
import { DEFAULTS } from '../options/defaults.js';
import type { TypeNode } from '../types/node.js';
import { isList, isPlainObject } from '../values/shapes.js';
import { Encoder } from '../walk/encoder.js';
import { issuesOf } from '../walk/issues-of.js';
import type { ModelScope } from './model-scope.js';
import { knownClasses } from './read-metadata.js';

/** Why the value cannot be an instance value of `node`, if it cannot. */
function misfit(
  node: TypeNode,
  value: unknown,
  { representation: { bson } }: ModelScope,
): string | undefined {
  const type = modelOf(node)?.type;
  if (type && isPlainObject(value)) return `it must be an instance, as in () => new ${type.name}()`;
  const settings = { ...DEFAULTS, bson, failFast: true };
  const encoder = new Encoder(settings, 'verify');
  encoder.runsChecks = false;
  encoder.run(() => node.encode(value, encoder));
  const [issue] = issuesOf(encoder.findings, settings);
  return issue && sentenceOf(issue, 'it');
}

/** A maker of copies of a value, which is held to `node` once the model is complete. */
export function copiesOf(node: TypeNode, value: unknown, role: string, scope: ModelScope): () => unknown {
  scope.later(() => {
    const problem = misfit(node, value, scope);
    if (problem !== undefined)
      scope.fault(`its ${role} does not fit: ${problem}. Change the ${role} or the rule.`);
  });
  const isEmptyList = isList(value) && value.length === 0;
  const make =
    typeof value !== 'object' ? () => value : isEmptyList ? () => [] : () => copy(value, knownClasses);
  FIXED_DEFAULTS.add(make);
  return make;
}

/** A function is not called ahead of time, so its first result is what gets checked. */
export function defaultMaker(
  node: TypeNode,
  fallback: unknown,
  place: string,
  scope: ModelScope,
): (() => unknown) | undefined {
  if (typeof fallback !== 'function')
    return fallback === undefined ? undefined : copiesOf(node, fallback, 'default', scope);
  let isChecked = false;
  return () => {
    const value = (fallback as () => unknown)();
    const problem = isChecked || value === undefined ? undefined : misfit(node, value, scope);
    if (problem !== undefined)
      throw new DefinitionError(`${place}: what its default function returned does not fit: ${problem}.`);
    isChecked = true;
    return value;
  };
}
