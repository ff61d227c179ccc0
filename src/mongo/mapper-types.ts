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
  /** The copy of the driver to make values with, such as `mongoose.mongo`. Default: the installed `mongodb`. */
  readonly bson?: BsonLibrary | undefined;
  /** In a list or a cursor, a document that cannot be read is left out and given to this, instead of failing the rest. */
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
  /** The document for an instance, or the documents for a list. Only an `_id` that is an ObjectId may be unset. */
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
  /**
   * Writes only what differs between two states of an instance. This is the way to save a change.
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
   */
  readonly update: <const S extends TypeLike>(
    type: S,
    filter: NoInfer<MongoFilter<Infer<S>>>,
    instance: NoInfer<Infer<S>>,
    options?: { readonly guarded?: 'keep' | undefined },
  ) => MongoUpdate;
  /** Writes only what the patch gives. The filter also requires any parent that the patch only partly fills. */
  readonly patch: <const S extends TypeLike>(
    type: S,
    filter: NoInfer<MongoFilter<Infer<S>>>,
    patch: NoInfer<Patch<Infer<S>>>,
  ) => MongoUpdate;
  /**
   * The server's own changes, which may touch read-only fields. `$` and `$[]` work in paths.
   *
   * @example
   * mongo.modify(Post, { id }, { $inc: { views: 1 }, $addToSet: { tags: 'news' } });
   */
  readonly modify: <const S extends TypeLike>(
    type: S,
    filter: NoInfer<MongoFilter<Infer<S>>>,
    changes: NoInfer<MongoChanges<Infer<S>>>,
  ) => MongoUpdate;
  /** One stored path, for pipelines and the operators that the helpers do not know. */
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
  /** The argument of `createIndexes`, from `@Index`. */
  readonly indexes: (type: TypeLike) => MongoIndex[];
  /**
   * The issues of a duplicate-key error, or of Mongoose's validation or cast error, under API names; undefined for any other error.
   *
   * @param options - Those of the API, such as its `naming` and `messages`.
   */
  readonly issuesOf: (
    type: TypeLike,
    error: unknown,
    options?: MapperOptions,
  ) => readonly Issue[] | undefined;
  /**
   * Counts the documents that are outdated or cannot be read, by their causes. It streams, and writes nothing.
   *
   * @example
   * const { unreadable, groups } = await mongo.audit(Task, db.collection('tasks'));
   */
  readonly audit: <const S extends TypeLike>(
    type: S,
    collection: AuditedCollection,
    options?: AuditOptions<NoInfer<MongoFilter<Infer<S>>>, Audit>,
  ) => Promise<Audit>;
  /** Rewrites what is outdated, and no more. Each write is conditional on what was read, so it may run beside the app, be stopped, and be run again. */
  readonly upgrade: <const S extends TypeLike>(
    type: S,
    collection: AuditedCollection,
    options?: AuditOptions<NoInfer<MongoFilter<Infer<S>>>, Upgrade>,
  ) => Promise<Upgrade>;
  /** The `validator` option of a collection of this type. */
  readonly validator: (type: TypeLike) => { $jsonSchema: Document };
}
