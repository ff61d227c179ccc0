/**
 * A page through a Mongoose model. Its query runs as any other, and the page's conditions join it below the checkpoint,
 * where no hook can replace them and no cast can change a cursor's values.
 */
import type { Model as TypedModel } from 'mongoose';
import {
  DefinitionError,
  kinOf,
  listedBy,
  newPage,
  type Class,
  type Dictionary,
  type ListQuery,
  type Page,
  type TypeNode,
} from '../core/internal.js';
import { documentOfRow } from '../mongo/bson/raw-rows.js';
import { allOf } from '../mongo/filters/equality.js';
import { listingOf } from '../mongo/pages/listing.js';
import { PagePlan, projectionOf, type Find } from '../mongo/pages/page-plan.js';
import { serverPartOf } from '../mongo/pages/request.js';
import { isSameStored } from '../mongo/paths/stored-values.js';
import { translatedPartsOf } from '../mongo/paths/translated-commands.js';
import type { Document, MongoFilter } from '../mongo/query-types.js';
import { bindingOf, type Binding } from './binding/binding.js';
import { rawCollectionOf } from './checkpoint/collection.js';
import { checkedFilter } from './checkpoint/names.js';
import { cloneSafe } from './commands/clone-protection.js';
import { QUERY_COLLECTION, type MongooseModel, type Query } from './internals/models.js';
import { extentsOfQuery } from './internals/projections.js';
import { hasPostHooks } from './internals/schemas.js';

interface PageQuery extends Query {
  lean(): PageQuery;
  setOptions(options: Dictionary): PageQuery;
  exec(): Promise<unknown>;
  cast(model: MongooseModel, filter?: Dictionary): unknown;
}

interface QueriedModel extends MongooseModel {
  find(filter: Dictionary): PageQuery;
  countDocuments(filter: Dictionary): PageQuery;
}

/** What a query sends, once its hooks have run. */
type Command = (filter: Dictionary, options: Dictionary) => Promise<unknown>;
type Collection = Readonly<Record<'find' | 'countDocuments', Command>>;

/** The options that decide which documents a query sees. */
const VIEW_OPTIONS = ['collation', 'session', 'readConcern', 'readPreference'];

/** The type of the documents to list: the model's, the subtype that the listed class comes from, or the listed base. */
function nodeFor({ type, node, storage }: Binding, listed: Class): TypeNode {
  if (listed === type) return node;
  const kin = kinOf(listed);
  if (kin.includes(type)) {
    const cases = node.classes?.() ?? [];
    return storage.call.entry(kin.find((each) => cases.includes(each)) ?? type).node;
  }
  // A query of a base class knows what its subtypes hide, but not what any other subclass does.
  const base = kinOf(type).includes(listed) ? storage.call.entry(listed).node : undefined;
  if (base?.classes?.().includes(type)) return base;
  throw new DefinitionError(
    `findPage was given a query of ${listed.name} and a model of ${type.name}. List ${type.name}, or a class that is derived from it.`,
  );
}

/** What hooks see of a scope. Its `$or` is kept from them, since Mongoose would add theirs to it as alternatives. */
function shownOf(scope: Dictionary): Dictionary {
  const entries = Object.entries(scope).filter(([key]) => !key.startsWith('$'));
  if (entries.length === Object.keys(scope).length) return scope;
  return translatedPartsOf(scope).length > 0 ? {} : Object.fromEntries(entries);
}

/** The scope as the query would send it, if no hook changed it. */
function storedScope(query: PageQuery, scope: Dictionary): Dictionary {
  if (Object.keys(scope).length === 0) return scope;
  const cast = query.cast(query.model, translatedPartsOf(scope).length > 0 ? scope : cloneSafe(scope));
  return checkedFilter(query.model.schema, cast) as Dictionary;
}

/** Both filters, with a condition that they share just once. */
function joined(one: Dictionary, other: Dictionary): Dictionary {
  const added = Object.entries(other).filter(
    ([key, value]) => !(key in one && isSameStored(one[key], value)),
  );
  return allOf(one, Object.fromEntries(added));
}

/** Runs a query, with `send` in place of the one method of the collection that it calls. */
async function runThrough(
  query: PageQuery,
  method: keyof Collection,
  send: (raw: Collection, filter: Dictionary, options: Dictionary) => Promise<unknown>,
): Promise<unknown> {
  const raw = rawCollectionOf(query) as Collection;
  const sent: unknown[] = [];
  const command: Command = (filter, options) => (sent.push(filter), send(raw, filter, options));
  Reflect.set(
    query,
    QUERY_COLLECTION,
    Object.create(raw, { [method]: { value: command, configurable: true } }),
  );
  const result = await query.exec();
  if (sent.length > 0) return result;
  throw new DefinitionError(
    `A plugin of ${query.model.modelName} answered the ${method} of findPage by itself, as a cache does, and so without the page's conditions. Turn it off for this query.`,
  );
}

/**
 * The projection for the chosen fields, less those that the schema or a hook leaves out. There is none where a `populate`
 * or a hook on the results may read any key, or where the query has a projection that cannot just be narrowed.
 */
function narrowedProjection(query: Query, fetched: ReadonlySet<string>): Dictionary | undefined {
  const { schema } = query.model;
  const isPopulated = Object.keys(query.mongooseOptions().populate ?? {}).length > 0;
  const isExclusion = Object.values(query.projection() ?? {}).every(
    (value) => value === 0 || value === false,
  );
  if (isPopulated || !isExclusion || hasPostHooks(schema, 'find')) return undefined;
  const extents = extentsOfQuery(query);
  const kept = [...fetched].filter((key) => extents?.(key) !== 'none');
  return kept.includes('_id') && kept.every((key) => (extents?.(key) ?? 'whole') === 'whole')
    ? projectionOf(kept)
    : undefined;
}

/** A cursor would show a sort key that the schema keeps back, or else start from the wrong place. */
function requireSortKeys(query: Query, { keys }: PagePlan): void {
  const extents = extentsOfQuery(query);
  const lacking = extents && keys.find(({ path }) => extents(path) !== 'whole');
  if (lacking)
    throw new DefinitionError(
      `${query.model.modelName} cannot be paged by ${lacking.path}, which its schema or a hook does not select. Select it, or sort by another path.`,
    );
}

/**
 * Runs a query from `queryOf` through a mapped model, with its hooks and plugins. The items are lean results.
 *
 * The query may be of the model's class, of a class that is derived from it, or of its base under `@Subtypes`. The
 * scope may name any path of the model, a plugin's too.
 *
 * - Hooks see the scope's paths, but not its `$or` and other operators, nor the client's conditions. Those are added
 *   afterwards, so neither side can overwrite the other. The page's sort, limit and offset replace a hook's.
 * - A path with `select: false` is not fetched even if the client chooses it. With a `populate` or a `post('find')`
 *   hook, `fields` narrows only the answer.
 * - These are a `DefinitionError`: a sort by a path with `select: false`, an option such as `sort`, `limit`, `skip` or
 *   `projection`, and a plugin that answers in place of the database, as a cache does.
 *
 * @param rest - The scope, which is the server's own filter and which no query can widen. Then the options of the query, such as
 * `session`, with `needs` for the properties to fetch whichever fields the client chose.
 *
 * @example
 * \@Get() \@Returns(pageOf(Order))
 * list(\@Query() query: OrderQuery) { return findPage(this.orders, query, { tenantId }); }
 */
export async function findPage<T>(
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- whatever helpers, methods and virtuals the model has
  model: TypedModel<T, any, any, any, any>,
  query: ListQuery,
  ...rest:
    | []
    | [
        scope: NoInfer<MongoFilter<T>> & Document,
        options?: Document & { readonly needs?: readonly NoInfer<keyof T & string>[] },
      ]
): Promise<Page<T>> {
  const own = model as unknown as QueriedModel;
  const binding = bindingOf(own.schema);
  if (!binding)
    throw new DefinitionError(
      `findPage needs a mapped schema, as only that tells how the class is stored. Make that of ${own.modelName} with mongooseSchema(Class), or give it the plugin mappedBy(Class).`,
    );
  const listed = listedBy(query);
  const listing = listingOf(listed.spec, nodeFor(binding, listed.type), binding.storage.settings);
  const { scope, needs, options: settings } = serverPartOf(rest);
  const plan = new PagePlan(listing, query, own.collection.name, needs);
  const shown = shownOf(scope);
  const finding = own
    .find(shown)
    .setOptions({ ...settings })
    .lean();
  const required = storedScope(finding, scope);
  const found: { filter: Dictionary; options: Dictionary; next?: string | undefined } = {
    filter: {},
    options: {},
  };

  const items = await runThrough(finding, 'find', async (raw, filter, options) => {
    requireSortKeys(finding, plan);
    const projection = plan.fetched && narrowedProjection(finding, plan.fetched);
    if (projection) finding.projection(projection);
    found.filter = allOf(joined(filter, required), plan.filter);
    found.options = projection ? { ...options, projection } : options;
    const find: Find = async (each, more) =>
      (
        (await raw.find(each, { ...found.options, ...more })) as { toArray(): Promise<Dictionary[]> }
      ).toArray();
    const { documents, next } = await plan.fetch(find, found.filter, (row) =>
      documentOfRow(row, binding.storage.settings),
    );
    found.next = next;
    return { toArray: () => Promise.resolve(documents) };
  });

  // A plugin may have a hook for `find` alone. The count must not take in what that has kept out.
  const count = (raw: Collection, filter: Dictionary, options: Dictionary): Promise<unknown> => {
    const view = Object.entries(found.options).filter(([name]) => VIEW_OPTIONS.includes(name));
    return raw.countDocuments(joined(filter, found.filter), { ...options, ...Object.fromEntries(view) });
  };
  const total = query.total
    ? await runThrough(own.countDocuments(shown).setOptions({ ...settings }), 'countDocuments', count)
    : undefined;
  return newPage(query, items as T[], found.next, total);
}
