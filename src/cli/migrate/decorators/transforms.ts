import { decorator, type Snippet } from '../../edit/snippet.js';
import { isFunctionNode } from '../../syntax/nodes.js';
import { definitionOf } from '../../syntax/origins.js';
import type { FieldDraft } from '../draft/field-draft.js';
import type { Conversion } from '../types/item-type.js';
import { directionsOf } from './exposure.js';
import { idiomOf } from './transform-idioms.js';

const NORMALISERS: Readonly<Record<string, Snippet>> = {
  trim: decorator('Trim'),
  toLowerCase: decorator('Lowercase'),
  toUpperCase: decorator('Normalize', ['(text: string) => text.toUpperCase()']),
};

/**
 * Adds the decorators that stand for the property's `@Transform`, and gives what is left for the field's type to do.
 * Throws `Unsure` for any but one well-known transform of input.
 */
export function convertTransforms(draft: FieldDraft): Conversion {
  const [old, second] = draft.all('Transform');
  if (!old) return {};
  const transform = old.args[0] && definitionOf(old.args[0], draft.checker);
  const idiom = transform && isFunctionNode(transform) ? idiomOf(transform, draft.checker) : undefined;
  if (!idiom || second || !directionsOf(old, old.args[1], draft).isRead || !draft.traits.isInput)
    throw draft.unsure('transform');
  if ('into' in idiom) return { ...idiom, origin: old };
  for (const method of idiom.methods) draft.add(old, NORMALISERS[method] ?? []);
  draft.differs('normalisers');
  return { changesText: true };
}
