import {
  bsonTypeOf,
  escapeControls,
  getPath,
  isList,
  mainPath,
  MappingError,
  modelOf,
  shorten,
  storedUuid,
  type Issue,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { fingerprintOf, layoutsOf } from '../paths/layout.js';

const DOCUMENTS_NAMED = 10;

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
