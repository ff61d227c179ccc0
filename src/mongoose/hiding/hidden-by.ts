import mongoose, { type Schema } from 'mongoose';
import {
  decorate,
  DefinitionError,
  extendsMappedType,
  isModel,
  MAPPED_TYPE_FAULT,
  type Class,
} from '../../core/internal.js';
import type { Doc } from '../internals/documents.js';
import { BEFORE_SENDING, COPY, requireInternals } from '../internals/models.js';
import { overrideGlobally } from '../internals/overrides.js';
import { bindAggregates } from '../pipelines/aggregates.js';
import { checkDiscriminator, hidingFaults } from './faults.js';
import { prepare } from './output/documents.js';
import { hideAfterPlugins, hideLeanInserts, hideResults } from './output/lean-results.js';
import { hideInCopy } from './output/populated.js';
import { addClass, requireUnmapped } from './rules/schema-positions.js';

/** The method that Mongoose calls on each document that it makes. */
const PREPARE = '$prepareHiding';

/** The class, or for one that is no model, a model that hides nothing. */
function hidingModelOf(type: Class): Class {
  if (typeof type !== 'function')
    throw new DefinitionError('hiddenBy needs a class. If it is imported, look for a circular import.');
  if (isModel(type)) return type;
  if (extendsMappedType(type)) throw new DefinitionError(`hiddenBy: ${type.name} ${MAPPED_TYPE_FAULT}`);
  const Open = class extends (type as new () => object) {};
  Object.defineProperty(Open, 'name', { value: type.name });
  return decorate(Open, {});
}

function requireUnused(schema: Schema, type: Class): void {
  const models = mongoose.connections.flatMap((connection) => Object.values(connection.models));
  const model = models.find((each) => each.schema === schema);
  if (model)
    throw new DefinitionError(
      `hiddenBy(${type.name}) comes too late for the model ${model.modelName}, which would hide nothing. Add the plugin before the model is made.`,
    );
}

/**
 * A plugin for a schema that an app already has. Its documents, hydrated, lean or populated, are sent as Mongoose would
 * send them, less the keys that the class hides from that view. Nothing else changes, and the class need not declare
 * every path. One with no strict-mapper decorator hides nothing, and only says that its documents may be sent.
 *
 * @example
 * class UserSecrets { \@Field() \@WriteOnly() password!: string; }
 * userSchema.plugin(hiddenBy(UserSecrets));
 */
export function hiddenBy(given: Class): (schema: Schema) => void {
  return (schema) => {
    requireInternals();
    const type = hidingModelOf(given);
    requireUnmapped(schema, given);
    requireUnused(schema, given);
    const faults = hidingFaults(schema, type);
    if (faults.length > 0) throw new DefinitionError(faults);
    // A schema with no plugin may embed or populate one that has it, so these sit on Mongoose's own classes.
    overrideGlobally(mongoose.Document.prototype, { [COPY]: hideInCopy });
    overrideGlobally(mongoose.Query.prototype, { [BEFORE_SENDING]: hideResults });
    overrideGlobally(mongoose.Model, { insertMany: hideLeanInserts, discriminator: checkDiscriminator });
    bindAggregates();
    addClass(schema, type);
    if (PREPARE in schema.methods) return;
    schema.methods[PREPARE] = function (this: Doc): void {
      prepare(Object.getPrototypeOf(this) as object);
    };
    schema.queue(PREPARE, []);
    hideAfterPlugins(schema);
  };
}
