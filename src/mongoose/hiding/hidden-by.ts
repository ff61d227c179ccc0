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
 * - A key is hidden under its property name, its stored name and the schema's aliases, also in a part that is sent by
 *   itself. A populated or embedded document hides by its own schema's plugin too. In a document of a mapped schema, a
 *   populated reference is written as the class that its `t.ref` names.
 * - Where no tag tells the subtype, as in a union or after `select('-__t')`, a key that any case hides is hidden.
 * - An `@OmitIf` gets an object of the class, with the paths that the class does not declare too. The key is hidden if
 *   the test reads what was not fetched whole, a required field that is absent, or an undeclared accessor that cannot
 *   be set. So it is where a transform has reordered a list, and an item cannot be told by its `_id` or its values.
 * - The schema's own `toJSON`, transform and getters run first, and can read hidden values.
 * - `JSON.stringify` and a direct `toJSON()` have no view. `@Returns` and `as` cannot show a key that the document
 *   hides.
 * - A lean result keeps all its values, and gains a `toJSON` that is not enumerable.
 * - A sealed app still refuses a hydrated document of a schema with no plugin, whatever it holds, unless it was read
 *   without its discriminator key and a discriminator has the plugin.
 *
 * These are a `DefinitionError` that names the fix:
 *
 * - a schema that is mapped, or whose model is made already;
 * - an `@Output` on a path of the schema (inside a Mixed value or a populated document, such a key is hidden);
 * - an embedded object that is typed as a class that hides something, where nothing hides it;
 * - a discriminator with no plugin that adds a path which a loaded subclass hides, unless `@Subtypes` hides it too.
 *   This misses an embedded discriminator, a class that is not loaded by its first use or does not extend the base's,
 *   and a field that is a path of the base or lies in an embedded class;
 * - a hidden field that names no path, but nearly names one that the class does not declare;
 * - a `toJSON` method that returns the document itself, and a lean document with a stored key named `toJSON`;
 * - `populate` with both `clone` and `lean`, where it may copy a document that hides something;
 * - a type under `@Returns` that would write a hidden value under a path of several keys, or flattened.
 *
 * The first call wraps one private method each of Mongoose's `Document` and `Query`, `Model.insertMany`,
 * `Model.discriminator`, and an aggregate's `exec`, `cursor` and `explain`, for the whole process. They change no key
 * or value.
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
