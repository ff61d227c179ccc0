import type {
  Infer,
  Issue,
  ListQuery,
  Page,
  Mapper,
  MapperOptions,
  MappingError,
  Patch,
  TypeLike,
  WriteOptions,
} from '../core/internal.js';
import type { Audit, AuditedCollection, AuditOptions, Upgrade } from './audit/report.js';
import type { BsonLibrary } from './driver/driver-bson.js';
import type {
  Document,
  MongoChanges,
  MongoFilter,
  MongoSort,
  PropertyPath,
  UpdateRoutes,
  ValueAt,
} from './query-types.js';
import type { MongoIndex } from './schema/indexes.js';

/** Options of {@link mongoMapper}. */
export type MongoMapperOptions = Omit<MapperOptions, 'storage'> & {
  /**
   * The copy of the driver to make values with, such as `mongoose.mongo`. Default: the installed `mongodb`.
   *
   * With this option, the app needs no `mongodb` of its own. Without it, the mapper warns if two major versions are
   * loaded.
   */
  readonly bson?: BsonLibrary | undefined;
  /**
   * In a list, or in Mongoose's cursor, a document that cannot be read is left out and given to this, instead of
   * failing the rest.
   *
   * The document is as it is stored, hidden values included. Throw to fail the list after all. A single document still
   * throws, so on the driver's cursor use `tryDeserialize` on each.
   */
  readonly onUnreadable?: ((error: MappingError, document: Document) => void) | undefined;
};

/** The two arguments of `updateOne`. */
export interface MongoUpdate {
  readonly filter: Document;
  readonly update: Document;
}

/**
 * A storage mapper for BSON documents. Its helpers take property names and instance values, and give stored
 * names and BSON values. An unknown path, an `undefined` or a value of the wrong type throws `MappingError`.
 *
 * It reads BSON values from any copy of `bson`, however the driver promotes them. A property may be typed as the
 * driver's own `ObjectId`, `Decimal128`, `Long`, `UUID` or `Binary`, and is then a string in the API. Bytes keep their
 * Binary subtype. A union is read as its first type that fits, so `t.union(Number, t.decimal)` reads a stored decimal
 * as a number.
 *
 * Mongoose's documents are read as stored: getters and virtuals do not run, and a hydrated document's populated paths
 * give their ids. Read a line of `mongoexport` with `BSON.EJSON.parse(line, { relaxed: false })` first, and export
 * with `--jsonFormat=canonical`, or an integer above 2^53 is rounded.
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
  /**
   * What `deserialize` gives for a document, read straight from the bytes that the driver gives under `raw: true`. That
   * saves most of the work of decoding it first. The instance remembers its document for `diff` and `update`, and shares
   * no memory with the bytes.
   *
   * Values are those of the driver's default decoding, whatever a collection's `promoteLongs` or `useBigInt64` say. A
   * document that is unusual or invalid is decoded by the driver and given to `deserialize`. So is each one where code
   * cannot be generated.
   *
   * @param bytes - One whole document, in a Buffer or a Uint8Array.
   * @throws `MappingError` as `deserialize` does, the driver's own error for bytes that it cannot decode, and
   * `DefinitionError` for a type with async checks or for anything but bytes, such as the null of a `findOne`.
   *
   * @example
   * const rows = await users.find<Buffer>(mongo.filter(User, { role: 'admin' }), { raw: true }).toArray();
   * const admins = rows.map((bytes) => mongo.readBson(User, bytes));
   */
  readonly readBson: <const S extends TypeLike>(type: S, bytes: Uint8Array) => Infer<S>;
  /**
   * The document for an instance, or the documents for a list. Only an `_id` that is an ObjectId may be unset.
   *
   * A copy such as `{ ...product }` is no model, so name its type with `as`. Text that BSON would change is refused:
   * half a surrogate pair, or a key that is `_bsontype`, holds NUL or makes a DBRef.
   */
  readonly serialize: <T extends object>(
    value: T,
    options?: WriteOptions,
  ) => T extends readonly unknown[] ? Document[] : Document;
  /**
   * A filter for the driver. For a subtype it adds the tag. {@link MongoFilter} has the rules.
   */
  readonly filter: <const S extends TypeLike>(type: S, filter: NoInfer<MongoFilter<Infer<S>>>) => Document;
  /** A sort for the driver. */
  readonly sort: <const S extends TypeLike>(
    type: S,
    sort: NoInfer<MongoSort<Infer<S>>>,
  ) => Record<string, 1 | -1>;
  /**
   * A projection of these paths, with their old keys. MongoDB adds `_id`. Read its results with a `pickOf` class.
   */
  readonly projection: <const S extends TypeLike>(
    type: S,
    paths: readonly NoInfer<PropertyPath<Infer<S>>>[],
  ) => Record<string, 1>;
  /**
   * Writes only what differs between two states of an instance. This is the way to save a change.
   *
   * `before` must be the unchanged instance that `deserialize` gave, which is how `diff` knows what is stored. `after`
   * must be a deep copy: `{ ...before }` would share its lists. A value that was read through a fallback stays as it
   * is stored. No change gives `{ $set: {} }`, which MongoDB accepts from 5.0, and sets no timestamp.
   *
   * An item of a list is known by its `_id`, or else by its scalars and by what tells it from other items with those.
   * Moving or removing items needs the list as it is stored, so do not read it through a hydrated Mongoose document,
   * which may add ids. A list that was fetched in part is noticed, and refused, only in a lean result from Mongoose.
   *
   * A changed value under an old key, or of a former type, is written whole in today's form, unless another writer has
   * changed it.
   *
   * @example
   * const before = mongo.deserialize(User, await users.findOne(mongo.filter(User, { id })));
   * const { filter, update } = mongo.diff(User, { id }, before, applyPatch(before, changes));
   */
  readonly diff: <const S extends TypeLike>(
    type: S,
    filter: NoInfer<MongoFilter<Infer<S>>>,
    before: NoInfer<Partial<Infer<S>>>,
    after: NoInfer<Partial<Infer<S>>>,
  ) => MongoUpdate;
  /**
   * Writes every declared field, unsets those that the instance lacks, and leaves other stored keys alone.
   * For a request's body, `guarded: 'keep'` also leaves alone what a client cannot send.
   *
   * With that option, a write-only or `@Views` field is written only if it was sent. An instance that was read from
   * input knows which were, so a `false` that was sent is written even where it is the default. So is a value that
   * your code assigns afterwards, unless it is the default. `applyPatch` keeps that knowledge, and what its patch
   * names counts as sent. In any other object, such as one made by `new`, by a spread, or of a class that does not
   * hide the field, a field at its default counts as not sent. A list or a nullable model is written whole, with the
   * defaults of what was not sent inside it.
   */
  readonly update: <const S extends TypeLike>(
    type: S,
    filter: NoInfer<MongoFilter<Infer<S>>>,
    instance: NoInfer<Infer<S>>,
    options?: { readonly guarded?: 'keep' | undefined },
  ) => MongoUpdate;
  /**
   * Writes only what the patch gives. The filter also requires any parent that the patch only partly fills.
   *
   * That includes a flattened model, and one with a default that is not stored. A patch can set a write-only field,
   * but not `_id`, a read-only field or one that the API ignores. Null removes the key of a field that is not
   * nullable, and stores no default.
   *
   * There is no instance, so no setter runs. A class with checks or conditions across fields, or with rules for a
   * whole dictionary, is refused: use `applyPatch` and `diff`. Field checks run when `t.patch` reads the changes, not
   * here.
   */
  readonly patch: <const S extends TypeLike>(
    type: S,
    filter: NoInfer<MongoFilter<Infer<S>>>,
    patch: NoInfer<Patch<Infer<S>>>,
  ) => MongoUpdate;
  /**
   * The server's own changes, which may touch read-only fields. {@link MongoChanges} has the rules.
   *
   * @example
   * mongo.modify(Post, { id }, { $inc: { views: 1 }, $addToSet: { tags: 'news' } });
   */
  readonly modify: <const S extends TypeLike>(
    type: S,
    filter: NoInfer<MongoFilter<Infer<S>>>,
    changes: NoInfer<MongoChanges<Infer<S>>>,
  ) => MongoUpdate;
  /**
   * One stored path, for pipelines, `arrayFilters` and the operators that the helpers do not know. It is the main key,
   * not an old one. For a joined collection, ask that collection's class.
   */
  readonly path: <const S extends TypeLike>(
    type: S,
    path: NoInfer<PropertyPath<Infer<S>> | UpdateRoutes<Infer<S>>[0]>,
  ) => string;
  /** One stored value: that of the path, or of one item where the path is a list. */
  readonly value: <const S extends TypeLike, const P extends PropertyPath<Infer<S>>>(
    type: S,
    path: P,
    value: NoInfer<ValueAt<Infer<S>, P>>,
  ) => unknown;
  /**
   * Runs a query from `queryOf`.
   *
   * A path of the scope may be one of the class that the listed one was derived from, as by `pickOf`. The scope may
   * also be a result of `filter`, or have such results in an `$and`, which serves for a key that the class does not
   * declare. A class that is derived from a subtype lists that subtype alone. One that shows a field which a subtype
   * of its source hides is a `DefinitionError`.
   *
   * So are options that would change what a page holds, such as `sort`, `limit`, `skip` and `projection`. The others
   * apply to the count too.
   *
   * @param rest - The scope, which is the server's own filter and which no query can widen. Then the options of the driver, such as
   * `session`, with `needs` for the properties to fetch whichever fields the client chose.
   *
   * @example
   * \@Get() \@Returns(pageOf(Order))
   * list(\@Query() query: OrderQuery) { return mongo.findPage(orders, query, { tenantId }); }
   */
  readonly findPage: <T>(
    collection: {
      readonly collectionName: string;
      find(filter: Document, options: Document): { toArray(): Promise<Document[]> };
      countDocuments(filter: Document, options: Document): Promise<number>;
    },
    query: ListQuery<T>,
    ...rest:
      | []
      | [
          scope: NoInfer<MongoFilter<T>> & Document,
          options?: Document & { readonly needs?: readonly NoInfer<keyof T & string>[] },
        ]
  ) => Promise<Page<T>>;
  /**
   * The argument of `createIndexes`, from `@Index`.
   *
   * For a collection that subtypes share, give the base class. A unique or an expiring index that only some subtypes
   * declare is limited to their documents, and any other covers the whole collection. An index and its
   * `partialFilterExpression` see no old keys.
   */
  readonly indexes: (type: TypeLike) => MongoIndex[];
  /**
   * The issues of a duplicate-key error, or of Mongoose's validation or cast error, under API names; undefined for any other error.
   *
   * A duplicate gives `duplicate_key` issues with the reason `taken`. After a bulk write, each path starts with its
   * document's index. Mongoose's errors are known by their class. A validator's own message is kept, unless it is one
   * of `mongoose.Error.messages` that names the path.
   *
   * @param options - Those of the API, such as its `naming` and `messages`. Default: those of the running Nest module.
   */
  readonly issuesOf: (
    type: TypeLike,
    error: unknown,
    options?: MapperOptions,
  ) => readonly Issue[] | undefined;
  /**
   * Counts the documents that are outdated or cannot be read, by their causes. It streams, and writes nothing.
   *
   * It reads with the mapper's options, so `constraints: true` also runs the rules, and `unknown: 'reject'` finds
   * undeclared keys. A value that is read as a fallback is not outdated, and nor is a missing timestamp. A batch has
   * up to 1,000 documents, and `onProgress` is awaited, so wait in it to spare the server.
   *
   * A group has the first five `_id`s, or none if the model hides any part of its `_id` or under `quoteValues: false`.
   * Causes beyond the first thousand are counted together.
   *
   * @example
   * const { unreadable, groups } = await mongo.audit(Task, db.collection('tasks'));
   */
  readonly audit: <const S extends TypeLike>(
    type: S,
    collection: AuditedCollection,
    options?: AuditOptions<NoInfer<MongoFilter<Infer<S>>>, Audit>,
  ) => Promise<Audit>;
  /**
   * Rewrites what is outdated, and no more. Each write is conditional on what was read, so it may run beside the app,
   * be stopped, and be run again.
   *
   * A renamed key keeps its place, and a default is added at the end. A default function is called for each document.
   * An outdated document that must be left has the cause `not_upgradable`. Only the first of these shows in an audit:
   *
   * - It has keys that its former model does not declare, other than at the top of an object that becomes another
   *   object. Declare them there, and `convert` keeps or drops them.
   * - It would be read differently afterwards, as when an earlier case of a union would fit. Reorder or tag the cases.
   * - A unique index or the validator refuses it. Drop the index on the old name, or mend the duplicate.
   * - It needs another `_id`. Insert a copy, and delete it.
   * - Its outdated keys hold more than about 8 MB, or a value that the driver cannot write back exactly. Update it
   *   yourself.
   * - Another writer changed those keys ten times in a row. Run the upgrade again.
   */
  readonly upgrade: <const S extends TypeLike>(
    type: S,
    collection: AuditedCollection,
    options?: AuditOptions<NoInfer<MongoFilter<Infer<S>>>, Upgrade>,
  ) => Promise<Upgrade>;
  /**
   * The `validator` option of a collection of this type.
   *
   * MongoDB has no `$ref`, so a model inside itself is checked only for being an object. Former types are accepted. A
   * pattern is translated for PCRE, or left out where PCRE has no equivalent. The server is stricter than the mapper
   * here:
   *
   * - It takes the decimals `1.0` and `1.00` for the same item of a set.
   * - To its patterns an emoji is one character, even without the flag `u`, and `$` also matches before a last line
   *   break.
   * - It refuses a group that is repeated hundreds of times, and may give up on a text of hundreds of kilobytes.
   */
  readonly validator: (type: TypeLike) => { $jsonSchema: Document };
}
