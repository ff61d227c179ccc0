import { isContainer, type Field, type Model } from '../../core/internal.js';
import type { Ageing } from '../bson/bson-emitter.js';
import { isTextOnlyInInstances } from '../driver/text-items.js';
import { keyedFields } from '../paths/layout.js';
import { canAge, hasDefault } from './outdated.js';

const isText = (value: unknown): boolean => typeof value === 'string';

function expectedIn(model: Model): Field[] {
  return model.fields.flatMap((field) => {
    if (!field.isRead) return [];
    if (hasDefault(field, model)) return field.spread ? keyedFields(field.spread) : [field];
    return field.spread ? expectedIn(field.spread) : [];
  });
}

/**
 * Lets the BSON reader prove that a document is in today's form, with no search. The reader itself takes no former type
 * and no alias. This rules out the other causes: an absent default, an id that is stored as text, and whatever is inside a
 * map, a union or another value that the reader does not go into. A document that it gives up on may still be current.
 */
export const AGEING: Ageing = {
  expectedIn,
  testFor: (node) => (canAge(node) ? isContainer : isTextOnlyInInstances(node) ? isText : undefined),
};
