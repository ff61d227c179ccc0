/** A discriminator inherits the plugin of its base, whose class may know nothing of the discriminator's own keys. */
import mongoose, { type Schema, type SchemaDefinition } from 'mongoose';
import { DefinitionError, isObject, isPlainObject } from '../../core/internal.js';
import type { Displaced } from '../internals/overrides.js';
import type { MongooseModel } from '../internals/private-members.js';
import { discriminatorFaults } from './faults.js';
import { checksOnFirstUse } from './rules/rules.js';
import { classesOf } from './rules/schema-positions.js';

/** Stands in front of `Model.discriminator`, and refuses a schema that would send what a subclass hides. */
export function checkDiscriminator(
  this: MongooseModel | undefined,
  displaced: Displaced,
  ...args: unknown[]
): unknown {
  const [[name, given], base] = [args, this?.schema];
  if (!base || !isObject(given) || classesOf(base).length === 0) return displaced(...args);
  const schema = (isPlainObject(given)
    ? new mongoose.Schema(given as SchemaDefinition)
    : given) as unknown as Schema;
  const check = (): void => {
    const faults = discriminatorFaults(base, schema, typeof name === 'function' ? name.name : String(name));
    if (faults.length > 0) throw new DefinitionError(faults);
  };
  check();
  const model = displaced(...args) as MongooseModel;
  // The subclass may be loaded only after the model is made.
  checksOnFirstUse.set(model.schema, check);
  return model;
}
