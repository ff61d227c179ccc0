import { decorator, type Snippet } from '../../edit/snippet.js';
import { isFunctionNode } from '../../syntax/nodes.js';
import { definitionOf } from '../../syntax/origins.js';
import { isRule, type OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';
import { kindDemandedBy } from '../draft/old-rules.js';
import type { Conversion } from '../types/item-type.js';
import { directionsOf } from './exposure.js';
import { textMethodsOf } from './text-transforms.js';
import { idiomOf, type Idiom } from './transform-idioms.js';

const NORMALISERS: Readonly<Record<string, Snippet>> = {
  trim: decorator('Trim'),
  toLowerCase: decorator('Lowercase'),
  toUpperCase: decorator('Normalize', ['(text: string) => text.toUpperCase()']),
};

function idiomFor(old: OldDecorator, draft: FieldDraft): Idiom | undefined {
  const { checker, legacy } = draft;
  if (old.name === 'Transform') {
    const transform = old.args[0] && definitionOf(old.args[0], checker);
    const idiom = transform && isFunctionNode(transform) ? idiomOf(transform, checker) : undefined;
    if (idiom) return directionsOf(old, old.args[1], draft).isRead ? idiom : undefined;
  }
  // A normaliser needs a field of text, so a rule must have refused the other values, which the transform let past.
  const isText = legacy.decorators.filter(isRule).some((each) => kindDemandedBy(each) === 'string');
  const methods = isText ? textMethodsOf(old.node, checker) : undefined;
  return methods?.length ? { methods } : undefined;
}

/**
 * Adds the decorators that stand for the property's `@Transform`, and gives what is left for the field's type to do.
 * Throws `Unsure` for any but one well-known transform of input.
 */
export function convertTransforms(draft: FieldDraft): Conversion {
  const [old, second] = draft.legacy.decorators.filter(
    ({ name, role }) => name === 'Transform' || role === 'composite',
  );
  if (!old) return {};
  const idiom = idiomFor(old, draft);
  if (!idiom || second || !draft.traits.isInput) throw draft.unsure('transform');
  // To class-transformer, `@Coerce` is `@Type(() => Number)`, which also converts what the guard left to be refused.
  if ('into' in idiom && idiom.isGuarded && draft.traits.isMade) throw draft.unsure('transform');
  if ('into' in idiom) return { into: idiom.into, origin: old };
  for (const method of idiom.methods) draft.add(old, NORMALISERS[method] ?? []);
  draft.differs('normalisers');
  return { changesText: true };
}
