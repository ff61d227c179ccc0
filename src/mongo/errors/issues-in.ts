import { issuesOf, Walk, type Call, type Issue, type MapperOptions, type Path } from '../../core/internal.js';
import { apiCall, apiPath, givenPath, propertyPath } from '../paths/api-names.js';
import { indexesOf } from '../schema/indexes.js';
import { duplicatesIn } from './duplicate-keys.js';
import { refusalsIn } from './mongoose-errors.js';

/** The issues of a duplicate key or of Mongoose's own refusal, under the API's names. Undefined for any other error. */
export function issuesIn(
  call: Call,
  type: unknown,
  error: unknown,
  options?: MapperOptions,
): readonly Issue[] | undefined {
  const api = apiCall(options);
  const toApi =
    (properties: typeof propertyPath) =>
    (path: Path): Path =>
      apiPath(api.entry(type).node, properties(call.entry(type).node, path));
  // The app may have invalidated a document under a property's name.
  const findings =
    duplicatesIn(error, () => indexesOf(call, type), toApi(propertyPath)) ??
    refusalsIn(error, toApi(givenPath));
  return findings && issuesOf(Object.assign(new Walk(api.settings), { findings }));
}
