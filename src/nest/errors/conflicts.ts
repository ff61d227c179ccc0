import { ConflictException, type ArgumentsHost } from '@nestjs/common';
import { ambient, conflicts, type Issue } from '../../core/internal.js';
import { callFor, type StrictJsonModuleOptions } from '../config/options.js';
import { inContext } from '../scope/request-context.js';
import { exceptionFor, type ErrorKind } from './exceptions.js';

const ALREADY_EXISTS = 6;
const ABORTED = 10;

const DUPLICATE: ErrorKind = { status: 409, grpcCode: ALREADY_EXISTS, Exception: ConflictException };
const STALE: ErrorKind = {
  ...DUPLICATE,
  grpcCode: ABORTED,
  sentence: 'The resource is no longer as the request needs it. Read it again.',
};

/** Mongoose wraps a duplicate whose path has a message of its own. An error that the app has wrapped is the app's. */
function noteOn(error: unknown): (() => readonly Issue[]) | undefined {
  if (typeof error !== 'object' || error === null) return undefined;
  const { name, cause } = error as Partial<Error>;
  return conflicts.get(error) ?? (name === 'MongooseError' ? conflicts.get(cause as object) : undefined);
}

/** Whether the storage layer has noted the error as a duplicate key, or as a failed version or condition. */
export function isConflict(error: unknown): error is object {
  return noteOn(error) !== undefined;
}

/** The exception for a conflict. A failed version or condition has no issues, so it is not for `exceptionFactory`. */
export async function conflictException(
  error: object,
  options: StrictJsonModuleOptions,
  host: ArgumentsHost,
  kind: string,
): Promise<unknown> {
  // The storage layer words issues for the app that started last, which need not be the one that is answering.
  ambient.apis.push(inContext(callFor(options), host).settings);
  let issues: readonly Issue[];
  try {
    issues = noteOn(error)?.() ?? [];
  } finally {
    ambient.apis.pop();
  }
  return exceptionFor(issues, 'body', options, kind, issues.length > 0 ? DUPLICATE : STALE);
}
