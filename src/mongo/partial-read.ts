import {
  allPaths,
  cached,
  coreOf,
  cutInstance,
  getPath,
  hasParts,
  partialInstance,
  type Assignments,
  type Decoder,
  type Dictionary,
  type Field,
  type Model,
  type Selection,
} from '../core/internal.js';
import { layoutsOf, modelsOf } from './paths/layout.js';

/**
 * How much of a path's value was fetched: all of it, some of its keys, some of its items, or nothing. A value is
 * `replaced` if what stands there, or its absence, need not be what is stored.
 */
export type Extent = 'whole' | 'keys' | 'items' | 'replaced' | 'none';

/** The extent of each dotted stored path. */
export type Extents = (path: string) => Extent;

/** A client may choose a projection, so only so many are kept. */
const MOST_PROJECTIONS = 256;
const projections = new Map<string, Extents>();

/** The extents of a projection that is given as JSON data. Queries that fetch alike share them, and the reader that is kept for them. */
export function sharedExtents<T>(projection: T, make: (projection: T) => Extents): Extents {
  if (projections.size >= MOST_PROJECTIONS) projections.clear();
  return cached(projections, JSON.stringify(projection), () => make(projection));
}

/** Says that all was fetched but `_id`. A document without one was fetched by a `populate` that asked for none. */
export const allButId: Extents = (path) => (path === '_id' ? 'none' : 'whole');

/** The extents of the top-level fields, which are the same for all the documents of one query. */
const topExtents = new WeakMap<Extents, WeakMap<Field, readonly Extent[]>>();

/** Reads a document of which only some paths were fetched. What is left out gets no default, and is not missed. */
export class PartialRead implements Selection {
  constructor(
    private readonly decoder: Decoder,
    private readonly extents: Extents,
  ) {}

  private extentsOf(field: Field): readonly Extent[] {
    const prefix = this.decoder.path.filter((step) => typeof step === 'string');
    const find = (): Extent[] => allPaths(field).map((path) => this.extents([...prefix, ...path].join('.')));
    return prefix.length > 0
      ? find()
      : cached(
          cached(topExtents, this.extents, () => new WeakMap()),
          field,
          find,
        );
  }

  leavesOut(given: object, input: Dictionary): boolean {
    const field = given as Field;
    const values = allPaths(field).map((path) => getPath(input, path));
    // A `populate` with a `match` puts null in place of the id.
    if (values[0] === null && coreOf(field.node).isReference && !field.isOptional && !field.node.takesNull)
      return true;
    if (!field.isRead || values.some((value) => value !== undefined)) return false;
    // A projection of some keys gives nothing for a value that has no keys, such as null.
    const mayHaveNoKeys =
      field.node.takesNull === true || layoutsOf(field.node).some(({ kind }) => !hasParts(kind));
    return this.extentsOf(field).every(
      (extent) => extent === 'none' || extent === 'replaced' || (extent === 'keys' && mayHaveNoKeys),
    );
  }

  instantiate(given: object, assignments: Assignments, leftOut: readonly object[]): unknown {
    const lacking = (leftOut as Field[]).map(({ property }) => property);
    return this.finish(given, partialInstance(given as Model, assignments, lacking, this.decoder), leftOut);
  }

  finish(given: object, instance: unknown, leftOut: readonly object[] = []): unknown {
    if (this.extents === allButId) return instance;
    // A nested model knows by itself which of its keys it lacks.
    const isCutBy = ({ node }: Field, extent: Extent): boolean =>
      extent === 'keys'
        ? modelsOf(coreOf(node).isDictionary ? node : (node.item ?? node)).length === 0
        : extent === 'items' || extent === 'replaced';
    const cut = (given as Model).fields.filter(
      (field) =>
        field.isRead &&
        !field.spread?.type &&
        !leftOut.includes(field) &&
        this.extentsOf(field).some((extent) => isCutBy(field, extent)),
    );
    return cut.length > 0 ? cutInstance(given as Model, instance, cut) : instance;
  }
}
