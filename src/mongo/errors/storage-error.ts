import {
  Call,
  InputError,
  issuesOf,
  MappingError,
  Walk,
  type Finding,
  type Issue,
  type MapperOptions,
  type Path,
} from '../../core/internal.js';
import { apiCall, apiPath, givenPath, propertyPath } from '../paths/issue-paths.js';
import { indexesOf } from '../schema/indexes.js';
import { duplicatesIn } from './duplicate-keys.js';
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
 */
export function storageError(
  walk: Walk,
  type: unknown,
  properties: (finding: Finding) => Path | undefined,
): MappingError {
  if (!walk.findings.every(isClientFault)) return new MappingError(issuesOf(walk));
  const node = type === undefined ? undefined : apiCall().entry(type).node;
  walk.findings = walk.findings.flatMap(causesOf).map((finding) => {
    const path = node && properties(finding);
    return path ? { ...finding, path: apiPath(node, path) } : finding;
  });
  return new InputError(issuesOf(walk));
}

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
