import { DefinitionError } from '../issues/errors.js';
import type { Path } from '../issues/issue.js';
import { kindOf } from '../issues/received.js';
import type { TypeNode } from '../types/node.js';
import { dropsPromise, isObject } from '../values/shapes.js';
import type { Walk } from '../walk/walk.js';
import type { Check } from './rule.js';

/** A check's verdict with details. */
export interface CheckFailure {
  readonly message?: string;
  /** Where in the checked value the fault is, by property names. The issue gives the keys as they were sent. */
  readonly path?: string | Path;
  readonly params?: Readonly<Record<string, unknown>>;
}

/** True to pass; false, a message or details to fail. */
export type CheckResult = boolean | string | CheckFailure;

/** The outside keys for a path of property names. A step that names no property stays as it is. */
function outsidePath(node: TypeNode | undefined, [step, ...rest]: Path): Path {
  if (step === undefined) return [];
  const [member] = node?.members?.(String(step)) ?? [];
  return [
    ...(typeof step === 'number' || !member ? [step] : member.keys),
    ...outsidePath(member?.node, rest),
  ];
}

function fail({ message, path = [], params }: CheckFailure, check: Check, node: TypeNode, walk: Walk): false {
  if (walk.isQuiet) return false;
  const steps = typeof path === 'string' ? [path] : path;
  walk.add({
    code: 'custom',
    path: walk.path.concat(walk.namesProperties ? steps : outsidePath(node, steps)),
    params: { ...params },
    message: message ?? check.message,
    // What stands word for word in the check's source was not made from the data.
    mayQuote: message !== undefined && !String(check.given ?? check.run).includes(message),
  });
  return false;
}

/** Reports what a check returned, unless it passed. */
export function judge(verdict: unknown, check: Check, node: TypeNode, walk: Walk): boolean {
  if (verdict === true) return true;
  const failure = verdict === false ? {} : typeof verdict === 'string' ? { message: verdict } : verdict;
  if (isObject(failure)) return fail(failure, check, node, walk);
  // A forgotten `return` must not pass, and is not the client's fault either.
  const asyncFix = check.readsSelf ? 'Mark its validator with async: true.' : 'Use @CheckAsync.';
  const fix = dropsPromise(verdict)
    ? asyncFix
    : 'Return true, false, a message or { message, path, params }.';
  throw new DefinitionError(`A @${check.label} on ${node.name} returned ${kindOf(verdict)}. ${fix}`);
}
