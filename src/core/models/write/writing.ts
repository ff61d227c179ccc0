import type { Dictionary } from '../../values/shapes.js';
import type { Encoder } from '../../walk/encoder.js';
import { isCut } from '../instances/cut-members.js';
import { propertyOf } from '../instances/instantiate.js';
import { ifKnown, ifKnownQuietly } from '../instances/unknown-members.js';
import { fillerOf, issuePath, type Field, type Hooks, type Model } from '../model.js';

/** One object while it is being written. */
export interface Writing {
  readonly model: Model;
  readonly instance: Dictionary;
  readonly output: Dictionary;
  /** What the instance's own class adds to the model's hooks. */
  readonly hooks: ReadonlyMap<string, Hooks> | undefined;
  self: Dictionary | undefined;
  /** The required fields that an instance of the model lacks, as an ORM's entity does after a `select`. */
  lacking?: readonly string[];
  /** The objects with unknown members among `self` and its parts. */
  partial?: readonly object[];
}

/**
 * The value of the field's property. It is `UNKNOWN` if the query left it out.
 *
 * @param getter - Runs the field's getter, in place of a plain read.
 */
export function ownValue(
  field: Field,
  { instance }: Writing,
  encoder: Encoder,
  getter?: () => unknown,
): unknown {
  const { property } = field;
  if (field.isSynthetic) return undefined;
  const read = (): unknown =>
    (isCut(instance, property) ? ifKnownQuietly : ifKnown)(() => propertyOf(instance, property));
  const value = encoder.once(instance, property, getter ?? read);
  const settled = encoder.settled(value, issuePath(field, encoder));
  const fill = encoder.purpose === 'write' ? fillerOf(field, encoder.settings) : undefined;
  const isAbsent =
    settled === undefined ||
    (settled === null && !field.node.takesNull && encoder.settings.nulls === 'absent');
  return fill && isAbsent ? encoder.once(instance, fill, fill) : settled;
}
