/** Has hydrated documents, and the values that are taken out of them, hide their keys. */
import type { Schema, SchemaType } from 'mongoose';
import {
  cached,
  isContainer,
  isList,
  isMap,
  isPlainObject,
  processWide,
  type Dictionary,
} from '../../../core/internal.js';
import {
  holdsSubdocuments,
  isDocument,
  itemsOf,
  parentOf,
  schemaOf,
  type Doc,
} from '../../internals/documents.js';
import type { Method } from '../../internals/models.js';
import { override, type Displaced } from '../../internals/overrides.js';
import { fetchesFor } from '../../internals/projections.js';
import { mapItemOf, subdocumentClassesOf, valueTypesOf } from '../../internals/schemas.js';
import type { Keys } from '../rules/members.js';
import { enterObject, NO_RULES, rulesAlong, type ValueRules } from '../rules/rules.js';
import { casesOf, classesOf } from '../rules/schema-positions.js';
import { partOf } from '../rules/sources.js';
import { withholding } from './declared-types.js';
import { attachedTo, sent } from './filter.js';
import { attach, hideInParts } from './plain-values.js';

const { prepared, homes } = processWide('hidden-by.documents.1', () => ({
  prepared: new WeakSet<object>(),
  /** For the prototype of a path's subdocuments: that path. */
  homes: new WeakMap<object, Keys>(),
}));

/** The rules of a document. Undefined if neither it nor a document around it has a class that hides keys. */
export function rulesOfDocument(document: Doc): ValueRules | undefined {
  const [parent, home] = [parentOf(document), homes.get(Object.getPrototypeOf(document) as object)];
  const around = parent && home && rulesOfDocument(parent);
  if (around) return { ...rulesAlong(enterObject(around), home), source: document };
  const schema = schemaOf(document);
  const hides = (each: Schema): boolean => classesOf(each).length > 0;
  const fetches = (key: string): boolean => fetchesFor(document)?.(key) ?? true;
  const hasClass = hides(schema) || casesOf(schema, (key) => partOf(document, key), fetches).some(hides);
  return hasClass ? { ...NO_RULES, source: document } : undefined;
}

const $withhold = withholding((given) => (isDocument(given) ? rulesOfDocument(given) : undefined));

/** Puts the filter behind a `toJSON`. It is an accessor, so that one which is assigned later is filtered too. */
function filterJson(holder: object, given: unknown): void {
  const write = (given as { $write?: Method<Doc> }).$write ?? (given as Method<Doc>);
  function toJSON(this: Doc, ...args: unknown[]): unknown {
    const rules = isDocument(this) ? rulesOfDocument(this) : undefined;
    return rules ? sent(this, rules, () => write.apply(this, args)) : write.apply(this, args);
  }
  Object.assign(toJSON, { $withhold, $write: write });
  Object.defineProperty(holder, 'toJSON', {
    configurable: true,
    get: () => toJSON,
    set(this: object, method: unknown) {
      filterJson(this, method);
    },
  });
}

/** Hides the keys of a document whose base schema has no plugin, if it may be of a discriminator that has it. */
export function hideIfUntagged(document: Doc): void {
  if (!prepared.has(Object.getPrototypeOf(document) as object) && rulesOfDocument(document))
    filterJson(document, document.toJSON);
}

const isNested = (value: unknown): value is Dictionary =>
  (value as Dictionary | null | undefined)?.$__isNested === true;

/** Has a value that is read from a document hide its keys. Subdocuments do so by their class. */
function withHiding(document: Doc, path: Keys, value: unknown): unknown {
  const isPlain =
    isPlainObject(value) ||
    isMap(value) ||
    (isList(value) && !holdsSubdocuments(value) && itemsOf(value).some(isContainer));
  const around = isPlain || isNested(value) ? rulesOfDocument(document) : undefined;
  if (around === undefined) return value;
  const rules = rulesAlong(enterObject(around), path);
  if (!isNested(value)) {
    hideInParts(value, { ...rules, source: value });
    return value;
  }
  if (!attachedTo(value)) watchParts(value, schemaOf(document), path, () => document);
  const attached = attach(value);
  if (attached) attached.outer = rules;
  return value;
}

const holdsPlainObjects = (type: SchemaType): boolean =>
  valueTypesOf(type).some((each) => each.instance === 'Mixed' || mapItemOf(each) !== undefined);

/** Wraps the accessors of the nested paths under `path`, and of the paths that can hold plain objects. */
function watchParts(holder: object, schema: Schema, path: Keys, documentOf: (self: object) => unknown): void {
  for (const key of Object.getOwnPropertyNames(holder)) {
    const dotted = [...path, key].join('.');
    const type = Object.hasOwn(schema.paths, dotted) ? schema.paths[dotted] : undefined;
    const descriptor = Object.getOwnPropertyDescriptor(holder, key) as { get?: () => unknown };
    const { get } = descriptor;
    if (!get || !(type ? holdsPlainObjects(type) : schema.pathType(dotted) === 'nested')) continue;
    Object.defineProperty(holder, key, {
      ...descriptor,
      get(this: object) {
        const [value, document] = [get.call(this), documentOf(this)];
        return isDocument(document) ? withHiding(document, [...path, key], value) : value;
      },
    });
  }
}

/** Stands in front of a document's `get`. */
function hideInGet(this: Doc, displaced: Displaced, ...args: unknown[]): unknown {
  const [value, [path]] = [displaced(...args), args];
  if (typeof value !== 'object' || typeof path !== 'string' || !isDocument(this)) return value;
  const isIndex = (key: string, index: number, keys: Keys): boolean =>
    index > 0 && /^\d+$/.test(key) && isList(displaced(keys.slice(0, index).join('.')));
  // A list has the rules of its items.
  const keys = path.split('.').filter((...each) => !isIndex(...each));
  return withHiding(this, keys, value);
}

function prepareChildren(type: SchemaType, path: Keys): void {
  for (const each of valueTypesOf(type)) {
    const item = mapItemOf(each);
    if (item) prepareChildren(item, [...path, '$*']);
    for (const { prototype } of subdocumentClassesOf(each)) {
      cached(homes, prototype, () => path);
      prepare(prototype);
    }
  }
}

/**
 * Prepares a class of documents, and those of its subdocuments. It is done when the first document is made, so that
 * the schema has all its paths and methods by then. Mongoose makes a class for each path, so a schema that is embedded
 * in other places is not changed.
 */
export function prepare(prototype: object): void {
  if (prepared.has(prototype)) return;
  prepared.add(prototype);
  const schema = schemaOf(prototype as Doc);
  filterJson(prototype, (prototype as Dictionary).toJSON);
  override(prototype, { get: hideInGet });
  watchParts(prototype, schema, [], (self) => self);
  for (const [path, type] of Object.entries(schema.paths))
    if (!path.includes('$*')) prepareChildren(type, path.split('.'));
}
