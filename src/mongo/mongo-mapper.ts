import type { Document } from 'mongodb';
import { valueOrThrow } from '../core/issues/result.js';
import { Call } from '../core/mapper/call.js';
import { resultOf } from '../core/mapper/deserialize.js';
import { mapperFor, type Mapper, type WriteOptions } from '../core/mapper/mapper.js';
import { DEFAULTS } from '../core/options/defaults.js';
import type { MapperOptions } from '../core/options/options.js';
import { settle, type Settings } from '../core/options/settings.js';
import type { Patch } from '../core/types/patch.js';
import type { Infer, TypeLike } from '../core/types/type.js';
import { isObject, type Dictionary } from '../core/values/shapes.js';
import { Encoder } from '../core/walk/encoder.js';
import { Changes } from './changes.js';
import { driverBson } from './driver-bson.js';
import { allOf, buildFilter } from './filter.js';
import { PatchWriter } from './patch-writer.js';
import type { MongoFilter, MongoSort, PropertyPath } from './query-types.js';
import { buildProjection, buildSort } from './selection.js';
import { documentModel, writeModel } from './update.js';
import { buildValidator } from './validator.js';

/** Options of {@link mongoMapper}. */
export type MongoMapperOptions = Omit<MapperOptions, 'storage'>;

/** The two arguments of `updateOne`. */
export interface MongoUpdate {
  readonly filter: Document;
  readonly update: Document;
}

/**
 * A storage mapper for BSON documents. Its helpers take property names and instance values, and give stored
 * names and BSON values. An unknown path, an `undefined` or a value of the wrong type throws `MappingError`.
 */
export interface MongoMapper extends Pick<
  Mapper,
  | 'deserialize'
  | 'tryDeserialize'
  | 'deserializeAsync'
  | 'tryDeserializeAsync'
  | 'applyPatch'
  | 'applyPatchAsync'
> {
  /** The document for an instance, or the documents for a list. Only `_id` may be unset. */
  readonly serialize: <T extends object>(
    value: T,
    options?: WriteOptions,
  ) => T extends readonly unknown[] ? Document[] : Document;
  /** A filter for the driver. */
  readonly filter: <const S extends TypeLike>(type: S, filter: NoInfer<MongoFilter<Infer<S>>>) => Document;
  /** A sort for the driver. */
  readonly sort: <const S extends TypeLike>(
    type: S,
    sort: NoInfer<MongoSort<Infer<S>>>,
  ) => Record<string, 1 | -1>;
  /** A projection of these paths. MongoDB adds `_id`. */
  readonly projection: <const S extends TypeLike>(
    type: S,
    paths: readonly NoInfer<PropertyPath<Infer<S>>>[],
  ) => Record<string, 1>;
  /** Writes every declared field, and leaves other stored keys alone. */
  readonly update: <const S extends TypeLike>(
    type: S,
    filter: NoInfer<MongoFilter<Infer<S>>>,
    instance: NoInfer<Infer<S>>,
  ) => MongoUpdate;
  /** Writes only what the patch gives. The filter also requires any parent that the patch only partly fills. */
  readonly patch: <const S extends TypeLike>(
    type: S,
    filter: NoInfer<MongoFilter<Infer<S>>>,
    patch: NoInfer<Patch<Infer<S>>>,
  ) => MongoUpdate;
  /** The `validator` option of a collection of this type. */
  readonly validator: (type: TypeLike) => { $jsonSchema: Document };
}

function encodeWith(settings: Settings, step: (encoder: Encoder) => unknown): never {
  const walk = new Encoder(settings);
  return valueOrThrow(resultOf({ walk, value: walk.run(() => step(walk)) })) as never;
}

/**
 * A mapper between instances and MongoDB documents, in the representation `'mongo'`.
 *
 * @example
 * const mongo = mongoMapper();
 * await users.insertOne(mongo.serialize(user));
 * const found = mongo.deserialize(User, await users.findOne(mongo.filter(User, { id })));
 */
export function mongoMapper(options?: MongoMapperOptions): MongoMapper {
  const settings = settle({ ...DEFAULTS, representation: 'mongo', storage: true, bson: driverBson }, options);
  const mapper = mapperFor(settings);
  const call = new Call(settings);
  const checking = call.with({ constraints: true });
  // What a query compares with is not stored, so it is held to its type and to no rule.
  const querying = { ...settings, storage: false };
  const filter = (type: unknown, given: unknown): Dictionary =>
    encodeWith(querying, (encoder) => buildFilter(call.entry(type).node, given, encoder));
  const helpers: Omit<MongoMapper, Exclude<keyof Mapper, 'serialize'>> = {
    filter,
    serialize: mapper.serialize as MongoMapper['serialize'],
    sort: (type: unknown, sort: unknown) =>
      encodeWith(querying, (encoder) => buildSort(call.entry(type).node, sort, encoder)),
    projection: (type: unknown, paths: unknown) =>
      encodeWith(querying, (encoder) => buildProjection(call.entry(type).node, paths, encoder)),
    update: (type: unknown, given: unknown, instance: unknown) =>
      encodeWith(settings, (encoder) => {
        const { node } = call.entry(type);
        const translated = filter(type, given);
        const document = node.encode(instance, encoder);
        if (!isObject(document)) return document;
        const changes = new Changes();
        writeModel(documentModel(node, instance), document, [], changes, encoder);
        // An upsert must keep the instance's id.
        const onInsert = '_id' in document &&
          !('_id' in translated) && { $setOnInsert: { _id: document._id } };
        return { filter: translated, update: { ...changes.toUpdate(), ...onInsert } };
      }),
    patch: (type: unknown, given: unknown, patch: unknown) =>
      encodeWith(checking.settings, (encoder) => {
        const { node } = checking.entry(type);
        const translated = filter(type, given);
        const changes = new Changes();
        encoder.runsChecks = false;
        new PatchWriter(changes, encoder).model(node, documentModel(node, undefined), patch);
        return {
          filter: allOf(translated, Object.fromEntries(changes.conditions)),
          update: changes.toUpdate(),
        };
      }),
    validator: (type) => ({ $jsonSchema: buildValidator(call.entry(type).node, settings) }),
  };
  return Object.assign(mapper, helpers);
}
