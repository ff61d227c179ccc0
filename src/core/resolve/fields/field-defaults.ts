import { DefinitionError, messageOf } from '../../issues/errors.js';
import { sentenceOf } from '../../issues/format-path.js';
import { Copier } from '../../models/instances/copier.js';
import type { DefaultMaker } from '../../models/model.js';
import { modelOf } from '../../models/object-node.js';
import { DEFAULTS } from '../../options/defaults.js';
import type { TypeNode } from '../../types/node.js';
import type { Scope } from '../../types/scope.js';
import { isList, isPlainObject } from '../../values/shapes.js';
import { Encoder } from '../../walk/encoder.js';
import { issuesOf } from '../../walk/issues-of.js';
import { shapeOf } from '../shape-of.js';
import { OUTPUTS } from '../untyped/masked-output.js';

/** Why the value cannot be an instance value of `node`, if it cannot. */
function misfit(node: TypeNode, value: unknown, isSecret: boolean, { bson }: Scope): string | undefined {
  const type = modelOf(node)?.type;
  if (type && isPlainObject(value)) return `it must be an instance, as in () => new ${type.name}()`;
  const settings = { ...DEFAULTS, bson, failFast: true };
  const encoder = new Encoder(settings, 'verify');
  encoder.runsChecks = false;
  encoder.secret = isSecret;
  encoder.run(() => encoder.here(node, value));
  const [issue] = issuesOf(encoder);
  return issue && sentenceOf(issue, 'it');
}

function uncopyable(value: unknown): string | undefined {
  try {
    new Copier(shapeOf, false).copy(value);
    return undefined;
  } catch (error) {
    if (!(error instanceof DefinitionError)) throw error;
    return 'no copy of it reads back the same, so it must be made anew, as by @Optional(() => …)';
  }
}

/** A maker of copies of a value, which is held to `node` once the model is complete. */
export function copiesOf(
  node: TypeNode,
  value: unknown,
  role: string,
  scope: Scope,
  isSecret: boolean = false,
): DefaultMaker {
  scope.later(() => {
    const problem = misfit(node, value, isSecret, scope) ?? uncopyable(value);
    if (problem !== undefined)
      scope.fault(`its ${role} does not fit: ${problem}. Change the ${role} or the rule.`);
  });
  const isEmptyList = isList(value) && value.length === 0;
  const make =
    typeof value !== 'object'
      ? () => value
      : isEmptyList
        ? () => []
        : () => new Copier(shapeOf, false).copy(value);
  const written: DefaultMaker['written'] = (type, settings) => {
    const encoder = new Encoder(settings);
    encoder.outputs = OUTPUTS;
    return encoder.run(() => type.encode(make(), encoder));
  };
  return Object.assign(make, { isFixed: true, written });
}

/** A function with a parameter may be sound, as `randomUUID` is, so it is blamed only once it has thrown. */
function callDefault(fallback: () => unknown, place: string): unknown {
  try {
    return fallback();
  } catch (error) {
    if (fallback.length === 0) throw error;
    throw new DefinitionError(
      `${place}: its default function threw (${messageOf(error)}). It is given no arguments. For a default from other fields, use @Creator.`,
    );
  }
}

/**
 * Gives the maker of a field's default. A default function is not called ahead of time, so its first
 * result is what gets checked.
 */
export function defaultMaker(
  fallback: unknown,
  node: TypeNode,
  place: string,
  isSecret: boolean,
  scope: Scope,
): DefaultMaker {
  if (typeof fallback !== 'function') return copiesOf(node, fallback, 'default', scope, isSecret);
  let isChecked = false;
  return () => {
    const value = callDefault(fallback as () => unknown, place);
    const problem = isChecked || value === undefined ? undefined : misfit(node, value, isSecret, scope);
    if (problem !== undefined)
      throw new DefinitionError(`${place}: what its default function returned does not fit: ${problem}.`);
    isChecked = true;
    return value;
  };
}
