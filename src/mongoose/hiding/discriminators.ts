/** A discriminator inherits the plugin of its base, whose class may know nothing of the discriminator's own keys. */
import mongoose, { type Schema, type SchemaDefinition } from 'mongoose';
import { DefinitionError, isObject, isPlainObject, processWide } from '../../core/internal.js';
import type { Method, MongooseModel } from '../internals/internals.js';
import { discriminatorFaults } from './gaps.js';
import { classesOf } from './schemas.js';

const watched = processWide('hidden-by.discriminators.1', () => new WeakSet<object>());

/** Refuses such a discriminator before its model is made. */
export function watchDiscriminators(): void {
  const statics = mongoose.Model as unknown as Record<'discriminator', Method<MongooseModel | undefined>>;
  if (watched.has(statics)) return;
  watched.add(statics);
  const { discriminator } = statics;
  statics.discriminator = function (...args) {
    const [[name, given], base] = [args, this?.schema];
    if (base && isObject(given) && classesOf(base).length > 0) {
      const schema = (isPlainObject(given)
        ? new mongoose.Schema(given as SchemaDefinition)
        : given) as unknown as Schema;
      const faults = discriminatorFaults(base, schema, typeof name === 'function' ? name.name : String(name));
      if (faults.length > 0) throw new DefinitionError(faults);
    }
    return discriminator.apply(this, args);
  };
}
