import { decorate, DefinitionError, formatPath, MappingError, type Issue, type Result } from 'strict-mapper';

export function issuesOf(result: Result<unknown>): readonly Issue[] {
  if (result.ok) throw new Error('Expected issues, got a value.');
  return result.issues;
}

const brief = (issue: Issue) => `${issue.code} ${formatPath(issue.path)}`.trim();

/** Each issue as `code path`; none for a success. */
export function places(result: Result<unknown>) {
  return result.ok ? [] : result.issues.map(brief);
}

export function messages(result: Result<unknown>) {
  return issuesOf(result).map((issue) => issue.message);
}

function caught(action: () => unknown) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Expected an error.');
}

/** The issues of the MappingError that the action throws, each as `code path`. */
export function thrown(action: () => unknown) {
  const error = caught(action);
  if (!(error instanceof MappingError)) throw error;
  return error.issues.map(brief);
}

export function faults(action: () => unknown) {
  const error = caught(action);
  if (!(error instanceof DefinitionError)) throw error;
  return error.faults;
}

/** A class called Model with these decorators. */
export function model(
  properties: Parameters<typeof decorate>[1],
  onClass: Parameters<typeof decorate>[2] = [],
) {
  return decorate(
    class Model {
      [key: string]: any;
    },
    properties,
    onClass,
  );
}
