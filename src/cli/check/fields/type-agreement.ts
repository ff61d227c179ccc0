import type { ts } from 'ts-morph';
import { lineageOf } from '../../syntax/heritage.js';
import { choicesOf, kindsOf, within, type Shape } from '../../syntax/type-shape.js';

const VAGUE = new Set(['any', 'opaque']);

/** `t.json` and its like: a union that goes on for ever says nothing that could disagree. */
export function isOpenEnded(shape: Shape): boolean {
  return (
    VAGUE.has(shape.kind) ||
    (shape.kind === 'union' && within(shape).some(({ kind }) => kind === 'any') && shape.members.length > 4)
  );
}

function innerAgree(given: Shape, declared: Shape, checker: ts.TypeChecker): boolean {
  const isNullAlike = isOpenEnded(given) || isOpenEnded(declared) || given.takesNull === declared.takesNull;
  return isNullAlike && agree(given, declared, checker);
}

function singlesAgree(given: Shape, declared: Shape, checker: ts.TypeChecker): boolean {
  // Which values an enum has is another rule's business.
  if (given.kind === 'values' || declared.kind === 'values')
    return kindsOf(given).some((kind) => kindsOf(declared).includes(kind));
  if (given.kind === 'class' && declared.kind === 'class')
    return (
      lineageOf(given.node, checker).includes(declared.node) ||
      lineageOf(declared.node, checker).includes(given.node)
    );
  if ([given, declared].some(({ kind }) => kind === 'object'))
    return [given, declared].every(({ kind }) => ['object', 'class', 'record'].includes(kind));
  if (given.kind !== declared.kind)
    return [given, declared].every(({ kind }) => kind === 'bytes' || kind === 'buffer');
  if ('key' in given && 'key' in declared && !agree(given.key, declared.key, checker)) return false;
  if ('item' in given && 'item' in declared) return innerAgree(given.item, declared.item, checker);
  if (!('members' in given && 'members' in declared)) return true;
  return (
    given.members.length === declared.members.length &&
    given.members.every((member, index) => innerAgree(member, declared.members[index] as Shape, checker))
  );
}

/** Whether each alternative of either has its like in the other. The compiler is content if one holds the other. */
export function agree(given: Shape, declared: Shape, checker: ts.TypeChecker): boolean {
  if (isOpenEnded(given) || isOpenEnded(declared)) return true;
  const [ours, theirs] = [choicesOf(given), choicesOf(declared)];
  const fits = (a: Shape, b: Shape): boolean =>
    VAGUE.has(a.kind) || VAGUE.has(b.kind) || singlesAgree(a, b, checker);
  return (
    ours.every((a) => theirs.some((b) => fits(a, b))) && theirs.every((b) => ours.some((a) => fits(a, b)))
  );
}
