import { decorating, indentOf, inPlaceOf, startsLine } from '../../edit/placement.js';
import { copy, decorator, optionsOf, wrappingInRef, type Edit, type Snippet } from '../../edit/snippet.js';
import { reflectedClass } from '../../project/reflection.js';
import { classNamedBy } from '../../syntax/origins.js';
import { isRule } from '../analysis/old-decorators.js';
import { convertExposure, exposureOf } from '../decorators/exposure.js';
import { convertPresence, type Presence } from '../decorators/presence.js';
import { fieldOptions, readSwagger } from '../decorators/swagger-options.js';
import { convertTransforms } from '../decorators/transforms.js';
import { convertRules } from '../decorators/value-rules.js';
import type { FieldDraft } from '../draft/field-draft.js';
import { requirePortable, type OldProperty } from '../draft/inheritance.js';
import { oldRulesOf } from '../draft/old-rules.js';
import { fieldTypeOf } from '../types/field-type.js';

/**
 * Comments for the places where the old rules said something else than the declared type or the base class.
 * `check --fix` takes those for right, and would undo what the conversion kept.
 */
function checkComments(
  draft: FieldDraft,
  { isOptional, takesNull }: Presence,
  inherited: OldProperty,
): Snippet {
  const { member, declared, mayBeAbsent, legacy, analysis } = draft;
  const opens =
    inherited.isDeclared &&
    !inherited.decorators.some(isRule) &&
    legacy.decorators.some(isRule) &&
    analysis.usage.whitelists;
  const reasons = [
    ...(mayBeAbsent && !isOptional ? ['optional: input must have it'] : []),
    ...(declared.takesNull && !takesNull ? ['nullable: input must not be null'] : []),
    ...(opens ? ['uncovered: this class reads it from input'] : []),
  ];
  const line = `\n${indentOf(member)}`;
  const comments = reasons.map((reason) => `// strict-mapper-ignore ${reason}${line}`);
  return comments.length === 0 || startsLine(member) ? comments : [line, ...comments];
}

function draftIgnored(draft: FieldDraft): void {
  for (const old of draft.legacy.decorators.filter(
    ({ name }) => !['Exclude', 'ApiHideProperty'].includes(name),
  ))
    draft.note(old, `@${old.label} is gone, since the property is neither read nor written.`);
  draft.add(draft.last('Exclude'), decorator('Ignore'));
  draft.outcome.needsBridge = true;
}

function draftField(draft: FieldDraft, inherited: OldProperty): void {
  const exposure = exposureOf(draft);
  if (!exposure.isRead && !exposure.isWritten) {
    draftIgnored(draft);
    return;
  }
  const rules = oldRulesOf(draft);
  const swagger = readSwagger(draft);
  const conversion = convertTransforms(draft, swagger);
  const presence = convertPresence(draft, rules, swagger, conversion.fallback);
  if (conversion.into && presence.takesNull && !draft.traits.isQuery) draft.differs('transformedNull');
  const type = fieldTypeOf(draft, rules, conversion, presence.takesNull);
  const options = fieldOptions(swagger, convertRules(draft, rules, type, presence.when), draft);
  convertExposure(draft, exposure);
  if (type.values) {
    const name = swagger.options.get('enumName');
    const code = decorator(
      'Enum',
      type.values,
      optionsOf({ each: type.isList ? ['true'] : undefined, name: name && copy(name) }),
    );
    draft.added.unshift({ origin: type.item.membership?.old, code });
  }
  // Only @Field drops what a base class says of the property.
  if (!type.values || options || inherited.isDeclared)
    draft.added.unshift({ origin: undefined, code: decorator('Field', type.code, options) });
  const [first] = draft.added;
  if (first)
    draft.added[0] = { ...first, code: [...checkComments(draft, presence, inherited), ...first.code] };
}

/** Once it has a decorator, a property's declared class is named by the compiler's metadata, which must not come too early. */
function deferrals({ member, checker, analysis }: FieldDraft): Edit[] {
  const name = reflectedClass(member.type, analysis.workspace);
  const target = name && classNamedBy(name, checker);
  return target && analysis.order.lateness(target, member) ? wrappingInRef(name.parent) : [];
}

/** The edits that give a property our decorators in place of its old ones. Throws a `SkipReason` if it cannot. */
export function convertMember(draft: FieldDraft, inherited: OldProperty): Edit[] {
  const { member, analysis } = draft;
  draftField(draft, inherited);

  const all = draft.added.flatMap(({ code }) => code);
  for (const part of all)
    if (typeof part !== 'string' && part.is === 'copy') requirePortable(part.node, member, draft.checker);
  const slots = analysis.decorators.on(member);
  const codes = draft.added.map(({ code }) => code);
  if (slots.length === 0) return [decorating(member, codes), ...deferrals(draft)];
  const edits = slots.map((slot, index) => {
    const own = draft.added.filter(({ origin }) =>
      origin && slots.includes(origin) ? origin === slot : index === 0,
    );
    return inPlaceOf(
      slot.node,
      own.map(({ code }) => code),
      undefined,
      all,
    );
  });
  return [...edits, ...deferrals(draft)];
}
