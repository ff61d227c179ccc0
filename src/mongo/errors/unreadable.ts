import {
  bsonTypeOf,
  Decoder,
  escapeControls,
  getPath,
  isList,
  type Issue,
  mainPath,
  MappingError,
  modelOf,
  quotesValues,
  resultOf,
  type Settings,
  shorten,
  storedUuid,
  type TypeNode,
} from '../../core/internal.js';
import { keyedFields, modelsOf, within } from '../paths/layout.js';
import { fingerprintOf } from '../paths/stored-values.js';
import { explainExtendedJson } from './extended-json.js';

const DOCUMENTS_NAMED = 10;

/** Whether the type's `_id` is hidden, or any part of it is. */
export function hidesId(node: TypeNode): boolean {
  const ids = modelsOf(node)
    .flatMap(keyedFields)
    .filter((field) => mainPath(field)[0] === '_id');
  const parts = ids.flatMap((field) => within(field.node)).flatMap((each) => modelOf(each)?.fields ?? []);
  return [...ids, ...parts].some(({ isSecret }) => isSecret);
}

/** The error for stored documents that cannot be read. It names their class and each `_id`, to find them by. */
export function unreadable(
  node: TypeNode,
  read: unknown,
  issues: readonly Issue[],
  settings: Settings,
): MappingError {
  const type = isList(read) ? (node.item ?? node) : node;
  const documents = isList(read)
    ? [...new Set(issues.map(({ path: [index] }) => read[Number(index)]))]
    : [read];
  const isSecret = hidesId(type);
  const ids = documents.slice(0, DOCUMENTS_NAMED).flatMap((document) => {
    const id =
      isSecret || !quotesValues(settings) ? undefined : getPath(settings.bson?.unwrap(document), ['_id']);
    if (id === undefined) return [];
    const text = bsonTypeOf(id)
      ? (storedUuid(id) ?? JSON.stringify(id))
      : fingerprintOf(id).replace(/^\w+ /, '');
    return shorten(escapeControls(text), 80);
  });
  const error = new MappingError(explainExtendedJson(issues, read));
  const message = `A stored ${type.name}${ids.length > 0 ? ` with _id ${ids.join(', ')}` : ''} cannot be read:\n${error.message}`;
  error.stack = error.stack?.replace(error.message, () => message);
  error.message = message;
  return error;
}

/** Runs a step that reads a stored document, or a part of it, and throws {@link unreadable} for what it finds. */
export function readOrThrow(
  node: TypeNode,
  document: unknown,
  settings: Settings,
  step: (decoder: Decoder) => unknown,
): unknown {
  const walk = new Decoder(settings);
  const result = resultOf({ walk, value: walk.run(() => step(walk)) });
  if (result.ok) return result.value;
  throw unreadable(node, document, result.issues, settings);
}
