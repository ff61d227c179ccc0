import { decorator, type Snippet } from '../../edit/snippet.js';
import { isRule } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';
import { kindDemandedBy } from '../draft/old-rules.js';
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
  const { legacy, traits, checker } = draft;
  const [old, second] = legacy.decorators.filter(
    ({ name, role }) => name === 'Transform' || role === 'composite',
  );
  if (!old) return {};
  const idiom = idiomOf(old, checker);
  const isRead = old.name !== 'Transform' || directionsOf(old, old.args[1], draft).isRead;
  if (!idiom || !isRead || second || !traits.isInput) throw draft.unsure('transform');
  // Ours leave null alone, and a query holds none.
  const changesNull = !idiom.keepsNull && !traits.isQuery;
  if ('into' in idiom) {
    // To class-transformer, `@Coerce` is `@Type(() => Number)`, which also converts what a guard left to be refused.
    if (changesNull || traits.isMade) throw draft.unsure('transform');
    return { into: idiom.into, origin: old };
  }
  // A normaliser needs a field of text, so something must have refused the other values.
  const isText =
    idiom.throwsOnOthers ||
    legacy.decorators.filter(isRule).some((each) => kindDemandedBy(each) === 'string');
  if (!isText) throw draft.unsure('transform');
  for (const method of idiom.methods) draft.add(old, NORMALISERS[method] ?? []);
  draft.differs('normalisers');
  return { changesText: true, changesNull };
}
