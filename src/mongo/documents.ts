import { DefinitionError, MappingError } from '../core/issues/errors.js';
import type { Issue } from '../core/issues/issue.js';
import type { Call } from '../core/mapper/call.js';
import { serialize } from '../core/mapper/write.js';
import { mainPath } from '../core/models/model.js';
import { modelOf } from '../core/models/object-node.js';
import type { Settings } from '../core/options/settings.js';
import { modelClasses } from '../core/resolve/model-classes.js';
import { modelClassOf } from '../core/resolve/read-metadata.js';
import { shapeOf } from '../core/resolve/shape-of.js';
import type { TypeNode } from '../core/types/node.js';
import { storedUuid } from '../core/types/uuid.js';
import { origins } from '../core/values/bson.js';
import { getPath, mapValues } from '../core/values/keys.js';
import {
  bsonTypeOf,
  isList,
  isObject,
  isPlainObject,
  type Class,
  type Dictionary,
} from '../core/values/shapes.js';
import { escapeControls, shorten } from '../core/values/text.js';
import { writeClock } from '../core/walk/encoder.js';
import { FAIL } from '../core/walk/fail.js';
import { fingerprintOf, isSameStored, keyedFields, layoutOf, layoutsOf, within } from './layout.js';

const DOCUMENTS_NAMED = 10;

/** Notes which document an instance was read from, for `diff` and `update`. */
export function noteOrigin(instance: object, document: unknown): object {
  origins.set(instance, { document, isExact: true });
  return instance;
}

/** As `noteOrigin`, for whatever was read: an instance, a list of them, or something else. */
export function noteOrigins<T>(value: T, document: unknown): T {
  if (isList(value) && isList(document)) value.forEach((item, index) => noteOrigins(item, document[index]));
  else if (isObject(value) && !isPlainObject(value)) noteOrigin(value, document);
  return value;
}

/** The error for stored documents that cannot be read. It names their class and each `_id`, to find them by. */
export function unreadable(
  node: TypeNode,
  read: unknown,
  issues: readonly Issue[],
  { bson }: Settings,
): MappingError {
  const type = isList(read) ? (node.item ?? node) : node;
  const documents = isList(read)
    ? [...new Set(issues.map(({ path: [index] }) => read[Number(index)]))]
    : [read];
  const isSecret = layoutsOf(type).some((layout) =>
    modelOf(layout)?.fields.some((field) => field.isSecret && mainPath(field)[0] === '_id'),
  );
  const ids = documents.slice(0, DOCUMENTS_NAMED).flatMap((document) => {
    const id = isSecret ? undefined : getPath(bson?.unwrap(document), ['_id']);
    return id === undefined
      ? []
      : [
          shorten(
            escapeControls(
              bsonTypeOf(id)
                ? (storedUuid(id) ?? JSON.stringify(id))
                : fingerprintOf(id).replace(/^\w+ /, ''),
            ),
            80,
          ),
        ];
  });
  const error = new MappingError(issues);
  const message = `A stored ${type.name}${ids.length > 0 ? ` with _id ${ids.join(', ')}` : ''} cannot be read:\n${error.message}`;
  error.stack = error.stack?.replace(error.message, () => message);
  error.message = message;
  return error;
}

/** Refuses a copy such as `{ ...user }`. It is no model, so it would be stored under property names, with the API's values. */
export function refuseCopy(call: Call, value: unknown): void {
  if (!isPlainObject(value)) return;
  const keys = Object.keys(value);
  const written = (part: unknown, type?: Class): unknown => {
    try {
      return serialize(call, part, type && call.entry(type));
    } catch (error) {
      if (error instanceof MappingError || error instanceof DefinitionError) return undefined;
      throw error;
    }
  };
  for (const type of modelClasses()) {
    const own = keys.filter((key) => shapeOf(type)?.stored.includes(key));
    const document = own.length * 2 > keys.length ? written(value, type) : undefined;
    const isStoredOtherwise = (key: string): boolean =>
      !isSameStored(getPath(document, [key]), getPath(written({ [key]: value[key] }), [key]));
    if (document !== undefined && own.some(isStoredOtherwise))
      throw new DefinitionError(
        `mongo.serialize was given a plain object with the properties of ${type.name}, which stores them differently. Give it an instance, or name the type with { as: ${type.name} }. To store it as it is, use { as: t.unknown }.`,
      );
  }
}

/** A document as it is stored, where a `$lookup` or Mongoose has put other documents in place of their ids. */
export function depopulated(node: TypeNode, value: unknown, settings: Settings): unknown {
  if (
    (!isList(value) && !isPlainObject(value) && !origins.has(value)) ||
    !within(node).some(({ isReference }) => isReference)
  )
    return value;
  const layout = layoutOf(node, value, settings) ?? node;
  const inner = (part: TypeNode | undefined, each: unknown): unknown =>
    part ? depopulated(part, each, settings) : each;
  if (layout.isReference) return getPath(origins.get(value)?.document ?? value, ['_id']) ?? value;
  if (isList(value)) return value.map((each, index) => inner(layout.members?.(String(index))[0]?.node, each));
  const model = modelOf(layout);
  const fields = model ? keyedFields(model) : [];
  return mapValues(value as Dictionary, (each, key) =>
    inner(
      model ? fields.find(({ paths }) => paths.some((path) => path.join() === key))?.node : layout.item,
      each,
    ),
  );
}

function storeOne(call: Call, value: unknown, type: unknown): unknown {
  const isInstance = typeof value === 'object' && value !== null;
  const own = type ?? (isInstance && call.recentEntryFor(value) ? value.constructor : modelClassOf(value));
  if (own === undefined || !isInstance) return FAIL;
  const entry = call.entry(own);
  return entry.plan.run(entry, 'encode', value, call.settings);
}

/** The document or the documents that generated code makes, or `FAIL`. */
export function storeFast(call: Call, value: unknown, type: unknown): unknown {
  writeClock.now = undefined;
  if (!isList(value)) return storeOne(call, value, type);
  if (type !== undefined && !isList(type)) return FAIL;
  const documents: unknown[] = [];
  for (const item of value)
    if ((documents[documents.length] = storeOne(call, item, type?.[0])) === FAIL) return FAIL;
  return documents;
}
