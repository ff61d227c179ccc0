import { ts } from 'ts-morph';
import { closure } from '../../../core/internal.js';
import { call, copy, decorator, snippet, typeNamed, type Snippet } from '../../edit/snippet.js';
import { SCALARS, TypeWriter } from '../../edit/type-writer.js';
import { pluginOptionsFor } from '../../project/swagger-plugin.js';
import { baseOf, membersOf, type ClassNode } from '../../syntax/heritage.js';
import { classesIn, kindsOf, shapeOf, within, type Shape } from '../../syntax/type-shape.js';
import { isRule, type OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';
import { kindDemandedBy, type Kind, type OldRule } from '../draft/old-rules.js';
import { nestedTypeOf } from './nested-type.js';

/** What a property's `@Transform` means for the field's type. */
export interface Conversion {
  readonly origin?: OldDecorator;
  readonly into?: 'number';
  readonly changesText?: boolean;
  /** It dropped a null or threw on one, so it has an equal only where null is refused anyway. */
  readonly changesNull?: boolean;
}

/** The type of a field's value, or of each of its items. */
export interface ItemType {
  readonly code: Snippet;
  /** The kind of the value, which decides which of our rules apply. */
  readonly kind: Kind | 'values' | 'unknown' | 'other';
  /** The argument of `@Enum`. */
  readonly values?: Snippet;
  /** The old rule that the type stands for. */
  readonly rule?: OldRule;
  /** It takes more than the declared type says, as the old rules did. */
  readonly isWider?: boolean;
}

const UNKNOWN = typeNamed('unknown');
const TEXT_KINDS = ['string', 'number', 'boolean', 'date'] as const;

const isAny = ({ kind }: Shape): boolean => kind === 'any';

/** Swagger's decorators described the declared type. Ours can go on doing so only where they say no type of their own. */
function wider(item: ItemType, draft: FieldDraft): ItemType {
  if (draft.legacy.decorators.some(({ role }) => role === 'swagger')) {
    if (item.kind !== 'unknown' || draft.declared.kind === 'list') throw draft.unsure('disagrees');
    draft.isUntyped = true;
  }
  draft.differs('unchecked');
  return { ...item, isWider: true };
}

/** The type that the rules check, where the declared one is another. OpenAPI would go on showing the declared one. */
function otherThanDeclared(item: ItemType, draft: FieldDraft): ItemType {
  const { legacy, member, analysis } = draft;
  if (
    legacy.decorators.some(({ role }) => role === 'swagger') ||
    pluginOptionsFor(member, analysis.workspace)
  )
    throw draft.unsure('disagrees');
  return { ...item, isWider: true };
}

/** Whether making an instance of one of these classes, or of what they hold, may run a constructor of the app's. */
function runsConstructor(nodes: readonly ClassNode[], { checker, analysis }: FieldDraft): boolean {
  const next = (node: ClassNode): ClassNode[] => [
    ...analysis.parents(node),
    ...membersOf(node).flatMap((each) => classesIn(shapeOf(checker.getTypeAtLocation(each), checker))),
  ];
  return closure(nodes, next).some(
    (node) => node.members.some(ts.isConstructorDeclaration) || baseOf(node, checker)?.kind === 'unknown',
  );
}

/** The type of a property that no rule checks and no request holds, which only describes it. */
function fromDeclaration(shape: Shape, draft: FieldDraft): ItemType {
  const writer = new TypeWriter(draft.member, draft.analysis);
  const code = writer.type(shape);
  // With no @Type, class-transformer left a nested object plain.
  const [{ isMade, isKept }, held] = [draft.traits, classesIn(shape)];
  if (!code || (isMade && held.length > 0) || (isKept && runsConstructor(held, draft)))
    throw draft.unsure('type');
  if (isMade && !draft.last('Type') && within(shape).some(({ kind }) => kind === 'date'))
    draft.differs('madeDate');
  if (shape.kind === 'values') return { code, kind: 'values', values: writer.values(shape) };
  return {
    code,
    kind: isAny(shape) ? 'unknown' : (TEXT_KINDS.find((each) => each === shape.kind) ?? 'other'),
  };
}

function fromMembership(rule: OldRule, draft: FieldDraft): ItemType {
  const argument = rule.args[0] as ts.Expression;
  const values = rule.name === 'Equals' ? snippet`[${copy(argument)}]` : copy(argument);
  const declaration = draft.checker.getTypeAtLocation(argument).getSymbol()?.valueDeclaration;
  const isNumeric =
    declaration &&
    ts.isEnumDeclaration(declaration) &&
    declaration.members.some((each) => typeof draft.checker.getConstantValue(each) === 'number');
  if (isNumeric) draft.differs('enumNames');
  return { code: call(typeNamed('enum'), values), kind: 'values', values, rule };
}

function fromKind(kind: Kind, declared: Shape, rules: readonly OldRule[], draft: FieldDraft): ItemType {
  if (kind === 'object' || kind === 'list') {
    const holdsAnything = declared.kind === (kind === 'list' ? kind : 'record') && isAny(declared.item);
    const code = kind === 'list' ? snippet`[${UNKNOWN}]` : call(typeNamed('record'), UNKNOWN);
    return holdsAnything || isAny(declared) ? { code, kind: 'other' } : wider({ code, kind: 'other' }, draft);
  }
  const kinds = new Set(kindsOf(declared));
  if (!kinds.has('any') && !kinds.has(kind)) throw draft.unsure('disagrees');
  // With no @Type, class-transformer left text as it was, and @IsDate refused that.
  if (kind === 'date' && !draft.analysis.usage.convertsImplicitly) throw draft.unsure('transform');
  const item = scalarOf(kind, rules, draft);
  return within(declared).some((each) => each.kind === 'values') ? otherThanDeclared(item, draft) : item;
}

function scalarOf(kind: keyof typeof SCALARS & Kind, rules: readonly OldRule[], draft: FieldDraft): ItemType {
  const rule = rules.find(({ name, isPlain }) => name === 'IsMongoId' && isPlain);
  if (rule) {
    draft.differs('objectId');
    return { code: typeNamed('objectId'), kind, rule };
  }
  if (!rules.some(({ name }) => name === 'IsInt')) return { code: SCALARS[kind], kind };
  draft.differs('integer');
  return { code: typeNamed('int'), kind };
}

function fromModel(code: Snippet, declared: Shape, isChecked: boolean, draft: FieldDraft): ItemType {
  const isDeclared = isAny(declared) || classesIn(declared).length > 0;
  if (!isDeclared && !(isChecked && ['object', 'record', 'union'].includes(declared.kind)))
    throw draft.unsure('disagrees');
  if (isChecked && !draft.last('ValidateNested')) throw draft.unsure('type');
  if (isChecked && !draft.last('IsObject', 'IsArray')) draft.differs('nested');
  const hasSubclasses = classesIn(declared).some((node) => draft.analysis.children(node).length > 0);
  if (!isChecked && hasSubclasses && !draft.last('Type')?.args[1]) draft.differs('subclass');
  return isDeclared ? { code, kind: 'other' } : otherThanDeclared({ code, kind: 'other' }, draft);
}

/**
 * The type that accepts what the old rules did. Throws `Unsure` if that is not the declared one.
 *
 * @param rules - The old rules that apply to this value.
 * @param isRead - Whether input may set the property.
 */
export function itemTypeOf(
  declared: Shape,
  rules: readonly OldRule[],
  conversion: Conversion,
  isRead: boolean,
  draft: FieldDraft,
): ItemType {
  const { traits, legacy, analysis } = draft;
  const isChecked = legacy.decorators.some(isRule) || (isRead && traits.isInput);
  const nested = nestedTypeOf(draft);
  const demands = rules.flatMap((rule) => kindDemandedBy(rule) ?? []);
  if (nested && 'code' in nested) {
    if (conversion.origin ?? (conversion.changesText || demands.some((kind) => kind !== 'object')))
      throw draft.unsure('disagrees');
    return fromModel(nested.code, declared, isChecked, draft);
  }
  if (draft.last('ValidateNested')) throw draft.unsure('type');
  const membership = rules.find(
    ({ name, isPlain, message, each }) =>
      ['IsEnum', 'IsIn', 'Equals'].includes(name) && isPlain && !(message && each),
  );
  // class-transformer makes a Date for a field of ours too.
  if (nested?.into === 'date' && declared.kind === 'date' && !isChecked)
    return fromDeclaration(declared, draft);
  const into = conversion.into ?? nested?.into;
  // Only a rule refused what `Number` makes of other text. Dates, booleans and strings were made of anything.
  if (into && (into !== 'number' || (!membership && !demands.includes(into))))
    throw draft.unsure('transform');
  const implicit =
    isChecked && analysis.usage.convertsImplicitly && declared === draft.declared
      ? TEXT_KINDS.find((each) => each === declared.kind)
      : undefined;
  const fromText = into ?? implicit;
  if (fromText) draft.differs(fromText);
  if (implicit && !traits.isQuery) draft.differs('implicit');
  // A query is read from text anyway.
  if (into && !traits.isQuery) draft.add(conversion.origin ?? nested?.old, decorator('Coerce'));
  const [kind, rival] = new Set<Kind>([
    ...(fromText ? [fromText] : []),
    ...(conversion.changesText ? ['string' as const] : []),
    ...demands,
  ]);
  if (rival) throw draft.unsure('disagrees');
  // A normaliser runs after the type's check, which would refuse text that the transform made right.
  if (conversion.changesText && (membership ?? rules.some(({ name }) => name === 'IsMongoId')))
    throw draft.unsure('transform');
  if (membership) return fromMembership(membership, draft);
  if (kind) return fromKind(kind, declared, rules, draft);
  if (!isChecked || isAny(declared)) return fromDeclaration(declared, draft);
  if (rules.every(({ name }) => name === 'IsOptional' || name === 'Allow'))
    return wider({ code: UNKNOWN, kind: 'unknown' }, draft);
  if (declared.kind !== 'string' || !rules.some(({ name }) => name === 'IsNotEmpty'))
    throw draft.unsure('disagrees');
  draft.differs('notEmpty');
  return fromKind('string', declared, rules, draft);
}
