import { sentenceOf } from './format-path.js';
import type { Issue } from './issue.js';

const ISSUES_IN_MESSAGE = 10;

/** Makes `instanceof` hold between the ESM and CommonJS copies of an error class. */
export function shareClass(errorClass: { prototype: Error }, name: string): void {
  const mark = Symbol.for(`strict-mapper.${name}`);
  Object.defineProperty(errorClass.prototype, mark, { value: true });
  Object.defineProperty(errorClass, Symbol.hasInstance, {
    value(this: unknown, candidate: unknown): boolean {
      if (this !== errorClass) return Function.prototype[Symbol.hasInstance].call(this, candidate);
      return typeof candidate === 'object' && candidate !== null && mark in candidate;
    },
  });
}

/** Shares a public class, and gives it a name that outlasts a minifier. */
function brand(errorClass: { prototype: Error }, name: string): void {
  shareClass(errorClass, name);
  Object.defineProperty(errorClass.prototype, 'name', { value: name, writable: true, configurable: true });
}

/** Bad data. */
export class MappingError extends Error {
  /** Every fault that was found, up to `limits.maxIssues`. */
  readonly issues: readonly Issue[];
  /** The stored document that a Mongoose write gave back, if the write was made and that cannot be read. It is not enumerable. */
  declare readonly document?: Readonly<Record<string, unknown>>;

  constructor(issues: readonly Issue[]) {
    const lines = issues.slice(0, ISSUES_IN_MESSAGE).map((issue) => {
      const place =
        issue.line === undefined ? '' : ` (line ${String(issue.line)}, column ${String(issue.column)})`;
      return sentenceOf(issue) + place;
    });
    if (issues.length > lines.length) lines.push(`and ${String(issues.length - lines.length)} more`);
    super(lines.join('\n'));
    this.issues = issues;
  }
}
brand(MappingError, 'MappingError');

/**
 * Bad data that is the client's fault. `applyPatch` throws it, and so can you. `StrictJsonModule` answers it in its
 * error format, while any other `MappingError` is a bare 500.
 *
 * @example
 * const result = tryDeserialize(Coupon, row);
 * if (!result.ok) throw new InputError(result.issues);
 */
export class InputError extends MappingError {}
brand(InputError, 'InputError');

/** A wrong model, option or call: the programmer's fault, never the data's. */
export class DefinitionError extends Error {
  /** Each fault with its class, its property and the fix. */
  readonly faults: readonly string[];

  constructor(faults: string | readonly string[]) {
    const list = typeof faults === 'string' ? [faults] : [...new Set(faults)];
    super(list.length === 1 ? list[0] : `${String(list.length)} faults:\n- ${list.join('\n- ')}`);
    this.faults = list;
  }
}
brand(DefinitionError, 'DefinitionError');

/** The text of whatever was thrown, which need not be an Error. */
export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error
    ? String(error.message)
    : String(error);
}

/** Goes by the message, since engines disagree on the class and other `RangeError`s are no overflow. */
export function isStackOverflow(error: unknown): boolean {
  return /^(Maximum call stack size exceeded|too much recursion)/.test(messageOf(error));
}
