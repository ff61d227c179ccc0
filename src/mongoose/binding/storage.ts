import mongoose from 'mongoose';
import {
  Call,
  coreOf,
  FAIL,
  isPlainObject,
  mainPath,
  setKey,
  setPath,
  valueIfAbsent,
  type Dictionary,
  type Field,
  type Model,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import type { MongoMapperOptions } from '../../mongo/mapper-types.js';
import { QueryEncoder } from '../../mongo/paths/query-encoder.js';
import { tryDecode } from '../../mongo/paths/stored-values.js';
import { mongoSettings } from '../../mongo/settings.js';
import { refuseUnknownKeys } from '../../mongo/updates/modify.js';

/** Whether a field is an ObjectId that is stored as `_id`, so that one can be made when it is missing. */
export function isObjectIdKey(field: Field): boolean {
  return mainPath(field).join() === '_id' && coreOf(field.node).builtIn === 'objectId';
}

/** A plain object may have `_id`, as in Mongoose, which also writes a subdocument's timestamps into it under their stored keys. */
function withoutStoredKeys({ fields }: Model, given: Dictionary): Dictionary {
  const keys = ['_id', ...fields.flatMap((field) => (field.timestamp ? mainPath(field) : []))];
  return isPlainObject(given) && keys.some((key) => key in given)
    ? Object.fromEntries(Object.entries(given).filter(([key]) => !keys.includes(key)))
    : given;
}

/** Gives the stored object what Mongoose gives a subdocument: its `_id`, and the defaults that a plain object lacks. */
function complete(model: Model, given: Dictionary, output: Dictionary, encoder: QueryEncoder): void {
  const isPlain = isPlainObject(given);
  const id = model.fields.find((field) => mainPath(field).join() === '_id');
  if (isPlain && given._id !== undefined && id?.property !== '_id')
    setKey(output, '_id', id ? encoder.at('_id', id.node, given._id) : given._id);
  if (!encoder.settings.storage) return;
  if (id && isObjectIdKey(id) && !id.isOptional && given[id.property] === undefined)
    output._id ??= new mongoose.Types.ObjectId();
  const fields = isPlain && model.type ? model.fields.filter(({ isWritten }) => isWritten) : [];
  // MongoDB compares objects in the order of their keys, and Mongoose puts a default after what is given.
  for (const field of fields)
    if (!field.spread && (given[field.property] ?? undefined) !== undefined)
      setPath(output, mainPath(field), null);
  for (const field of fields) {
    const value = given[field.property] === undefined ? valueIfAbsent(field, model) : undefined;
    if (value === undefined || (field === id && '_id' in output)) continue;
    const stored = encoder.here(field.node, value);
    if (field.spread) Object.assign(output, stored);
    else setPath(output, mainPath(field), stored);
  }
}

/** V8 puts a function literal that is assigned to a property in its old generation, which is slow. So this one is returned. */
function completing(encoder: QueryEncoder): QueryEncoder['onObject'] {
  return (model, given, output) => {
    refuseUnknownKeys(encoder)?.(model, withoutStoredKeys(model as Model, given), output);
    complete(model as Model, given, output, encoder);
  };
}

/** The mapper behind a mapped schema. */
export class Storage {
  readonly call: Call;
  readonly settings: Settings;
  readonly onUnreadable: MongoMapperOptions['onUnreadable'];
  /** An operator is a step of a walk, but no level of the document. The checkpoint holds a value to the exact depth. */
  private readonly storing: Settings;
  /** What a query compares with is not stored, so it is held to its type and to no rule. */
  private readonly querying: Settings;

  /** Mongoose stores null where an app clears a field, so by default null counts as absent. */
  constructor(options?: MongoMapperOptions) {
    const { bson = mongoose.mongo, nulls = 'absent' } = options ?? {};
    this.settings = mongoSettings({ ...options, bson, nulls });
    this.onUnreadable = options?.onUnreadable;
    const { limits } = this.settings;
    this.storing = { ...this.settings, limits: { ...limits, maxDepth: limits.maxDepth + 1 } };
    this.querying = { ...this.storing, storage: false };
    this.call = new Call(this.settings);
  }

  /** An encoder that drops no key silently, and completes a nested object as Mongoose does. */
  encoder(settings: Settings = this.storing): QueryEncoder {
    const encoder = new QueryEncoder(settings);
    encoder.refusesLookalikes = encoder.isForMongoose = true;
    encoder.mayLack = isObjectIdKey as (field: object) => boolean;
    encoder.onObject = completing(encoder);
    return encoder;
  }

  /** An encoder for what is not stored as it is: it adds no id and no timestamp. */
  queryEncoder(): QueryEncoder {
    return this.encoder(this.querying);
  }

  /** The stored value for an instance value, or `FAIL`. */
  tryEncode(node: TypeNode, value: unknown): unknown {
    const encoder = this.encoder();
    encoder.path.push('');
    const stored = encoder.run(() => encoder.here(node, value));
    return encoder.findings.length === 0 ? stored : FAIL;
  }

  /** Whether a value can be encoded for storage as this type. */
  fits(node: TypeNode, value: unknown): boolean {
    return this.tryEncode(node, value) !== FAIL;
  }

  /** The instance value for a stored one, or `FAIL`. */
  tryDecode(node: TypeNode, stored: unknown): unknown {
    return tryDecode({ decode: (value, decoder) => decoder.at('', node, value) }, stored, this.settings);
  }

  /** Whether a value is in its stored form, and would be read back as it is. */
  isStorable(node: TypeNode, value: unknown): boolean {
    const instance = this.tryDecode(node, value);
    return instance !== FAIL && this.fits(node, instance);
  }
}

let shared: Storage | undefined;

/** The mapper for these options. Schemas that were given none share one. */
export function storageFor(options?: MongoMapperOptions): Storage {
  return options === undefined ? (shared ??= new Storage()) : new Storage(options);
}
