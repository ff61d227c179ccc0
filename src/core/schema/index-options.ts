/** How an index orders or treats a key. */
export type IndexDirection = 1 | -1 | 'text' | 'hashed' | '2d' | '2dsphere';

/** Options of `@Index`, under MongoDB's names. Paths in them are property names. */
export interface IndexOptions {
  readonly name?: string;
  readonly unique?: boolean;
  /** Leave out documents that lack the keys. Without it, two of those collide in a unique index. */
  readonly sparse?: boolean;
  readonly hidden?: boolean;
  readonly expireAfterSeconds?: number;
  /** A filter, as `mongo.filter` takes it. */
  readonly partialFilterExpression?: object;
  readonly collation?: object;
  readonly weights?: Readonly<Record<string, number>>;
  readonly default_language?: string;
  readonly language_override?: string;
}

/** What an `@Index` said. Its keys are property paths. */
export interface DeclaredIndex {
  readonly keys: Readonly<Record<string, IndexDirection>>;
  readonly options: IndexOptions;
}
