import {
  formatPath,
  isMap,
  isObject,
  type Dictionary,
  type Finding,
  type Path,
} from '../../core/internal.js';
import type { MongoIndex } from '../schema/indexes.js';

const DUPLICATE_KEY = 11_000;

/** The stored paths of the index that a write ran into. A bulk write keeps only the server's message. */
function pathsOf(
  { keyPattern, errmsg, message }: Dictionary,
  indexes: () => readonly MongoIndex[],
): string[] {
  if (isObject(keyPattern)) return Object.keys(keyPattern);
  const [, name = '', first] =
    / index: (.+?) (?:collation: .*? )?dup key: \{ (?:([^\s:]+):)?/.exec(String(errmsg ?? message)) ?? [];
  const declared = indexes().find(
    (index) => name === (index.name ?? Object.entries(index.key).flat().join('_')),
  );
  if (declared) return Object.keys(declared.key);
  const named = Array.from(name.matchAll(/(.+?)_-?1(?:_|$)/g), ([, path = '']) => path);
  return first === undefined || named[0] === first ? named : [first];
}

/**
 * What a duplicate-key error means to a client, or undefined for any other error. The value is left out: the server
 * may give it as a collation key, and it may be a secret.
 *
 * @param apiPathOf - The API's keys for a stored path.
 */
export function duplicatesIn(
  error: unknown,
  indexes: () => readonly MongoIndex[],
  apiPathOf: (stored: Path) => Path,
): Finding[] | undefined {
  if (typeof error !== 'object' || error === null) return undefined;
  const { writeErrors, cause } = error as Dictionary;
  // The client's own `bulkWrite` keeps its failures by their index.
  const listed = isMap(writeErrors)
    ? Array.from(writeErrors, ([index, failure]) => ({ ...(failure as Dictionary), index }))
    : [writeErrors ?? []].flat();
  const bulk = listed.filter(isObject).map((each) => (isObject(each.err) ? each.err : each));
  const failures = bulk.length > 0 ? bulk : [error as Dictionary];
  if (!failures.every(({ code }) => Number(code) === DUPLICATE_KEY))
    return cause === error || bulk.length > 0 ? undefined : duplicatesIn(cause, indexes, apiPathOf);
  return failures.flatMap((failure) => {
    const prefix = bulk.length > 0 && failure.index !== undefined ? [Number(failure.index)] : [];
    const known = pathsOf(failure, indexes)
      .map((path) => apiPathOf(path.split('.')))
      .filter(({ length }) => length > 0);
    return (known.length > 0 ? known : [[]]).map((path): Finding => {
      const together = known.filter((other) => other !== path).map(formatPath);
      return {
        code: 'duplicate_key',
        path: [...prefix, ...path],
        params: { reason: 'taken', ...(together.length > 0 && { together }) },
      };
    });
  });
}
