import {
  DefinitionError,
  FAIL,
  getPath,
  isList,
  isPlainObject,
  MappingError,
  modelClasses,
  modelClassOf,
  serialize,
  shapeOf,
  writeClock,
  writeFast,
  type Call,
  type Class,
} from '../core/internal.js';
import { isSameStored } from './paths/stored-values.js';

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

function storeOne(call: Call, value: unknown, type: unknown): unknown {
  const isInstance = typeof value === 'object' && value !== null;
  const own = type ?? (isInstance && call.recentEntryFor(value) ? value.constructor : modelClassOf(value));
  if (own === undefined || !isInstance) return FAIL;
  const entry = call.entry(own);
  return writeFast(entry, 'encode', value, call.settings);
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
