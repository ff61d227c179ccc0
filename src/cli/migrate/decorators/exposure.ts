import { ts } from 'ts-morph';
import { copy, decorator } from '../../edit/snippet.js';
import { isRule, type OldDecorator } from '../analysis/old-decorators.js';
import { excludesAll } from '../draft/class-traits.js';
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
  const [reads, writes] = DIRECTIONS.map((key) => draft.flag(old, options, key));
  return { isRead: reads === true || !writes, isWritten: writes === true || !reads };
}

/** An option of the serializer may hide a property that no decorator hides. */
function requireUnhidden(draft: FieldDraft): void {
  const { usage, workspace } = draft.analysis;
  const isOnlyInput =
    draft.legacy.decorators.some(isRule) &&
    !draft.traits.isAssembled &&
    usage.readBy.has(draft.member.parent);
  const byPrefix = usage.hiddenPrefixes.find(({ prefix }) => draft.name.startsWith(prefix))?.node;
  const option = byPrefix ?? (draft.last('Expose') || isOnlyInput ? undefined : usage.exposesOnly);
  if (option)
    throw draft.skipReason(
      undefined,
      `which the option at ${workspace.placeOf(option)} may hide`,
      'Give it @Exclude() or @Expose(), and run migrate again.',
    );
}

/** In which directions the old packages let the property through. */
export function exposureOf(draft: FieldDraft): Exposure {
  const { member, traits, analysis } = draft;
  const expose = draft.last('Expose');
  const exposed = expose && directionsOf(expose, expose.args[0], draft, ['name', 'groups']);
  const excluded = draft.all('Exclude').map((old) => directionsOf(old, old.args[0], draft));
  const isGetter = ts.isAccessor(member);
  const hasGroups = expose !== undefined && draft.optionsOf(expose, expose.args[0]).has('groups');
  // class-transformer lists an instance's own keys, so it sees a getter only if that is exposed.
  const needsExpose = isGetter || excludesAll(member.parent, analysis);
  const passes = (way: keyof Exposure): boolean =>
    (!needsExpose || exposed?.[way] === true) && !excluded.some((each) => each[way]);
  const rule = draft.legacy.decorators.find(isRule);
  // Groups hold for input too, and a pipe names none.
  const isOpen = passes('isRead') && !hasGroups && !isGetter;
  if (!isOpen && rule && rule.name !== 'Allow')
    throw draft.skipReason(
      rule,
      'which class-transformer does not read from input',
      'Remove the rule, or let the field be read.',
    );
  const isStripped = !rule && traits.isInput && analysis.usage.whitelists;
  if (isOpen && isStripped) draft.differs('whitelist');
  const isWritten = passes('isWritten');
  if (isWritten) requireUnhidden(draft);
  const hide = draft.last('ApiHideProperty');
  if (hide && isWritten)
    throw draft.skipReason(
      hide,
      'and OpenAPI shows every field that is written',
      'Give it @Exclude(), or remove @ApiHideProperty().',
    );
  if (hide && isOpen && !isStripped)
    draft.note(hide, 'OpenAPI now shows it for input, as clients may send it.');
  return { isRead: isOpen && !isStripped, isWritten };
}

/** Adds what names and hides a field that goes in at least one direction. */
export function convertExposure(draft: FieldDraft, { isRead, isWritten }: Exposure): void {
  const [expose, exclude] = [draft.last('Expose'), draft.last('Exclude')];
  const options = expose && draft.optionsOf(expose, expose.args[0]);
  const [name, groups] = [options?.get('name'), options?.get('groups')];
  if (name && (exclude ?? DIRECTIONS.some((key) => options?.has(key))))
    throw draft.skipReason(
      expose,
      'whose name holds in one direction only',
      'Write @Rename for output, and @Alias for input.',
    );
  if (name) draft.add(expose, decorator('Rename', copy(name)));
  if (groups && isWritten) {
    if (!ts.isArrayLiteralExpression(groups) || groups.elements.length === 0)
      throw draft.skipReason(
        expose,
        'whose groups are not a list of names',
        'Write them out, and run migrate again.',
      );
    draft.add(expose, decorator('Views', ...groups.elements.map(copy)));
  }
  if (!isWritten) draft.add(exclude ?? expose, decorator('WriteOnly'));
  if (!isRead && !ts.isAccessor(draft.member)) draft.add(exclude ?? expose, decorator('ReadOnly'));
  if (name ?? groups ?? (!isWritten || ts.isAccessor(draft.member))) draft.outcome.needsBridge = true;
}
