import { ts } from 'ts-morph';
import { movedCode } from '../../edit/moved-code.js';
import { decorating, inPlaceOf } from '../../edit/placement.js';
import { copy, decorator, optionsOf, wrappingInRef, type Edit, type Snippet } from '../../edit/snippet.js';
import { reflectedClass } from '../../project/reflection.js';
import { baseOf, nameOf, type Member } from '../../syntax/heritage.js';
import { findAll } from '../../syntax/nodes.js';
import { classNamedBy, targetOf } from '../../syntax/origins.js';
import { classesIn } from '../../syntax/type-shape.js';
import type { Analysis } from '../analysis/analyze-project.js';
import { isRule } from '../analysis/old-decorators.js';
import { convertExposure, exposureOf } from '../decorators/exposure.js';
import { convertPresence } from '../decorators/presence.js';
import { fieldOptions, readSwagger } from '../decorators/swagger-options.js';
import { idiomOf } from '../decorators/transform-idioms.js';
import { convertTransforms } from '../decorators/transforms.js';
import { convertRules } from '../decorators/value-rules.js';
import { Unsure, type Reason } from '../draft/borrowing.js';
import { FieldDraft, type Outcome } from '../draft/field-draft.js';
import { oldPropertyOf, passedDown, type OldProperty } from '../draft/inheritance.js';
import { oldRulesOf } from '../draft/old-rules.js';
import { traitsOf, type Setting } from '../draft/traits.js';
import { fieldTypeOf } from '../types/field-type.js';
import { borrowMember } from './borrow-member.js';
import { checkComments } from './check-comments.js';

/** What becomes of one property. */
export interface ConvertedMember {
  readonly member: Member;
  readonly edits: readonly Edit[];
  /** What our decorators change, or else why the property borrows its old ones. */
  readonly outcome: Outcome | Reason;
  /** Whether any old decorator lives on, in `@borrow` or in `@validatedBy`. */
  readonly borrows: boolean;
  /** How many decorators it has in place of the old ones. Each that is borrowed counts. */
  readonly decorators: number;
}

const TRANSFORMERS = ['Type', 'Transform', 'Expose', 'Exclude'];

function requireKnown(draft: FieldDraft): void {
  const { legacy, member, checker } = draft;
  if (
    draft.analysis.decorators.hasOpaque(member) ||
    legacy.decorators.some(
      (old) =>
        (old.role === 'composite' ? !idiomOf(old, checker) : old.role === 'opaque') ||
        (old.role === 'transformer' && !TRANSFORMERS.includes(old.name)),
    )
  )
    throw draft.unsure('composed');
  const isParameter = ({ typeName }: ts.TypeReferenceNode): boolean =>
    ((targetOf(typeName, checker)?.flags ?? 0) & ts.SymbolFlags.TypeParameter) !== 0;
  if (member.type && findAll(member.type, ts.isTypeReferenceNode).some(isParameter))
    throw draft.unsure('type');
}

function draftIgnored(draft: FieldDraft): void {
  for (const old of draft.legacy.decorators.filter(({ name }) => name.startsWith('ApiProperty')))
    if (!draft.last('ApiHideProperty'))
      draft.note(old, `@${old.label} is gone, since the property is neither read nor written.`);
  draft.add(draft.last('Exclude'), decorator('Ignore'));
  draft.outcome.needsBridge = true;
}

function draftField(draft: FieldDraft, inherited: OldProperty, { hasSetUp }: Setting): void {
  requireKnown(draft);
  const exposure = exposureOf(draft);
  if (!exposure.isRead && !exposure.isWritten) {
    if (draft.last('Expose') && !draft.last('Exclude')) throw draft.unsure('exposure');
    draftIgnored(draft);
    return;
  }
  const rules = oldRulesOf(draft);
  const swagger = readSwagger(draft);
  const conversion = convertTransforms(draft);
  const presence = convertPresence(draft, rules, swagger);
  if (conversion.changesNull && (presence.takesNull || draft.traits.isPartial))
    throw draft.unsure('transform');
  // Without `whitelist`, nothing asked for a property with no rule.
  if (rules.length === 0 && exposure.isRead && draft.traits.isInput) throw draft.unsure('disagrees');
  const type = fieldTypeOf(draft, rules, conversion, { ...exposure, ...presence });
  draft.typeRule = type.item.rule?.old;
  const options = fieldOptions(swagger, convertRules(draft, rules, type), draft);
  convertExposure(draft, exposure);
  // With no @Type, the old serializer wrote whatever class the value had.
  const hasSubclasses = classesIn(draft.declared).some((node) => draft.analysis.children(node).length > 0);
  if (hasSubclasses && rules.length === 0 && !draft.last('Type')) draft.differs('subclass');
  if (type.values) {
    const name = swagger.options.get('enumName');
    const code = decorator(
      'Enum',
      type.values,
      optionsOf({ each: type.isList ? ['true'] : undefined, name: name && copy(name) }),
    );
    draft.added.unshift({ origin: type.item.rule?.old, code });
  }
  // Any decorator declares the field, but only @Field drops what hides it in a base class.
  const mayBeHidden =
    inherited.isDeclared &&
    (!inherited.decorators.some(isRule) || inherited.decorators.some(({ role }) => role === 'transformer'));
  if (type.code ?? options ?? (draft.added.length === 0 || mayBeHidden))
    draft.added.unshift({ origin: undefined, code: decorator('Field', type.code, options) });
  const [first] = draft.added;
  if (first && !hasSetUp)
    draft.added[0] = { ...first, code: [...checkComments(draft, presence), ...first.code] };
}

/** Once it has a decorator, a property's declared class is named by the compiler's metadata, which must not come too early. */
function deferrals(member: Member, { workspace, checker, order }: Analysis): Edit[] {
  const name = ts.getDecorators(member) ? undefined : reflectedClass(member.type, workspace);
  const target = name && classNamedBy(name, checker);
  return target && order.lateness(target, member) ? wrappingInRef(name.parent) : [];
}

function editsOf(draft: FieldDraft): Edit[] {
  const { member, analysis, checker } = draft;
  const here = (code: Snippet): Snippet =>
    code.flatMap((part) => {
      const moved =
        typeof part !== 'string' && part.is === 'copy' ? movedCode(part.node, member, checker) : [part];
      if (!moved) throw draft.unsure('options');
      return moved;
    });
  const added = draft.added.map(({ origin, code }) => ({ origin, code: here(code) }));
  const codes = added.map(({ code }) => code);
  const slots = analysis.decorators.on(member);
  if (slots.length === 0) return [decorating(member, codes)];
  return slots.map((slot, index) => {
    const own = added.filter(({ origin }) =>
      origin && slots.includes(origin) ? origin === slot : index === 0,
    );
    return inPlaceOf(
      slot.node,
      own.map(({ code }) => code),
      undefined,
      codes.flat(),
    );
  });
}

/** Gives a property our decorators in place of its old ones or, where those might do otherwise, `@borrow`. */
export function convertMember(member: Member, setting: Setting, analysis: Analysis): ConvertedMember {
  const [node, name] = [member.parent, nameOf(member)];
  const inherited = passedDown(baseOf(node, analysis.checker), name, analysis);
  const legacy = oldPropertyOf({ kind: 'class', node }, name, analysis);
  const draft = new FieldDraft(member, legacy, traitsOf(member, setting, analysis), analysis);
  const deferred = deferrals(member, analysis);
  try {
    if (setting.uncompilable.has(member)) throw draft.unsure('compiler');
    draftField(draft, inherited, setting);
    const isValidatedBy = (part: Snippet[number]): boolean =>
      typeof part !== 'string' && part.is === 'import' && part.name === 'validatedBy';
    return {
      member,
      edits: [...editsOf(draft), ...deferred],
      outcome: draft.outcome,
      borrows: draft.added.some(({ code }) => code.some(isValidatedBy)),
      decorators: draft.added.length,
    };
  } catch (error) {
    if (!(error instanceof Unsure)) throw error;
    const { edits, decorators } = borrowMember(draft);
    return { member, edits: [...edits, ...deferred], outcome: error.reason, borrows: true, decorators };
  }
}
