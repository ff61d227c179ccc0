/** One request for a page, in stored names and values. The driver and Mongoose both run it. */
import {
  DefinitionError,
  InputError,
  issuesOf,
  listedBy,
  MappingError,
  Walk,
  type Bson,
  type Dictionary,
  type ListQuery,
} from '../../core/internal.js';
import { allOf } from '../filters/equality.js';
import { apiCall } from '../paths/issue-paths.js';
import { inOrder } from '../paths/stored-values.js';
import { digestOf, readCursor, writeCursor, type Cursor } from './cursor.js';
import { filtersAfter, type Position } from './keyset.js';
import type { Listing, SortKey } from './listing.js';
import { bracketOf, sortValueAt } from './order.js';
import { storedQueryFilter } from './query-filter.js';

/** Runs a `find` with these options beside its own. */
export type Find = (filter: Dictionary, options: Dictionary) => Promise<Dictionary[]>;

type DocumentOf = (row: Dictionary) => Dictionary;

/** The stored documents of a page, and the cursor after them if there are more. */
export interface StoredPage {
  readonly documents: Dictionary[];
  readonly next: string | undefined;
}

/** The projection that fetches these keys. */
export const projectionOf = (keys: Iterable<string>): Dictionary =>
  Object.fromEntries(Array.from(keys, (key) => [key, 1]));

/** Checks a query and its cursor before anything is sent, and fetches its page. */
export class PagePlan {
  /** The client's conditions. */
  readonly filter: Dictionary;
  readonly keys: readonly SortKey[];
  /** The top-level keys that the chosen fields need, unless that is all of them. */
  readonly fetched: ReadonlySet<string> | undefined;
  private readonly owner: string;
  private readonly cursor: Cursor | undefined;

  /**
   * @param collection - Its name, so that the cursor of another list is refused.
   * @param needs - The properties to fetch beside the chosen ones.
   */
  constructor(
    private readonly listing: Listing,
    private readonly request: ListQuery,
    collection: string,
    needs: readonly string[],
  ) {
    const { filter, sort, fields, limit, offset, after } = request;
    // To MongoDB, a limit of 0 is none.
    if (!Number.isSafeInteger(limit) || limit < 1)
      throw new DefinitionError("The limit of a list's query must be a whole number from 1.");
    if (after !== undefined && offset > 0) throw this.refusal('cannot be given together with offset');
    this.keys = listing.sortKeys(sort);
    this.filter = storedQueryFilter(listing, filter);
    for (const property of needs) listing.requireProperty(property);
    this.fetched = fields && listing.keysFor([...fields, ...needs], this.keys);
    this.owner = JSON.stringify([collection, ...this.keys.map(({ path, direction }) => [path, direction])]);
    this.cursor =
      after === undefined
        ? undefined
        : readCursor(after, this.owner, this.keys.length, listing.settings.bson as Bson);
    if (after !== undefined && this.cursor === undefined)
      throw this.refusal('must be the cursor from a page of this list, with the same sort');
  }

  /** The client's fault at `after`, in the wording of the running app. */
  private refusal(message: string): InputError {
    const walk = new Walk(apiCall().settings);
    walk.reportAt([listedBy(this.request).keys.after], 'invalid_format', { format: 'cursor' }, message);
    return new InputError(issuesOf(walk));
  }

  /**
   * @param filter - All that a document must match, the client's conditions included.
   * @param documentOf - Decodes what `find` gives, if that is raw bytes. Only the few that a cursor needs are decoded.
   */
  async fetch(given: Find, filter: Dictionary, documentOf: DocumentOf): Promise<StoredPage> {
    // A Buffer has lost its subtype, so a cursor made from a UUID would sort before every document.
    const find: Find = (each, options) => given(each, { ...options, promoteBuffers: false });
    const { cursor, keys } = this;
    const { limit, offset: skip } = this.request;
    const sort = inOrder(keys.map(({ path, direction }) => [path, direction]));
    const findDecoded: Find = async (each, options) => (await find(each, options)).map(documentOf);
    const position = cursor && (await this.positionOf(cursor, findDecoded, filter));
    let documents: Dictionary[] = [];
    // One more than the page holds shows whether there is another.
    for (const each of position ? filtersAfter(filter, keys, position) : [filter]) {
      documents = documents.concat(await find(each, { sort, skip, limit: limit + 1 - documents.length }));
      if (documents.length > limit) return this.cut(documents, limit, documentOf);
    }
    return { documents, next: undefined };
  }

  private valuesOf(document: Dictionary): unknown[] {
    return this.keys.map(({ keys }) => sortValueAt(document, keys));
  }

  /** An anchor is looked up under the whole filter, so a made-up one tells nothing of a document outside it. */
  private async positionOf(cursor: Cursor, find: Find, filter: Dictionary): Promise<Position> {
    if ('values' in cursor) return { values: cursor.values, isInclusive: false };
    const { path } = this.keys.at(-1) as SortKey;
    for (const [index, { tieBreaker, digest }] of cursor.anchors.entries()) {
      const [document] = await find(allOf(filter, { [path]: { $eq: tieBreaker } }), { skip: 0, limit: 1 });
      const values = document && this.valuesOf(document);
      if (values?.every(bracketOf) && digestOf(values) === digest) return { values, isInclusive: index > 0 };
    }
    throw this.refusal('has expired, as the items around it have changed; start from the first page');
  }

  private cursorBetween(last: Dictionary, following: Dictionary): string | undefined {
    const values = this.valuesOf(last);
    if (!values.every(bracketOf)) return undefined;
    const whole = writeCursor({ values }, this.owner);
    if (whole !== undefined) return whole;
    const anchors = [values, this.valuesOf(following)].map((each) => ({
      tieBreaker: each.at(-1),
      digest: digestOf(each),
    }));
    return writeCursor({ anchors }, this.owner) ?? writeCursor({ anchors: anchors.slice(0, 1) }, this.owner);
  }

  /** Ends the page at the last document that has a position. One with a list in place of a sort value has none. */
  private cut(documents: Dictionary[], limit: number, documentOf: DocumentOf): StoredPage {
    const at = (index: number): Dictionary => documentOf(documents[index] as Dictionary);
    for (let length = limit; length > 0; length--) {
      const next = this.cursorBetween(at(length - 1), at(length));
      if (next !== undefined) return { documents: documents.slice(0, length), next };
    }
    const paths = this.keys.map(({ path }) => path).join(', ');
    const message = `No stored ${this.listing.type.name} on this page has values at ${paths} that a cursor can hold. Find them with mongo.audit.`;
    throw new MappingError([{ code: 'custom', path: [], params: {}, message }]);
  }
}
