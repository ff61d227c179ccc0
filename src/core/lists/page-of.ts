import { openRecord } from '../metadata/store.js';
import type { ModelScope } from '../resolve/model-scope.js';
import { defineClassType, defineType, type Type } from '../types/type.js';
import { cached, processWide } from '../values/cache.js';
import { isPlainObject, type Class } from '../values/shapes.js';
import type { AnyQuery, Page } from './list-types.js';
import { chosenFor, pageNode } from './page-node.js';
import { listedBy, requireModel } from './query-of.js';

interface PageTypes {
  /** A page is an instance of a model, so that it is written as a page even where no type is declared. */
  readonly Page: new () => object;
  readonly type: Type<unknown>;
}

function pageTypesOf(listed: Class): PageTypes {
  const known = processWide('pages.1', () => new WeakMap<Class, PageTypes>());
  return cached(known, listed, () => {
    class Page {}
    defineClassType(Page, (_, scope) => pageNode(listed, Page, scope as ModelScope));
    openRecord(Page).builtIns = ['items', 'next', 'total'];
    return { Page, type: defineType((scope) => scope.resolve(Page)) };
  });
}

/**
 * The type of `{ items, next?, total? }`. Its schema lets an item lack any field, as a client may choose them.
 *
 * Under the Nest module or its interceptor, a page that you build yourself is cut down to the chosen fields too. Its
 * rows need only those, and what their getters and hooks read. With `side: 'client'`, an item lacks what was not sent,
 * and gets no default in its place.
 *
 * @example
 * \@Get() \@Returns(pageOf(Order))
 * list(\@Query() query: OrderQuery) {}
 */
export function pageOf<T>(type: Class<T>): Type<Page<T>> {
  return pageTypesOf(requireModel('pageOf', type)).type as Type<Page<T>>;
}

/**
 * The page that answers a query. Its items are written with only the fields that the query chose.
 *
 * @param total - The driver's count, which its options may make a bigint or a BSON number.
 */
export function newPage<T>(query: object, items: T[], next?: string, total?: unknown): Page<T> {
  const page = new (pageTypesOf(listedBy(query).type).Page)() as Page<T>;
  page.items = items;
  if (next !== undefined) page.next = next;
  if (total !== undefined) page.total = Number(total);
  const { fields } = query as AnyQuery;
  if (fields) chosenFor().set(page, [...fields]);
  return page;
}

/** A copy of a page that was built by hand, which is written with only these properties. Anything else is left as it is. */
export function withChosenFields(page: unknown, fields: readonly string[]): unknown {
  if (typeof page !== 'object' || page === null || chosenFor().has(page)) return page;
  const { items, next, total } = page as Page<unknown>;
  const copy = isPlainObject(page) ? { ...page } : { items, next, total };
  chosenFor().set(copy, fields);
  return copy;
}
