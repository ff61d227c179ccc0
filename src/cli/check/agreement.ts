import { within, type Outline } from '../syntax/outline.js';

const VAGUE = new Set(['any', 'opaque']);

function alternatives(outline: Outline): readonly Outline[] {
  return outline.kind === 'union' ? outline.members : [outline];
}

/** `t.json` and its like: a union that goes on for ever says nothing that could disagree. */
export function isOpenEnded(outline: Outline): boolean {
  return (
    VAGUE.has(outline.kind) ||
    (outline.kind === 'union' &&
      within(outline).some(({ kind }) => kind === 'any') &&
      outline.members.length > 4)
  );
}

function innerAgree(given: Outline, declared: Outline, isSame: Sameness): boolean {
  const isNullAlike = isOpenEnded(given) || isOpenEnded(declared) || given.takesNull === declared.takesNull;
  return isNullAlike && agree(given, declared, isSame);
}

type Sameness = (given: Outline & { kind: 'class' }, declared: Outline & { kind: 'class' }) => boolean;

function singlesAgree(given: Outline, declared: Outline, isSame: Sameness): boolean {
  // Which values an enum has is another rule's business.
  if (given.kind === 'values' || declared.kind === 'values') {
    const kinds = (outline: Outline): string[] =>
      outline.kind === 'values' ? outline.values.map((value) => typeof value) : [outline.kind];
    return kinds(given).some((kind) => kinds(declared).includes(kind));
  }
  if (given.kind === 'class' && declared.kind === 'class') return isSame(given, declared);
  if ([given, declared].some(({ kind }) => kind === 'object'))
    return [given, declared].every(({ kind }) => ['object', 'class', 'record'].includes(kind));
  if (given.kind !== declared.kind)
    return [given, declared].every(({ kind }) => kind === 'bytes' || kind === 'buffer');
  if ('key' in given && 'key' in declared && !agree(given.key, declared.key, isSame)) return false;
  if ('item' in given && 'item' in declared) return innerAgree(given.item, declared.item, isSame);
  if (!('members' in given && 'members' in declared)) return true;
  return (
    given.members.length === declared.members.length &&
    given.members.every((member, index) => innerAgree(member, declared.members[index] as Outline, isSame))
  );
}

/** Whether each alternative of either has its like in the other. The compiler is content if one holds the other. */
export function agree(given: Outline, declared: Outline, isSame: Sameness): boolean {
  if (isOpenEnded(given) || isOpenEnded(declared)) return true;
  const [ours, theirs] = [alternatives(given), alternatives(declared)];
  const fits = (a: Outline, b: Outline): boolean =>
    VAGUE.has(a.kind) || VAGUE.has(b.kind) || singlesAgree(a, b, isSame);
  return (
    ours.every((a) => theirs.some((b) => fits(a, b))) && theirs.every((b) => ours.some((a) => fits(a, b)))
  );
}
