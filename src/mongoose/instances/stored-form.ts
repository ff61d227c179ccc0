import type { Schema } from 'mongoose';
import { allPaths, isObject, modelClassOf, type Dictionary } from '../../core/internal.js';
import { isStored, modelsOf } from '../../mongo/paths/layout.js';
import { keyOf, knownBinding, translating, unstoredOf } from '../binding/binding.js';
import { isDocument } from '../internals/private-members.js';
import { isCopy } from './property-form.js';

/** The stored form of an instance or of a copy in property names. Undefined for an object that has stored names. */
export function storedFormOf(schema: Schema, given: unknown): Dictionary | undefined {
  if (!isObject(given) || isDocument(given)) return undefined;
  const binding = knownBinding(schema);
  const { node, storage } = binding;
  const fields = modelsOf(node).flatMap((model) => model.fields.filter(isStored));
  const renamed = fields.filter((field) => keyOf(field) !== field.property);
  const hasKeys = renamed.flatMap(allPaths).some(([key = '']) => key !== '_id' && key in given);
  const hasProperties = renamed.some(
    ({ property }) => property in given && (property !== 'id' || !('_id' in given)),
  );
  if (!isCopy(given) && !modelClassOf(given) && (hasKeys || !hasProperties)) return undefined;
  const encoder = storage.queryEncoder();
  encoder.mayLack = () => true;
  encoder.onObject = undefined;
  const declared = [
    ...fields.map(({ property }) => property),
    ...unstoredOf(binding),
    binding.model.rest?.property,
  ];
  const others = Object.entries(given).filter(([key]) => !declared.includes(key));
  const stored = translating(binding, () => encoder.here(node, given), encoder) as Dictionary;
  return { ...Object.fromEntries(others), ...stored };
}
