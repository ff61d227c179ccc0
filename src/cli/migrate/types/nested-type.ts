import { ts } from 'ts-morph';
import { call, copy, joined, optionsOf, snippet, typeNamed, type Snippet } from '../../edit/snippet.js';
import { isFunctionNode, resultOf } from '../../syntax/nodes.js';
import { builtInName, classNamedBy, targetOf } from '../../syntax/origins.js';
import type { OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';

/** What `@Type` names: a built-in conversion, or models. */
export type NestedType =
  | { readonly old: OldDecorator; readonly into: 'string' | 'number' | 'boolean' | 'date' }
  | { readonly old: OldDecorator; readonly code: Snippet };

const BUILT_IN = ['string', 'number', 'boolean', 'date'] as const;

function modelNamed(name: ts.Expression | undefined, draft: FieldDraft): { code: Snippet; isLate: boolean } {
  const node = name && classNamedBy(name, draft.checker);
  if (!name || !node || !draft.analysis.isModel(node) || node.typeParameters) throw draft.unsure('type');
  return {
    code: copy(name),
    isLate: node === draft.member.parent || draft.analysis.order.lateness(node, draft.member) !== undefined,
  };
}

function tagged(old: OldDecorator, discriminator: ts.Expression, draft: FieldDraft): NestedType {
  const options = draft.optionsOf(old, discriminator);
  const [tag, subTypes] = [options.get('property'), options.get('subTypes')];
  if (!tag || !subTypes || !ts.isArrayLiteralExpression(subTypes)) throw draft.unsure('options');
  const cases = subTypes.elements.map((element) => {
    const entries = draft.optionsOf(old, element);
    const name = entries.get('name');
    if (!name) throw draft.unsure('options');
    const isWord = ts.isStringLiteral(name) && /^[a-z]\w*$/i.test(name.text);
    const key = isWord ? [name.text] : snippet`[${copy(name)}]`;
    return { key, ...modelNamed(entries.get('value'), draft) };
  });
  draft.differs('tag');
  const code = call(
    typeNamed('tagged'),
    snippet`{ ${joined(cases.map(({ key, code: model }) => snippet`${key}: ${model}`))} }`,
    optionsOf({ tag: copy(tag) }),
  );
  return { old, code: cases.some(({ isLate }) => isLate) ? snippet`() => ${code}` : code };
}

/**
 * Reads the property's `@Type`. Undefined if there is none, or it names only `Object` or `Array`.
 * Throws `Unsure` for a class that is no model, or for subtypes that are known only at run time.
 */
export function nestedTypeOf(draft: FieldDraft): NestedType | undefined {
  const old = draft.last('Type');
  const [thunk, options] = old?.args ?? [];
  if (!old || !thunk) return undefined;
  const given = draft.optionsOf(old, options, ['discriminator', 'keepDiscriminatorProperty']);
  const discriminator = given.get('discriminator');
  // Unless it is told to keep it, class-transformer takes the tag out of the value.
  if (discriminator && (draft.traits.isMade || !draft.flag(given, 'keepDiscriminatorProperty')))
    throw draft.unsure('options');
  if (discriminator) return tagged(old, discriminator, draft);
  const name = isFunctionNode(thunk) ? resultOf(thunk) : undefined;
  const global = name && builtInName(targetOf(name, draft.checker))?.toLowerCase();
  const into = BUILT_IN.find((kind) => kind === global);
  if (into) return { old, into };
  if (global === 'object' || global === 'array') return undefined;
  const { code, isLate } = modelNamed(name, draft);
  return { old, code: isLate ? snippet`() => ${code}` : code };
}
