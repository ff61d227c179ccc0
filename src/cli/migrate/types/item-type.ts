import { ts } from 'ts-morph';
import { call, copy, decorator, snippet, typeNamed, type Snippet } from '../../edit/snippet.js';
import { SCALARS, TypeWriter } from '../../edit/type-writer.js';
import { choicesOf, classesIn, kindsOf, within, type Shape } from '../../syntax/type-shape.js';
import type { OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';
import { kindDemandedBy, type Kind, type OldRule } from '../draft/old-rules.js';
import { nestedTypeOf } from './nested-type.js';

/** What a property's `@Transform`s mean for the field's type. */
export interface Conversion {
  readonly origin?: OldDecorator;
  readonly into?: 'number' | 'int' | 'boolean' | 'date';
  readonly fallback?: Snippet;
  readonly splits?: boolean;
  readonly changesText?: boolean;
}

/** The type of a field's value, or of each of its items. */
export interface ItemType {
  readonly code: Snippet;
  /** The kind of the value, which decides which of our rules apply. */
  readonly kind: Kind | 'values' | 'unknown' | 'other';
  /** The argument of `@Enum`, and the old rule that it stands for. */
  readonly values?: Snippet;
  readonly membership?: OldRule;
  /** The declared type is not what the old rules let in, so the compiler would refuse the new one. */
  readonly disagrees?: boolean;
}

const UNKNOWN = typeNamed('unknown');
const CODES = { ...SCALARS, object: call(typeNamed('record'), UNKNOWN), list: snippet`[${UNKNOWN}]` };

/** Fixed values that no rule held the input to are any string or number. */
function widened(shape: Shape): Shape {
  if ('item' in shape) return { ...shape, item: widened(shape.item) };
  if (shape.kind !== 'values' && shape.kind !== 'union') return shape;
  const all = choicesOf(shape).flatMap((each) =>
    each.kind === 'values' ? kindsOf(each).map((kind) => ({ kind }) as Shape) : [widened(each)],
  );
  const members = all.filter(
    (each, index) =>
      Object.keys(each).length > 1 || all.findIndex(({ kind }) => kind === each.kind) === index,
  );
  return {
    ...(members.length > 1 ? { kind: 'union', members } : (members[0] as Shape)),
    takesNull: shape.takesNull,
  };
}

function fromDeclaration(declared: Shape, draft: FieldDraft): ItemType {
  const shape = draft.traits.isInput ? widened(declared) : declared;
  const writer = new TypeWriter(draft.member, draft.analysis, UNKNOWN);
  const code = writer.type(shape);
  if (!code)
    throw draft.skipReason(
      undefined,
      'whose class is generic, or has no name in this file',
      'Import the class, or write the field with t.generic.',
    );
  if (draft.traits.isInput && code !== UNKNOWN)
    draft.differs(classesIn(shape).length > 0 ? 'nested' : 'declared');
  if (shape.kind === 'values') return { code, kind: 'values', values: writer.values(shape) };
  const kind =
    code === UNKNOWN
      ? 'unknown'
      : ((['string', 'number', 'boolean', 'date'] as const).find((each) => each === shape.kind) ?? 'other');
  return { code, kind };
}

function fromMembership(membership: OldRule, draft: FieldDraft): ItemType {
  const argument = membership.args[0] as ts.Expression;
  const values = membership.name === 'Equals' ? snippet`[${copy(argument)}]` : copy(argument);
  const declaration = draft.checker.getTypeAtLocation(argument).getSymbol()?.valueDeclaration;
  const isNumeric =
    declaration &&
    ts.isEnumDeclaration(declaration) &&
    declaration.members.some((each) => typeof draft.checker.getConstantValue(each) === 'number');
  if (isNumeric) draft.differs('enumNames');
  return { code: call(typeNamed('enum'), values), kind: 'values', values, membership };
}

function fromKind(kind: Kind, declared: Shape, isInt: boolean, draft: FieldDraft): ItemType {
  if (kind === 'object' || kind === 'list') {
    const isDescribed =
      kind === 'list'
        ? declared.kind === 'list'
        : declared.kind === 'record' || (declared.kind === 'class' && draft.analysis.isModel(declared.node));
    if (isDescribed) return { ...fromDeclaration(declared, draft), kind: 'other' };
    return { code: CODES[kind], kind: 'other', disagrees: declared.kind !== 'any' };
  }
  if (isInt) draft.differs('integer');
  const kinds = new Set(kindsOf(declared));
  const fits =
    kinds.has('any') ||
    (kinds.has(kind) && (kinds.size === 1 || !within(declared).some((each) => each.kind === 'values')));
  return { code: isInt ? typeNamed('int') : CODES[kind], kind, disagrees: !fits };
}

/** @param rules - The old rules that apply to this value. */
export function itemTypeOf(
  declared: Shape,
  rules: readonly OldRule[],
  conversion: Conversion,
  draft: FieldDraft,
): ItemType {
  const nested = nestedTypeOf(draft);
  const demands = rules.flatMap((rule) => kindDemandedBy(rule) ?? []);
  const isImplicit =
    draft.analysis.usage.convertsImplicitly &&
    declared === draft.declared &&
    ['string', 'number', 'boolean', 'date'].includes(declared.kind);
  const converted = conversion.into ?? (nested && 'into' in nested ? nested.into : undefined);
  const into = converted === 'int' ? 'number' : converted;
  const [kind, rival] = new Set([
    ...(into ? [into] : isImplicit ? [declared.kind as Kind] : []),
    ...(conversion.changesText ? ['string' as const] : []),
    ...demands,
  ]);
  const isModel = nested !== undefined && 'code' in nested;
  if (rival ?? (isModel && kind && kind !== 'object'))
    throw draft.skipReason(
      undefined,
      `which its decorators take for both ${kind ?? ''} and ${rival ?? 'a class'}`,
      'Remove the decorator that is wrong, and run migrate again.',
    );

  if (isModel) {
    if (!draft.last('ValidateNested') && draft.traits.isInput) draft.differs('nested');
    const isDeclared = declared.kind === 'any' || classesIn(declared).length > 0;
    return { code: nested.code, kind: 'other', disagrees: !isDeclared };
  }
  const fromText = into ?? (isImplicit && kind !== 'list' && kind !== 'object' ? kind : undefined);
  if (fromText) draft.differs(fromText);
  // A query is read from text anyway.
  if (into && into !== 'string' && !draft.traits.isQuery)
    draft.add(conversion.origin ?? nested?.old, decorator('Coerce'));
  const membership = rules.find(
    ({ name, isPlain, message, each }) =>
      ['IsEnum', 'IsIn', 'Equals'].includes(name) && isPlain && !(message && each),
  );
  if (membership) return fromMembership(membership, draft);
  if (kind)
    return fromKind(kind, declared, converted === 'int' || rules.some(({ name }) => name === 'IsInt'), draft);
  return fromDeclaration(declared, draft);
}
