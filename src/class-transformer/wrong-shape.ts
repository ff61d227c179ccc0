import { defaultMetadataStorage as storage } from 'class-transformer/cjs/storage.js';
import { isList, isModel, type Class, type Dictionary } from '../core/internal.js';
import { isBorrowedClass } from './borrow/borrowed-records.js';
import { hasCondition } from './validated-by.js';

const isNoObject = (value: unknown): boolean => value === null || isList(value);

/**
 * The first key of an old DTO whose value has the wrong shape: null or a list in a model's place, or no list in a
 * list's. class-transformer lets these pass without asking the model.
 */
export function wrongShapeIn(dto: Class, input: Dictionary): { key: string; type: unknown } | undefined {
  for (const [key, value] of Object.entries(input)) {
    const property = storage.findExposeMetadataByCustomName(dto, key)?.propertyName ?? key;
    const metadata = storage.findTypeMetadata(dto, property);
    if (value === undefined || metadata === undefined || metadata.options?.discriminator) continue;
    const { typeFunction, reflectedType } = metadata;
    const model = typeFunction ? typeFunction({ newObject: {}, object: input, property }) : reflectedType;
    if (!isModel(model) || isBorrowedClass(model) || (value === null && hasCondition(dto, property)))
      continue;
    if (isModel(reflectedType) && isNoObject(value)) return { key, type: model };
    if (reflectedType === Array && (!isList(value) || value.some(isNoObject))) return { key, type: [model] };
  }
  return undefined;
}
