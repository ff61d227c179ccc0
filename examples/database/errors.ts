import { doc, type Doc } from './bson.js';

/** An error that goes to the client, under MongoDB's code for it. */
export class ServerError extends Error {
  constructor(
    readonly code: number,
    message: string,
    readonly details: Doc = doc(),
  ) {
    super(message);
  }
}

export function fail(code: number, message: string): never {
  throw new ServerError(code, message);
}

/** For what MongoDB may well accept. Code 238, NotImplemented, keeps this apart from MongoDB's own refusals. */
export function refuse(what: string): never {
  fail(238, `The stand-in does not know ${what}.`);
}

/** The fields of a failed command or of a write error. */
export function errorFields(error: unknown): Doc {
  if (!(error instanceof ServerError))
    return doc({ code: 1, errmsg: `The stand-in failed: ${String(error)}` });
  return new Map([...doc({ code: error.code, errmsg: error.message }), ...error.details]);
}
