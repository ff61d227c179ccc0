import {
  Call,
  type Dictionary,
  DUPLICATE_KEY,
  type Finding,
  formatPath,
  InputError,
  isMap,
  isObject,
  type Issue,
  issuesOf,
  type MapperOptions,
  MappingError,
  type Path,
  Walk,
} from '../../core/internal.js';
import { apiCall, apiPath, givenPath, propertyPath } from '../paths/issue-paths.js';
import { indexesOf } from '../schema/indexes.js';
import { refusalsIn } from './mongoose-errors.js';

/** Whether any client could have caused this: its value passed the API's rules, and only MongoDB cannot hold it. */
function isClientFault({ code, params, branches }: Finding): boolean {
  if (branches) return branches.some(({ findings }) => findings.every(isClientFault));
  const { format, target, setting, cycle } = params as Record<string, unknown>;
  if (code === 'limit') return setting === 'maxDepth' && cycle !== true;
  return code === 'invalid_format'
    ? format === 'unicode' || format === 'mongo-key' || format === 'mongo-path'
    : target === 'Long' || target === 'Decimal128';
}

/** The client's faults themselves. A union's other alternatives would show stored names. */
function causesOf(finding: Finding): Finding[] {
  const branch = finding.branches?.find(({ findings }) => findings.every(isClientFault));
  return branch ? branch.findings.flatMap(causesOf) : [finding];
}

/**
 * The error for what a walk towards storage has found. If a client could have caused it all, that is an `InputError`
 * with the API's paths. Anything else is the server's fault: a `MappingError`, with the paths of the walk.
 *
 * @param type - What was being written, if that is known.
 * @param properties - Gives the property names for a finding's path, or nothing to leave the path as it is.
 * @param isClients - Tells the further findings that the caller knows to be a client's fault.
 */
export function storageError(
  walk: Walk,
  type: unknown,
  properties: (finding: Finding) => Path | undefined,
  isClients?: (finding: Finding) => boolean,
): MappingError {
  if (!walk.findings.every((finding) => isClientFault(finding) || isClients?.(finding)))
    return new MappingError(issuesOf(walk));
  const node = type === undefined ? undefined : apiCall().entry(type).node;
  walk.findings = walk.findings.flatMap(causesOf).map((finding) => {
    const path = node && properties(finding);
    return path ? { ...finding, path: apiPath(node, path) } : finding;
  });
  return new InputError(issuesOf(walk));
}

/** The stored paths of the index that a write ran into. A bulk write keeps only the server's message. */
function pathsOf({ keyPattern, errmsg, message }: Dictionary, call: Call, type: unknown): string[] {
  if (isObject(keyPattern)) return Object.keys(keyPattern);
  const [, name = '', first] =
    / index: (.+?) (?:collation: .*? )?dup key: \{ (?:([^\s:]+):)?/.exec(String(errmsg ?? message)) ?? [];
  const declared = indexesOf(call, type).find(
    (index) => name === (index.name ?? Object.entries(index.key).flat().join('_')),
  );
  if (declared) return Object.keys(declared.key);
  const named = Array.from(name.matchAll(/(.+?)_-?1(?:_|$)/g), ([, path = '']) => path);
  return first === undefined || named[0] === first ? named : [first];
}

/** Each write that a duplicate-key error is for, with its index if it was one of many. Undefined for any other error. */
export function duplicatesIn(error: unknown): [failure: Dictionary, prefix: Path][] | undefined {
  if (typeof error !== 'object' || error === null) return undefined;
  const { writeErrors, cause } = error as Dictionary;
  // The client's own `bulkWrite` keeps its failures by their index.
  const listed = isMap(writeErrors)
    ? Array.from(writeErrors, ([index, failure]) => ({ ...(failure as Dictionary), index }))
    : [writeErrors ?? []].flat();
  const bulk = listed.filter(isObject).map((each) => (isObject(each.err) ? each.err : each));
  const failures = bulk.length > 0 ? bulk : [error as Dictionary];
  if (!failures.every(({ code }) => Number(code) === DUPLICATE_KEY))
    return cause === error || bulk.length > 0 ? undefined : duplicatesIn(cause);
  return failures.map((each) => [
    each,
    bulk.length > 0 && each.index !== undefined ? [Number(each.index)] : [],
  ]);
}

/** What a duplicate key means to a client. The value is left out: the server may give it as a collation key, and it may be a secret. */
function takenAt(prefix: Path, paths: readonly Path[]): Finding[] {
  const known = paths.filter(({ length }) => length > 0);
  return (known.length > 0 ? known : [[]]).map((path) => {
    const together = known.filter((other) => other !== path).map(formatPath);
    const params = { reason: 'taken', ...(together.length > 0 && { together }) };
    return { code: 'duplicate_key', path: [...prefix, ...path], params };
  });
}

/** The issues of a duplicate key or of Mongoose's own refusal, under the API's names. Undefined for any other error. */
export function issuesIn(
  call: Call,
  type: unknown,
  error: unknown,
  options?: MapperOptions,
): readonly Issue[] | undefined {
  const api = apiCall(options);
  const toApi = (properties: Path): Path => apiPath(api.entry(type).node, properties);
  const duplicates = duplicatesIn(error)?.flatMap(([failure, prefix]) => {
    const paths = pathsOf(failure, call, type).map((path) =>
      propertyPath(call.entry(type).node, path.split('.')),
    );
    return takenAt(prefix, paths.map(toApi));
  });
  // The app may have invalidated a document under a property's name.
  const findings = duplicates ?? refusalsIn(error, (path) => toApi(givenPath(call.entry(type).node, path)));
  const quoteValues = options?.quoteValues ?? call.settings.quoteValues ?? api.settings.quoteValues;
  return findings && issuesOf(Object.assign(new Walk({ ...api.settings, quoteValues }), { findings }));
}
