/** What Mongoose is given when a document's property is set. */
import {
  FAIL,
  isList,
  isObject,
  isPlainObject,
  modelOf,
  refuseUnlocked,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import type { Target } from '../../mongo/paths/property-paths.js';
import { bindingFor, holdsMappedSubdocuments } from '../binding/binding.js';
import { findStored, isStoredPath, targetOf } from '../binding/paths.js';
import { invalidate } from '../instances/set-stored.js';
import { isDocument, schemaOf, type Doc } from '../internals/documents.js';
import { NESTED_CONTENTS } from '../internals/models.js';
import { typeAt } from '../internals/schemas.js';
import { Stored } from '../internals/stored-values.js';
import { hydrating } from './hydrating.js';

/** Property names and instance values, for a subdocument. A plain object would be wrapped in `Stored`. */
export class Given {
  constructor(readonly properties: Dictionary) {}
}

/**
 * Splits an object for a nested path into what is encoded, and what Mongoose gets as it is: the paths that only the schema
 * has, subdocuments, which may have such paths and an `_id`, and populated documents.
 */
function splitNested(document: Doc, node: TypeNode, path: string, value: unknown): [unknown, Dictionary?] {
  if (!isPlainObject(value)) return [value];
  const scope = { node: bindingFor(document).node, schema: schemaOf(document) };
  const isSchemas = ([key]: [string, unknown]): boolean =>
    !findStored(node, key) && !targetOf(node, key) && isStoredPath(scope, `${path}.${key}`);
  const entries = Object.entries(value);
  const documents = entries.flatMap(([key, part]): [string, unknown][] => {
    const stored = targetOf(node, key)?.path;
    const type = stored === undefined ? undefined : typeAt(scope.schema, `${path}.${stored}`);
    const isKept = stored && type && type.instance !== 'Mixed' && [part].flat().every(isDocument);
    return isKept ? [[stored, part]] : [];
  });
  return [
    Object.fromEntries(entries.filter((each) => !isSchemas(each))),
    Object.fromEntries([...entries.filter(isSchemas), ...documents]),
  ];
}

/** What Mongoose is given for a value: documents as they are, and an object for a subdocument to translate itself. */
export function forMongoose(
  document: Doc,
  target: Target,
  node: TypeNode,
  value: unknown,
  isNative: boolean,
  at: readonly (string | number)[] = [],
): unknown {
  const model = modelOf(node);
  const { item } = node;
  if (isDocument(value) && isNative) return value;
  // Mongoose would wrap the subdocument's own refusal in an error that quotes the value.
  if (model && isObject(value)) refuseUnlocked(model, value);
  const isNested =
    model !== undefined && isNative && !holdsMappedSubdocuments(typeAt(schemaOf(document), target.path));
  // Mongoose's accessor does this for an object that is assigned, and `set` must too.
  if (isNested && isObject(value) && typeof value[NESTED_CONTENTS] === 'function')
    return forMongoose(document, target, node, (value[NESTED_CONTENTS] as () => unknown)(), isNative, at);
  if (model && value instanceof Stored) return isNested ? Object.fromEntries(Object.entries(value)) : value;
  if (model && isNative && !isNested && isObject(value)) return new Given(value);
  if (item && isNative && isList(value)) {
    const items = Array.from(value, (each, index) =>
      forMongoose(document, target, item, each, true, [index]),
    );
    return items.includes(FAIL) ? FAIL : items;
  }
  const { storage } = bindingFor(document);
  const encoder = storage.encoder();
  encoder.secret = target.isSecret;
  // A default of the schema's, or a later assignment, may complete it. The checkpoint refuses a document that is not whole.
  if (isNested && document.isNew) encoder.mayLack = () => true;
  encoder.path.push(target.path.slice(target.path.lastIndexOf('.') + 1), ...at);
  const [declared, others] = isNested
    ? splitNested(document, node, [target.path, ...at].join('.'), value)
    : [value];
  const encoded = encoder.run(() => encoder.here(node, declared));
  if (encoder.findings.length === 0) return others ? { ...(encoded as object), ...others } : encoded;
  // A copy made by `toObject` has stored values under the names that were not renamed.
  if (!isNested && typeof value === 'object' && storage.isStorable(node, value)) return value;
  // What an `init` hook has unpacked, as from JSON, is no client's input, and gets Mongoose's own casting.
  if (isNative && hydrating.has(document) && typeof value === 'string') return value;
  invalidate(document, target.path, encoder);
  return FAIL;
}
