import { ObjectId } from 'mongodb';
import { doc, MAX_DOCUMENT_SIZE, Raw, writeValue, type Doc, type Value } from './bson.js';
import { compare, identityOf } from './compare.js';
import { duplicateKey } from './duplicate-key.js';
import { fail, ServerError } from './errors.js';
import { compileFilter, hasOperators, isRegex, type Filter } from './filter.js';
import { Index } from './indexes.js';
import { sorted } from './sort.js';
import type { Update } from './update.js';

const idOf = (document: Doc): string => identityOf(document.get('_id') ?? null);

/** The documents of one collection, in the order they came, and the indexes that constrain them. */
export class Collection {
  /** A collection comes to exist with `create`, its first document or its first index. */
  exists = false;
  options: Doc = doc();
  indexes: Index[] = [new Index(doc({ key: doc({ _id: 1 }), name: '_id_' }))];
  private readonly documents: Map<string, Doc> = new Map();

  constructor(readonly namespace: string) {}

  find(filter: Doc, sort: Doc = doc()): Doc[] {
    const matches = this.compile(filter);
    return sorted(
      [...this.documents.values()].filter((each) => matches(each)),
      sort,
    );
  }

  insert(fields: Doc): Doc {
    const document: Doc = new Map([['_id', new Raw('objectId', Buffer.from(new ObjectId().id))], ...fields]);
    const id: Value = document.get('_id') ?? null;
    if (Array.isArray(id) || isRegex(id)) fail(53, "The '_id' value cannot be an array or a regex");
    if (hasOperators(id)) fail(52, "_id fields may not contain '$'-prefixed fields");
    this.store(document);
    this.exists = true;
    return document;
  }

  /** Updates documents that `filter` found. Gives the same object back for one whose bytes stay the same. */
  update(found: readonly Doc[], filter: Doc, update: Update): Doc[] {
    const matches = this.compile(filter);
    return found.map((before) => {
      const positions = new Set<number>();
      matches(before, positions);
      const after = update.apply(before, positions);
      if (writeValue(after).equals(writeValue(before))) return before;
      this.store(after, before);
      return after;
    });
  }

  delete(document: Doc): void {
    this.release(document);
    this.documents.delete(idOf(document));
  }

  /** Builds all of the indexes, or none. */
  createIndexes(specifications: readonly Doc[]): void {
    const indexes = [...this.indexes];
    for (const fields of specifications) {
      const index = new Index(fields);
      if (
        compare(index.key, doc({ _id: 1 })) === 0 &&
        [...fields.keys()].some((key) => !/^(key|name|background)$/.test(key))
      )
        fail(197, 'The _id index takes no options');
      if (index.isAmong(indexes)) continue;
      try {
        for (const document of this.documents.values()) this.prepare(index, document)();
      } catch (error) {
        if (!(error instanceof ServerError)) throw error;
        throw new ServerError(
          error.code,
          `Index build failed :: caused by :: ${error.message}`,
          error.details,
        );
      }
      indexes.push(index);
    }
    [this.indexes, this.exists] = [indexes, true];
  }

  private compile(filter: Doc): Filter {
    return compileFilter(
      filter,
      this.indexes.flatMap(({ textPaths }) => textPaths),
    );
  }

  private store(document: Doc, replaced?: Doc): void {
    if (writeValue(document).length > MAX_DOCUMENT_SIZE) fail(10334, 'The document is larger than 16 MiB');
    const claims = this.indexes.map((index) => this.prepare(index, document, replaced && idOf(replaced)));
    if (replaced) this.release(replaced);
    for (const claim of claims) claim();
    this.documents.set(idOf(document), document);
  }

  /** Checks a document against an index. Its keys are taken only by the function given back, once all have agreed. */
  private prepare(index: Index, document: Doc, replacedId?: string): () => void {
    const keys = index.keysOf(document);
    for (const key of keys) {
      const owner = index.owners.get(identityOf(key));
      if (owner !== undefined && owner !== replacedId)
        throw duplicateKey(this.namespace, index.name, index.key, key);
    }
    return () => {
      if (index.isUnique) for (const key of keys) index.owners.set(identityOf(key), idOf(document));
    };
  }

  private release(document: Doc): void {
    for (const index of this.indexes)
      for (const key of index.keysOf(document)) index.owners.delete(identityOf(key));
  }
}
