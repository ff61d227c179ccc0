/** The one step that takes the hidden keys out of what Mongoose, or the app's own `toJSON`, has made. */
import {
  ambient,
  DEFAULTS,
  DefinitionError,
  isContainer,
  isList,
  isMap,
  isMappedDocument,
  isObject,
  isPlainObject,
  modelClassOf,
  processWide,
  reachable,
  sealedCall,
  sending,
  type Audience,
  type Class,
  type Dictionary,
} from '../../../core/internal.js';
import { bindingOf } from '../../binding/binding.js';
import { isDocument, schemaOf } from '../../internals/private-members.js';
import { nodesOf } from '../rules/members.js';
import {
  enter,
  hidesKey,
  isNowhere,
  joined,
  NOWHERE,
  placeAt,
  type Place,
  type Scope,
} from '../rules/rules.js';
import { sharesId, sharesValue, sourceOfItem } from '../rules/sources.js';

/** What the `toJSON` of a plain value knows of it. */
export interface Mark {
  /** From the query that found it, if it is a document. */
  own: Place;
  /** From what holds it. */
  outer: Place;
}

/** Present for a lean document, and for a part of a document that has something to hide. */
export function markOf(value: unknown): Mark | undefined {
  return (value as { toJSON?: { $mark?: Mark } } | null | undefined)?.toJSON?.$mark;
}

const state = processWide('hidden-by.writing.1', () => ({
  /** How many `toJSON` of documents are running, whose results are yet to be filtered. */
  depth: 0,
  /** The source of each result that has been given to one of those. */
  sources: new WeakMap<object, unknown>(),
}));

/** Tells the filter that is yet to run which document a copy was made from. */
export function noteSource(copy: unknown, document: object): void {
  if (state.depth > 0 && isPlainObject(copy)) state.sources.set(copy, document);
}

/** Whom a value is being written for. `JSON.stringify` has no view. */
function audienceOf(subject: object): Audience {
  const { representation } = sealedCall()?.settings ?? ambient.apis.at(-1) ?? DEFAULTS;
  return sending.audienceOf?.(subject) ?? { representation, view: [], storage: false };
}

const hasJson = (value: object): value is { toJSON(key?: string): unknown } =>
  typeof (value as Dictionary).toJSON === 'function';

function equalsJson(value: unknown, json: unknown): boolean {
  if (!isContainer(value) || !isContainer(json)) return value === json;
  const keys = Object.keys(json);
  return keys.length === Object.keys(value).length && keys.every((key) => equalsJson(value[key], json[key]));
}

/** Whether every class that the place names for the value is `own` or one of its ancestors. */
function asksNoMoreThan(own: Class, { nodes, claims }: Place): boolean {
  const known = new Set(
    nodesOf(own)
      .flatMap(reachable)
      .flatMap((node) => node.classes?.() ?? []),
  );
  const named = nodes.flatMap(reachable).flatMap((node) => node.classes?.() ?? []);
  return claims.length === 0 && named.every((type) => known.has(type) || own.prototype instanceof type);
}

/** Whether an object that a transform has made holds the scope's own source, as in `{ data: ret }`. */
function echoes(value: object, { source, claims }: Scope): boolean {
  return (
    sharesId(value, source) ??
    claims.some(({ path: [key = ''], hides }) => hides && sharesValue(value, source, key))
  );
}

const hasParts = (value: unknown): value is object => isObject(value) || isList(value) || isMap(value);

class Filter {
  /** The copy of each object on the way to the current one, which ends a cycle. */
  private readonly open: Map<object, unknown> = new Map();

  /** @param keepsReadable - An outer transform is yet to run. It may read the hidden keys, but a copy will not take them. */
  constructor(
    private readonly audience: Audience,
    private readonly keepsReadable: boolean,
  ) {}

  /** @param around - The nearest object that has a source, if the value has none. */
  value(value: unknown, given: Place, around?: Scope): unknown {
    if (!hasParts(value)) return value;
    if (this.open.has(value)) return this.open.get(value);
    if (isList(value)) return this.list(value, given, around);
    const place = { ...given, source: state.sources.get(value) ?? given.source };
    const ofMap = isMap(value) ? (Object.getPrototypeOf(value) as object) : undefined;
    // A copy of Mongoose's Map would lack its `toJSON`, so that is called here, with a key as `JSON.stringify` gives it.
    if (ofMap && hasJson(ofMap))
      return this.value(ofMap.toJSON.call(value, ''), { ...place, source: value }, around);
    const own = modelClassOf(value);
    if (own && hasJson(value) && asksNoMoreThan(own, place)) return value;
    if (hasJson(value) && !isMap(value) && (!markOf(value) || '$__' in value)) {
      const isLeaf = !isDocument(value) && !markOf(value) && isNowhere(place);
      if (isLeaf) return value;
      const json = value.toJSON();
      const source = isDocument(value) ? value : place.source;
      if (json !== value) return this.value(json, { ...place, source }, around);
    }
    if (own)
      return isNowhere(place)
        ? value
        : this.object(value, joined(place, { ...NOWHERE, nodes: nodesOf(own) }));
    return this.tied(value, place) ?? this.object(value, place, around);
  }

  /** A document of a tied schema that its model has written already. A mapper writes it anew, with the view. */
  private tied(value: object, place: Place): unknown {
    const { source } = place;
    if (!isMappedDocument(source) || !isDocument(source) || !hasJson(source)) return undefined;
    const type = bindingOf(schemaOf(source))?.type;
    if (!type || !asksNoMoreThan(type, place) || !equalsJson(value, source.toJSON())) return undefined;
    return sending.audienceOf && !this.keepsReadable ? source : value;
  }

  private list(list: readonly unknown[], place: Place, around: Scope | undefined): unknown[] {
    const copy: unknown[] = [];
    this.open.set(list, copy);
    const sourceOf = (item: object, index: number): unknown =>
      state.sources.get(item) ?? sourceOfItem(item, index, place.source);
    for (const [index, item] of Array.from(list).entries())
      copy.push(
        hasParts(item) ? this.value(item, { ...place, source: sourceOf(item, index) }, around) : item,
      );
    this.open.delete(list);
    return copy;
  }

  private scopeOf(value: object, place: Place, around: Scope | undefined): Scope {
    const marks = [markOf(value), place.source === value ? undefined : markOf(place.source)];
    const known = marks.reduce(
      (all, mark) => (mark ? joined(joined(all, mark.own), mark.outer) : all),
      place,
    );
    const own = enter({ ...known, source: known.source ?? value });
    return own.source === value && around && echoes(value, around) ? joined(around, own) : own;
  }

  object(value: object, place: Place, around?: Scope): unknown {
    const scope = this.scopeOf(value, place, around);
    const hasSource = scope.source !== value;
    const copy: Dictionary | Map<unknown, unknown> = isMap(value) ? new Map() : {};
    this.open.set(value, copy);
    const isReadable = this.keepsReadable && isPlainObject(value) && !markOf(value);
    const keys = isMap(value)
      ? [...value.keys()]
      : isReadable
        ? Object.getOwnPropertyNames(value)
        : Object.keys(value);
    for (const key of keys) {
      const name = String(key);
      const isListed = isMap(value) || !isReadable || Object.prototype.propertyIsEnumerable.call(value, name);
      const enumerable = isListed && !hidesKey(scope, name, this.audience);
      if (!enumerable && (!this.keepsReadable || isMap(copy))) continue;
      const given = isMap(value) ? value.get(key) : (value as Dictionary)[name];
      const part = hasParts(given)
        ? this.value(given, placeAt(scope, name), hasSource ? scope : around)
        : given;
      if (isMap(copy)) copy.set(key, part);
      else if (enumerable && name !== '__proto__') copy[name] = part;
      else Object.defineProperty(copy, name, { value: part, enumerable, writable: true, configurable: true });
    }
    this.open.delete(value);
    if (this.keepsReadable && hasSource) state.sources.set(copy, scope.source);
    return copy;
  }
}

/** A copy of a value that has been written already, without what its place hides. */
export function filtered(value: unknown, place: Place, audience: Audience): unknown {
  return new Filter(audience, false).value(value, place);
}

/**
 * What `subject` is sent as.
 *
 * @param write - Gives what it would be sent as without the plugin.
 */
export function sent(subject: object, place: Place, write: () => unknown): unknown {
  const audience = audienceOf(subject);
  let json: unknown;
  state.depth++;
  try {
    json = write();
  } finally {
    state.depth--;
  }
  if (audience.storage) return json;
  const filter = new Filter(audience, state.depth > 0);
  if (json !== subject) return filter.value(json, place);
  if (isDocument(subject))
    throw new DefinitionError(
      "A document's toJSON gives the document itself, whose keys hiddenBy cannot hide. Return this.toObject().",
    );
  return filter.object(subject, place);
}
