import mongoose from 'mongoose';
import { Call } from '../../core/mapper/call.js';
import { mainPath, type Field, type Model } from '../../core/models/model.js';
import type { Settings } from '../../core/options/settings.js';
import { coreOf, type TypeNode } from '../../core/types/node.js';
import { setKey } from '../../core/values/keys.js';
import { isPlainObject } from '../../core/values/shapes.js';
import { Decoder } from '../../core/walk/decoder.js';
import { FAIL } from '../../core/walk/fail.js';
import type { MongoMapperOptions } from '../../mongo/mapper-types.js';
import { QueryEncoder } from '../../mongo/paths/query-encoder.js';
import { mongoSettings } from '../../mongo/settings.js';
import { refuseUnknownKeys } from '../../mongo/updates/modify.js';

/** Whether a field is an ObjectId that is stored as `_id`, so that one can be made when it is missing. */
export function isObjectIdKey(field: Field): boolean {
  return mainPath(field).join() === '_id' && coreOf(field.node).name === 'ObjectId';
}

/** Mongoose writes a subdocument's timestamps into the object that an update gives for it, under their stored keys. */
function withoutStamps({ fields }: Model, given: Record<string, unknown>): Record<string, unknown> {
  const keys = fields.flatMap((field) => (field.timestamp ? mainPath(field) : []));
  return keys.length > 0 && isPlainObject(given)
    ? Object.fromEntries(Object.entries(given).filter(([key]) => !keys.includes(key)))
    : given;
}

/** The mapper behind a tied schema. */
export class Storage {
  readonly call: Call;
  readonly settings: Settings;
  /** An operator is a step of a walk, but no level of the document. The checkpoint holds a value to the exact depth. */
  private readonly storing: Settings;
  /** What a query compares with is not stored, so it is held to its type and to no rule. */
  private readonly querying: Settings;

  /** Mongoose stores null where an app clears a field, so by default null counts as absent. */
  constructor(options?: MongoMapperOptions) {
    const { bson = mongoose.mongo, nulls = 'absent' } = options ?? {};
    this.settings = mongoSettings({ ...options, bson, nulls });
    const { limits } = this.settings;
    this.storing = { ...this.settings, limits: { ...limits, maxDepth: limits.maxDepth + 1 } };
    this.querying = { ...this.storing, storage: false };
    this.call = new Call(this.settings);
  }

  /** An encoder that drops no key without a word, and gives a nested object the `_id` that it needs, as Mongoose does. */
  encoder(settings: Settings = this.storing): QueryEncoder {
    const encoder = new QueryEncoder(settings);
    encoder.refusesLookalikes = encoder.isForMongoose = true;
    const check = refuseUnknownKeys(encoder);
    encoder.mayLack = (field) => isObjectIdKey(field as Field);
    encoder.onObject = (model, given, output) => {
      check?.(model, withoutStamps(model as Model, given), output);
      const id = (model as Model).fields.find(isObjectIdKey);
      if (settings.storage && id && !id.isOptional && given[id.property] === undefined)
        setKey(output, '_id', new mongoose.Types.ObjectId());
    };
    return encoder;
  }

  /** The same for what is not stored as it is: it adds no id and no timestamp. */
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
    const decoder = new Decoder(this.settings);
    decoder.path.push('');
    return decoder.run(() => decoder.attempt(() => node.decode(stored, decoder)));
  }

  /** Whether a value is in its stored form, and would be read back as it is. */
  isStorable(node: TypeNode, value: unknown): boolean {
    const instance = this.tryDecode(node, value);
    return instance !== FAIL && this.fits(node, instance);
  }
}

let shared: Storage | undefined;

/** Schemas that were given no options share one. */
export function storageFor(options?: MongoMapperOptions): Storage {
  return options === undefined ? (shared ??= new Storage()) : new Storage(options);
}
