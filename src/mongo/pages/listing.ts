/** What is worked out once for a listed class: its sort keys, its tie-breaker, and what each chosen field needs. */
import {
  accessorsOf,
  allPaths,
  cached,
  DefinitionError,
  FAIL,
  fieldRecordsOf,
  isAlwaysShown,
  kinOf,
  mainPath,
  modelOf,
  recordsOf,
  seesSelf,
  Encoder,
  type Class,
  type Field,
  type ListSpec,
  type Model,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { storageError } from '../errors/storage-error.js';
import { isListNode, isStored, isWrapper, layoutsOf, modelsOf, tagsOf } from '../paths/layout.js';
import { storedPath, type Target } from '../paths/property-paths.js';
import { Reach, type Gap } from './reach.js';

/** One key of a sort, as it is stored. */
export interface SortKey {
  readonly path: string;
  readonly keys: readonly string[];
  readonly direction: 1 | -1;
  /** It is an `_id` that is readable only as an ObjectId. */
  readonly isAlwaysObjectId: boolean;
}

/** What stands between a document and the value of a path. */
export interface Course {
  /** Only some cases have the path, or they keep it under different keys. */
  readonly isByCase: boolean;
  readonly gaps: readonly Gap[];
}

const isScalar = (node: TypeNode): boolean =>
  layoutsOf(node).every((each) => !isListNode(each) && each.kind !== 'object' && each.kind !== 'dictionary');

/** Whether no two documents have the same value for the field. */
function isUnique(field: Field, { indexes }: Model): boolean {
  if (mainPath(field).join() === '_id') return true;
  if (field.isOptional || field.node.takesNull || field.paths.length !== 1) return false;
  return indexes.some(
    ({ keys, options }) =>
      options.unique && !options.partialFilterExpression && Object.keys(keys).join() === field.property,
  );
}

/** Whether every client sees the property in every instance of the class. */
export function showsAlways(type: Class, property: string): boolean {
  const record = fieldRecordsOf(type).get(property);
  const isMasked = recordsOf(type).some(({ omitIf }) => omitIf.some(({ value }) => seesSelf(value)));
  return record !== undefined && isAlwaysShown(record) && !isMasked;
}

const topKeysOf = (field: Field): string[] => allPaths(field).flatMap(([key]) => key ?? []);

/** A class as it is listed from one kind of storage. */
export class Listing {
  /** One for each subtype. */
  readonly models: readonly Model[];
  /** Every class that has a say in how an item is written. */
  private readonly classes: readonly Class[];
  private readonly targets = new Map<string, Target>();
  private readonly courses = new Map<string, Course>();
  private readonly sortable = new Map<string, Target>();
  private readonly needs = new Map<string, readonly string[] | 'all'>();
  private readonly tieBreaker: Target;

  /**
   * @param type - The class that the client sees.
   * @param node - The type of the stored documents.
   */
  constructor(
    readonly type: Class,
    readonly node: TypeNode,
    readonly settings: Settings,
  ) {
    this.models = modelsOf(node);
    this.classes = [...new Set([type, ...this.models.flatMap((model) => model.type ?? [])])];
    this.tieBreaker = this.requireSortable(this.uniqueProperty());
  }

  /** Where a path of properties is stored. */
  targetOf(path: string): Target {
    return cached(this.targets, path, () => {
      const encoder = new Encoder(this.settings);
      const target = encoder.run(() => storedPath(this.node, path, encoder)) as Target | typeof FAIL;
      if (target !== FAIL) return target;
      const { message } = storageError(encoder, undefined, () => undefined);
      throw new DefinitionError(
        `${this.type.name}: ${path} is not stored, so a list cannot be filtered or sorted by it (${message}).`,
      );
    });
  }

  /** Throws if a filter could not tell the path's values from others under the same keys. */
  courseOf(path: string): Course {
    return cached(this.courses, path, () => {
      const gaps: Gap[] = [];
      const { isByCase, isAmbiguous } = this.trace(path, false, gaps);
      if (isAmbiguous)
        throw new DefinitionError(
          `${this.type.name}: a list cannot be filtered by ${path}, as the cases of a t.union on the way do not all store it alike, and MongoDB cannot tell them apart. Give them a tag, with t.tagged or @Subtypes.`,
        );
      return { isByCase, gaps };
    });
  }

  /** Throws unless a position in this path's order can be told by one value, which is the path's own in every document. */
  requireSortable(path: string): Target {
    return cached(this.sortable, path, () => {
      const target = this.targetOf(path);
      const refusal = `${this.type.name}: a page cannot be sorted by ${path}, as`;
      if (
        target.steps.some(({ crossesList, isItem }) => crossesList === true || isItem) ||
        !isScalar(target.node)
      )
        throw new DefinitionError(
          `${refusal} a document may have several values there. Store the one to sort by in a field of its own.`,
        );
      const { isByCase, isAmbiguous } = this.trace(path, true, []);
      if (isByCase || isAmbiguous)
        throw new DefinitionError(
          `${refusal} only some cases have it, and what another stores under its key would show in the order and the cursor. Declare it in every case, any fallback too, or list that case by itself.`,
        );
      return target;
    });
  }

  /** Throws if a stored subtype hides the path. `queryOf` has seen only those of the listed class, and a derived class has none. */
  requireShown(path: string): void {
    const [property = ''] = path.split('.');
    const isUnseen = (type: Class): boolean =>
      !kinOf(type).includes(this.type) && !kinOf(this.type).includes(type);
    const hiding = this.classes.find(
      (type) => isUnseen(type) && fieldRecordsOf(type).has(property) && !showsAlways(type, property),
    );
    if (hiding && showsAlways(this.type, property))
      throw new DefinitionError(
        `${this.type.name}: a list cannot be filtered or sorted by ${path}, which ${hiding.name} hides. Take it off the list, or give queryOf the base class.`,
      );
  }

  /** Throws unless the items have this property, which a handler is about to rely on. */
  requireProperty(property: string): void {
    if (!this.classes.some((type) => fieldRecordsOf(type).has(property)))
      throw new DefinitionError(
        `findPage's option needs names ${property}, which the items of ${this.type.name} do not have.`,
      );
  }

  private trace(path: string, isForSort: boolean, gaps: Gap[]): Reach {
    return new Reach(this.node, path, this.targetOf(path), this.settings, {
      at: (stored) => ({ [stored]: true }),
      takesDefault: (gap) => (gaps.push(gap), false),
      isForSort,
    });
  }

  /** The keys of a sort, up to the tie-breaker. That goes the way of the last, so that one index serves a sort and its reverse. */
  sortKeys(sort: Readonly<Record<string, unknown>>): SortKey[] {
    const all: SortKey[] = [];
    const add = ({ path, last, node }: Target, direction: 1 | -1): void => {
      const isAlwaysObjectId =
        path === '_id' && node.builtIn === 'objectId' && !isWrapper(node) && !last.field?.formerly;
      all.push({ path, keys: last.keys, direction, isAlwaysObjectId });
    };
    for (const [path, given] of Object.entries(sort)) {
      if (given !== 'asc' && given !== 'desc')
        throw new DefinitionError(`${this.type.name}: the sort of ${path} must be 'asc' or 'desc'.`);
      add(this.requireSortable(path), given === 'asc' ? 1 : -1);
      if (all.at(-1)?.path === this.tieBreaker.path) return all;
    }
    add(this.tieBreaker, all.at(-1)?.direction ?? 1);
    return all;
  }

  /** The top-level keys to fetch for these fields and this sort. Undefined where it takes the whole document. */
  keysFor(fields: readonly string[], sort: readonly SortKey[]): Set<string> | undefined {
    const all = new Set(['_id', ...sort.flatMap(({ keys }) => keys[0] ?? [])]);
    for (const path of fields) {
      const [property = ''] = path.split('.');
      const keys = cached(this.needs, property, () => this.neededBy(property));
      if (keys === 'all') return undefined;
      for (const key of keys) all.add(key);
    }
    // A field is read from all of its keys or from none, so one that shares a key brings its others.
    const stored = this.models.flatMap(({ fields: own }) => own.map(topKeysOf));
    for (const key of all)
      for (const keys of stored) if (keys.includes(key)) keys.forEach((each) => all.add(each));
    return all;
  }

  /** Nothing says what a getter, a setter, a hook or a creator reads, so with any of those in play all is needed. */
  private neededBy(property: string): string[] | 'all' {
    const runsCode = (type: Class): boolean => {
      const { outputs = [], omitIf = [] } = fieldRecordsOf(type).get(property) ?? {};
      return (
        outputs.length + omitIf.length > 0 ||
        recordsOf(type).some((record) => record.omitIf.length > 0 || record.creator) ||
        [...accessorsOf(type)].some(([name, { set }]) => name === property || set)
      );
    };
    const own = this.models.flatMap(({ fields }) =>
      fields.filter((field) => field.property === property && isStored(field)),
    );
    const isKeyed = layoutsOf(this.node, (each) => isWrapper(each) && !each.wrapsCase).every(modelOf);
    if (own.length === 0 || !isKeyed || this.classes.some(runsCode)) return 'all';
    return [...own, ...this.models.flatMap(tagsOf)].flatMap(topKeysOf);
  }

  /** A cursor holds the tie-breaker's value, and a made-up one compares with it, so every client must see it anyway. */
  private uniqueProperty(): string {
    const isFit = (property: string): boolean =>
      this.classes.every((type) => showsAlways(type, property)) &&
      this.models.every((model) =>
        model.fields.some(
          (field) => field.property === property && isScalar(field.node) && isUnique(field, model),
        ),
      );
    const fit = (this.models[0]?.fields ?? []).filter(({ property }) => isFit(property));
    const field = fit.find((each) => mainPath(each).join() === '_id') ?? fit[0];
    if (field) return field.property;
    throw new DefinitionError(
      `${this.type.name} cannot be paged: a cursor needs a unique scalar that every client may see. Declare and show its _id, or give a required field that is always shown @Index({ unique: true }). An @OmitIf on the class that looks at the object may hide any field, so move it to those that it is for.`,
    );
  }
}

const listings = new WeakMap<TypeNode, WeakMap<Settings, WeakMap<object, Listing>>>();

/**
 * The listing for one class of queries. The first call finds the faults of all its paths, whichever a request uses.
 */
export function listingOf(listed: ListSpec, node: TypeNode, settings: Settings): Listing {
  const ofNode = cached(listings, node, () => new WeakMap());
  const known = cached(ofNode, settings, () => new WeakMap());
  return cached(known, listed, () => {
    const listing = new Listing(listed.type, node, settings);
    for (const path of [...listed.filter, ...listed.sort]) listing.requireShown(path);
    for (const path of listed.filter) listing.courseOf(path);
    for (const path of listed.sort) listing.requireSortable(path);
    return listing;
  });
}
