import { ts } from 'ts-morph';
import { copy, decorator } from '../../edit/snippet.js';
import { nameOf } from '../../syntax/heritage.js';
import { isRule, type OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';

/** The directions in which something applies: reading input, and writing output. */
export interface Exposure {
  readonly isRead: boolean;
  readonly isWritten: boolean;
}

const DIRECTIONS = ['toClassOnly', 'toPlainOnly'];

/** Whether a decorator of class-transformer applies to reading, and whether to writing. */
export function directionsOf(
  old: OldDecorator,
  argument: ts.Expression | undefined,
  draft: FieldDraft,
  others: string[] = [],
): Exposure {
  const options = draft.optionsOf(old, argument, [...DIRECTIONS, ...others]);
  const [reads, writes] = DIRECTIONS.map((key) => draft.flag(options, key));
  return { isRead: reads === true || !writes, isWritten: writes === true || !reads };
}

/** In which directions the old packages let the property through. Throws `Unsure` if that depends on the call. */
export function exposureOf(draft: FieldDraft): Exposure {
  const { member, traits, analysis } = draft;
  const excluded = draft.all('Exclude').map((old) => directionsOf(old, old.args[0], draft));
  const hasRules = draft.legacy.decorators.some(isRule);
  const isExcluded = (way: keyof Exposure): boolean => excluded.some((each) => each[way]);
  if (isExcluded('isRead') && isExcluded('isWritten') && !hasRules)
    return { isRead: false, isWritten: false };

  const expose = draft.last('Expose');
  const options = expose && draft.optionsOf(expose, expose.args[0], ['name', 'groups', ...DIRECTIONS]);
  const hasGroups = options?.has('groups') === true;
  const isGetter = ts.isAccessor(member);
  const exposed = expose && directionsOf(expose, expose.args[0], draft, ['name', 'groups']);
  // class-transformer lists an instance's own keys, so it sees a getter only if that is exposed.
  const isClosed = isGetter || (traits.isClosed && !traits.isRedeclared);
  const passes = (way: keyof Exposure): boolean => (!isClosed || exposed?.[way] === true) && !isExcluded(way);
  // Groups hold for input too, and a pipe names none.
  const isOpen = passes('isRead') && !hasGroups && !isGetter;
  const isStripped = !hasRules && traits.isInput && analysis.usage.whitelists;
  const dependsOnCall =
    (!expose && traits.needsExpose && !isClosed) ||
    (DIRECTIONS.some((key) => options?.has(key)) && (!isClosed || options?.size !== 1)) ||
    (isGetter &&
      member.parent.members.some((each) => ts.isSetAccessor(each) && nameOf(each) === draft.name)) ||
    (hasRules && !isOpen) ||
    traits.isOpenedByPartial ||
    // What ours hide, a subclass's borrowed decorators could not uncover.
    ((hasGroups || isStripped) && traits.isRedeclared);
  if (dependsOnCall) throw draft.unsure('exposure');
  if (isOpen && isStripped) draft.differs('whitelist');
  return { isRead: isOpen && !isStripped, isWritten: passes('isWritten') };
}

/** Adds what names and hides a field that goes in at least one direction. */
export function convertExposure(draft: FieldDraft, { isRead, isWritten }: Exposure): void {
  const [expose, exclude] = [draft.last('Expose'), draft.last('Exclude')];
  const options = expose && draft.optionsOf(expose, expose.args[0]);
  const [name, groups] = [options?.get('name'), options?.get('groups')];
  if (name && exclude) throw draft.unsure('exposure');
  if (name) draft.add(expose, decorator('Rename', copy(name)));
  if (groups && isWritten) {
    if (!ts.isArrayLiteralExpression(groups) || groups.elements.length === 0) throw draft.unsure('options');
    draft.add(expose, decorator('Views', ...groups.elements.map(copy)));
  }
  if (!isWritten) draft.add(exclude ?? expose, decorator('WriteOnly'));
  if (!isRead && !ts.isAccessor(draft.member)) draft.add(exclude ?? expose, decorator('ReadOnly'));
  if (name ?? groups ?? (!isWritten || ts.isAccessor(draft.member))) draft.outcome.needsBridge = true;
}
