import { ts } from 'ts-morph';
import {
  call,
  literal,
  optionsOf,
  ourType,
  printed,
  snippet,
  typeNamed,
  type Snippet,
} from '../../edit/snippet.js';
import { membersOf } from '../../syntax/heritage.js';
import { findAll } from '../../syntax/nodes.js';
import { targetOf } from '../../syntax/origins.js';
import { classesIn, type Shape } from '../../syntax/type-shape.js';
import { reachableClasses } from '../analysis/reachable-classes.js';
import type { FieldDraft } from '../draft/field-draft.js';
import { kindDemandedBy, type OldRule } from '../draft/old-rules.js';
import { itemTypeOf, type Conversion, type ItemType } from './item-type.js';

/** The type of a converted field, including the list or set around its items. */
export interface FieldType {
  /** The type argument of `@Field`, unless the compiler's metadata or `@Enum` says it. */
  readonly code: Snippet | undefined;
  readonly item: ItemType;
  readonly isList: boolean;
  /** The argument of `@Enum`, where that can say the type. */
  readonly values: Snippet | undefined;
  /** None of our rules would compile on the field, or reach its items. */
  readonly isClosed: boolean;
}

/** Records the classes that the field may hold. One that stays would be written whole, with all that it hides. */
function recordHolds(draft: FieldDraft): void {
  const { checker, member, analysis } = draft;
  const isGeneric = (name: ts.TypeReferenceNode): boolean =>
    ((targetOf(name.typeName, checker)?.flags ?? 0) & ts.SymbolFlags.TypeParameter) !== 0;
  if (member.type && findAll(member.type, ts.isTypeReferenceNode).some(isGeneric))
    throw draft.skipReason(
      undefined,
      'whose type is a parameter of the class',
      'Write it with t.param(0), and use the class through t.generic.',
    );
  for (const node of reachableClasses(checker.getTypeAtLocation(member), analysis.isModel, analysis)) {
    draft.outcome.holds.add(node);
    const isTagged = draft.last('Type')?.args[1] !== undefined;
    if (!isTagged && analysis.children(node).some((child) => membersOf(child).length > 0))
      draft.differs('subclass');
  }
}

/** `t.unknown` takes null, which a required field's old rules refused. */
function withoutNull(item: ItemType, declared: Shape, draft: FieldDraft): ItemType {
  if (declared.kind === 'object' || declared.kind === 'class') {
    draft.differs('declared');
    if (classesIn(declared).every((node) => !node.getSourceFile().isDeclarationFile))
      return { code: call(typeNamed('record'), item.code), kind: 'other', disagrees: true };
  }
  throw draft.skipReason(
    undefined,
    'which must not be null, but has no type that says what else it may be',
    'Declare its type, or add a rule such as @IsObject().',
  );
}

/** A list's items need `each: true`, and a value that may hold several must be a list to have it. */
function requireFittingEach(draft: FieldDraft, rules: readonly OldRule[], isList: boolean): void {
  const isForOneValue = (rule: OldRule): boolean =>
    ['IsEnum', 'IsIn', 'Equals'].includes(rule.name) || (kindDemandedBy(rule) ?? 'list') !== 'list';
  const isSingle = ['string', 'number', 'boolean', 'date', 'values', 'class'].includes(draft.declared.kind);
  const misplaced = rules.find((rule) =>
    isList ? !rule.each && isForOneValue(rule) : rule.each && !isSingle,
  );
  if (misplaced)
    throw draft.skipReason(
      misplaced.old,
      isList ? 'which is a list, so the rule never passes' : 'which is not declared as a list',
      'Mend its "each" or its type, and run migrate again.',
    );
}

/** Only text can be trimmed, and only a list can be made by splitting. */
function requireFittingTransform(draft: FieldDraft, conversion: Conversion, isList: boolean): void {
  if (isList ? conversion.changesText : conversion.splits)
    throw draft.skipReason(
      draft.last('Transform'),
      'which does not fit its type',
      'Write @Normalize or t.codec.',
    );
}

/** `@Type` names the class of the items, and is converted only where they stand in a list. */
function requireNoTypedCollection(draft: FieldDraft): void {
  const { declared } = draft;
  const holdsMany =
    declared.kind === 'map' ||
    declared.kind === 'tuple' ||
    (declared.kind === 'record' && classesIn(declared).length > 0);
  if (holdsMany && draft.last('Type'))
    throw draft.skipReason(
      draft.last('Type'),
      'which is a collection but no list',
      'Write @Field(t.map(String, Class)) or @Field(t.record(Class)).',
    );
}

/** A list of free strings, which may also be sent as one text with commas. */
function commaList(): Snippet {
  const wire = call(typeNamed('union'), ['String'], ['[String]']);
  const decode = snippet`(sent) => (typeof sent === ${literal('string')} ? sent.split(${literal(',')}) : sent)`;
  return call(typeNamed('codec'), wire, optionsOf({ decode, encode: ['(items: string[]) => items'] }));
}

/** Lets a type that disagrees with the declared one past the compiler. */
function asTypeLike(code: Snippet): Snippet {
  const operand = printed(code).startsWith('()') ? snippet`(${code})` : code;
  return snippet`${operand} as ${ourType('TypeLike')}`;
}

/**
 * Works out a field's type from its declaration, rules and transforms, and records the classes that it holds.
 * Throws a `SkipReason` where they leave no type that can be written.
 */
export function fieldTypeOf(
  draft: FieldDraft,
  rules: readonly OldRule[],
  conversion: Conversion,
  takesNull: boolean,
): FieldType {
  const { declared, member, analysis } = draft;
  recordHolds(draft);
  const isList =
    declared.kind === 'list' ||
    declared.kind === 'set' ||
    rules.some((rule) => !rule.each && kindDemandedBy(rule) === 'list');
  requireFittingEach(draft, rules, isList);
  requireFittingTransform(draft, conversion, isList);
  if (!isList) requireNoTypedCollection(draft);

  // The rules may be all that says that it is a list.
  const declaredItem: Shape =
    declared.kind === 'list' || declared.kind === 'set' ? declared.item : isList ? { kind: 'any' } : declared;
  const itemRules = isList ? rules.filter(({ each }) => each) : rules;
  let item = itemTypeOf(declaredItem, itemRules, conversion, draft);
  if (item.kind === 'unknown' && !isList && !takesNull && rules.length > 0)
    item = withoutNull(item, declared, draft);
  if (isList && !rules.some((rule) => kindDemandedBy(rule) === 'list') && draft.traits.isInput)
    draft.differs('declared');
  if (conversion.splits) {
    if (item.kind === 'string') return { code: commaList(), item, isList, values: undefined, isClosed: true };
    if (!draft.traits.isQuery)
      throw draft.skipReason(
        conversion.origin,
        'which is not only read from a query',
        'Write t.codec(String, { decode, encode }).',
      );
    draft.differs('commas');
  }

  const holdsNull =
    isList && declaredItem.takesNull === true && itemRules.length === 0 && item.kind !== 'unknown';
  const inner = holdsNull ? call(typeNamed('nullable'), item.code) : item.code;
  const code = declared.kind === 'set' ? call(typeNamed('set'), inner) : isList ? snippet`[${inner}]` : inner;
  if (item.disagrees ?? (isList && !['list', 'set', 'any'].includes(declared.kind)))
    return { code: asTypeLike(code), item, isList, values: undefined, isClosed: true };
  if (item.values && !holdsNull && declared.kind !== 'set')
    return { code: undefined, item, isList, values: item.values, isClosed: false };
  const written = /^(?:string|number|boolean|Date)$/.exec(member.type?.getText() ?? '')?.[0];
  const isReflected =
    analysis.workspace.emitsMetadata && printed(code).toLowerCase() === written?.toLowerCase();
  return { code: isReflected ? undefined : code, item, isList, values: undefined, isClosed: false };
}
