import { call, ourType, printed, snippet, typeNamed, type Snippet } from '../../edit/snippet.js';
import { classesIn, type Shape } from '../../syntax/type-shape.js';
import type { FieldDraft } from '../draft/field-draft.js';
import { kindDemandedBy, type OldRule } from '../draft/old-rules.js';
import { itemTypeOf, type Conversion, type ItemType } from './item-type.js';

/** The type of a converted field, including the list around its items. */
export interface FieldType {
  /** The type argument of `@Field`, unless the compiler's metadata or `@Enum` says it. */
  readonly code: Snippet | undefined;
  readonly item: ItemType;
  readonly isList: boolean;
  /** The argument of `@Enum`, where that can say the type. */
  readonly values: Snippet | undefined;
}

/** Whether the rules take a list exactly where the type has one. With `each` alone, they also took a single value. */
function agreesOnList(draft: FieldDraft, rules: readonly OldRule[], isList: boolean): boolean {
  const isForOneValue = (rule: OldRule): boolean =>
    ['IsEnum', 'IsIn', 'Equals'].includes(rule.name) || (kindDemandedBy(rule) ?? 'list') !== 'list';
  const demandsList = rules.some((rule) => !rule.each && kindDemandedBy(rule) === 'list');
  if (!isList) return !demandsList && rules.every(({ each }) => !each);
  if (rules.some((rule) => !rule.each && isForOneValue(rule))) return false;
  return rules.length === 0 || demandsList || draft.last('ValidateNested') !== undefined;
}

/**
 * Works out a field's type from its declaration, rules and transforms.
 * Throws `Unsure` where no type both agrees with the declared one and accepts what the rules did.
 */
export function fieldTypeOf(
  draft: FieldDraft,
  rules: readonly OldRule[],
  conversion: Conversion,
  { isRead, takesNull }: { readonly isRead: boolean; readonly takesNull: boolean },
): FieldType {
  const { declared, member, analysis } = draft;
  const isList =
    declared.kind === 'list' ||
    (declared.kind === 'any' && rules.some((rule) => !rule.each && kindDemandedBy(rule) === 'list'));
  if (!agreesOnList(draft, rules, isList)) throw draft.unsure('disagrees');
  if (isList && (conversion.changesText ?? conversion.origin)) throw draft.unsure('transform');
  // `@Type` names the class of the items, also in other collections.
  const isCollection =
    ['set', 'map', 'tuple'].includes(declared.kind) ||
    (declared.kind === 'record' && classesIn(declared).length > 0);
  if (isCollection && draft.last('Type')) throw draft.unsure('type');

  const declaredItem: Shape = declared.kind === 'list' ? declared.item : declared;
  const itemRules = isList ? rules.filter(({ each }) => each) : rules;
  const item = itemTypeOf(declaredItem, itemRules, conversion, isRead, draft);
  // `t.unknown` takes null, which a required field's old rules refused.
  if (item.kind === 'unknown' && !isList && !takesNull && rules.length > 0) throw draft.unsure('presence');

  const holdsNull =
    isList && declaredItem.takesNull === true && rules.length === 0 && item.kind !== 'unknown';
  const inner = holdsNull ? call(typeNamed('nullable'), item.code) : item.code;
  const code = isList ? snippet`[${inner}]` : inner;
  if (item.isWider)
    return {
      code: isList || item.kind !== 'unknown' ? snippet`${code} as ${ourType('TypeLike')}` : code,
      item,
      isList,
      values: undefined,
    };
  if (item.values && !holdsNull) return { code: undefined, item, isList, values: item.values };
  const written = /^(?:string|number|boolean|Date)$/.exec(member.type?.getText() ?? '')?.[0];
  const isReflected =
    analysis.workspace.emitsMetadata && printed(code).toLowerCase() === written?.toLowerCase();
  return { code: isReflected ? undefined : code, item, isList, values: undefined };
}
