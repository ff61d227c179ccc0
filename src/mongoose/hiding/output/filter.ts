/** The one step that takes the hidden keys out of what Mongoose, or the app's own `toJSON`, has made. */
import { isDeepStrictEqual } from 'node:util';
import {
  ambient,
  DEFAULTS,
  DefinitionError,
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
  type Model,
  type TypeNode,
  type Writer,
} from '../../../core/internal.js';
import { bindingOf } from '../../binding/binding.js';
import type { Storage } from '../../binding/storage.js';
import { isDocument, schemaOf } from '../../internals/documents.js';
import { nodesOf } from '../rules/members.js';
import {
  enterObject,
  hasNoRules,
  hidesEntry,
  joined,
  NO_RULES,
  rulesAt,
  type ObjectRules,
  type ValueRules,
} from '../rules/rules.js';
import { sharesId, sharesValue, sourceOfItem } from '../rules/sources.js';

/** What is known of the row of a pipeline, or of an object in one. */
export interface Row {
  /** The mapper of the schema that it came from. */
  readonly storage: Storage;
  /** Whether a stage has worked out the value under a key. */
  isSet(key: string): boolean;
  /** What a type is to write in its place. */
  read(model: Model, writer: Writer): unknown;
}

/** The rules that are attached to a plain value's `toJSON`. */
export interface Attached {
  /** From the query that found it, if it is a document. */
  own: ValueRules;
  /** From what holds it. */
  outer: ValueRules;
  row?: Row;
}

/** The attached rules of a lean document, or of a part of a document that has something to hide. */
export function attachedTo(value: unknown): Attached | undefined {
  return (value as { toJSON?: { $attached?: Attached } } | null | undefined)?.toJSON?.$attached;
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

/** Whether every class that the rules name for the value is `own` or one of its ancestors. */
function asksNoMoreThan(own: Class, { nodes, keyRules }: ValueRules): boolean {
  const classesIn = (types: readonly TypeNode[]): Class[] =>
    types.flatMap(reachable).flatMap((node) => node.classes?.() ?? []);
  const [known, named] = [new Set(classesIn(nodesOf(own))), classesIn(nodes)];
  return keyRules.length === 0 && named.every((type) => known.has(type) || own.prototype instanceof type);
}

/** Whether an object that a transform has made holds the scope's own source, as in `{ data: ret }`. */
function wrapsSource(value: object, { source, keyRules }: ObjectRules): boolean {
  return (
    sharesId(value, source) ??
    keyRules.some(({ path: [key = ''], hides }) => hides && sharesValue(value, source, key))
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
  value(value: unknown, given: ValueRules, around?: ObjectRules): unknown {
    if (!hasParts(value)) return value;
    if (this.open.has(value)) return this.open.get(value);
    if (isList(value)) return this.list(value, given, around);
    const rules = { ...given, source: state.sources.get(value) ?? given.source };
    const ofMap = isMap(value) ? (Object.getPrototypeOf(value) as object) : undefined;
    // A copy of Mongoose's Map would lack its `toJSON`, so that is called here, with a key as `JSON.stringify` gives it.
    if (ofMap && hasJson(ofMap))
      return this.value(ofMap.toJSON.call(value, ''), { ...rules, source: value }, around);
    const own = modelClassOf(value);
    if (own && hasJson(value) && asksNoMoreThan(own, rules)) return value;
    if (hasJson(value) && !isMap(value) && (!attachedTo(value) || '$__' in value)) {
      if (!isDocument(value) && !attachedTo(value) && hasNoRules(rules)) return value;
      const json = value.toJSON();
      const source = isDocument(value) ? value : rules.source;
      if (json !== value) return this.value(json, { ...rules, source }, around);
    }
    if (own)
      return hasNoRules(rules)
        ? value
        : this.object(value, joined(rules, { ...NO_RULES, nodes: nodesOf(own) }));
    return this.mapped(value, rules) ?? this.object(value, rules, around);
  }

  /** A document of a mapped schema that its model has written already. A mapper writes it anew, with the view. */
  private mapped(value: object, rules: ValueRules): unknown {
    const { source } = rules;
    if (!isMappedDocument(source) || !isDocument(source) || !hasJson(source)) return undefined;
    const type = bindingOf(schemaOf(source))?.type;
    if (!type || !asksNoMoreThan(type, rules) || !isDeepStrictEqual(value, source.toJSON())) return undefined;
    return sending.audienceOf && !this.keepsReadable ? source : value;
  }

  private list(list: readonly unknown[], rules: ValueRules, around: ObjectRules | undefined): unknown[] {
    const copy: unknown[] = [];
    this.open.set(list, copy);
    const sourceOf = (item: object, index: number): unknown =>
      state.sources.get(item) ?? sourceOfItem(item, index, rules.source);
    for (const [index, item] of Array.from(list).entries())
      copy.push(
        hasParts(item) ? this.value(item, { ...rules, source: sourceOf(item, index) }, around) : item,
      );
    this.open.delete(list);
    return copy;
  }

  private scopeOf(value: object, rules: ValueRules, around: ObjectRules | undefined): ObjectRules {
    const found = [attachedTo(value), rules.source === value ? undefined : attachedTo(rules.source)];
    const known = found.reduce(
      (all, attached) => (attached ? joined(joined(all, attached.own), attached.outer) : all),
      rules,
    );
    const own = enterObject({ ...known, source: known.source ?? value });
    return own.source === value && around && wrapsSource(value, around) ? joined(around, own) : own;
  }

  object(value: object, rules: ValueRules, around?: ObjectRules): unknown {
    const scope = this.scopeOf(value, rules, around);
    const hasSource = scope.source !== value;
    const copy: Dictionary | Map<unknown, unknown> = isMap(value) ? new Map() : {};
    this.open.set(value, copy);
    const isReadable = this.keepsReadable && isPlainObject(value) && !attachedTo(value);
    const ownKeys = isReadable ? Object.getOwnPropertyNames : Object.keys;
    for (const key of isMap(value) ? [...value.keys()] : ownKeys(value)) {
      const name = String(key);
      const isListed = isMap(value) || !isReadable || Object.prototype.propertyIsEnumerable.call(value, name);
      const given = isMap(value) ? value.get(key) : (value as Dictionary)[name];
      const enumerable = isListed && !hidesEntry(scope, name, given, this.audience);
      if (!enumerable && (!this.keepsReadable || isMap(copy))) continue;
      const part = hasParts(given)
        ? this.value(given, rulesAt(scope, name), hasSource ? scope : around)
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

/** A copy of a value that has been written already, without the keys that its rules hide. */
export function filtered(value: unknown, rules: ValueRules, audience: Audience): unknown {
  return new Filter(audience, false).value(value, rules);
}

/**
 * What `subject` is sent as.
 *
 * @param write - Gives what it would be sent as without the plugin.
 */
export function sent(subject: object, rules: ValueRules, write: () => unknown): unknown {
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
  if (json !== subject) return filter.value(json, rules);
  if (isDocument(subject))
    throw new DefinitionError(
      "A document's toJSON gives the document itself, whose keys hiddenBy cannot hide. Return this.toObject().",
    );
  return filter.object(subject, rules);
}
