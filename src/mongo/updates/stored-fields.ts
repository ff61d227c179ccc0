/** Where a read found a field's value, and how it would be laid out today. */
import {
  Decoder,
  FAIL,
  getPath,
  isList,
  isPlainObject,
  mapValues,
  modelOf,
  setKey,
  type Dictionary,
  type Field,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { hasOldForms } from '../paths/old-keys.js';
import { shapesAt } from '../paths/shapes.js';
import { keyedFields, layoutOf, reads } from '../paths/layout.js';

/** The keys under which a read takes the field's value from a stored object, if it finds one. */
export function keysRead(
  { paths, node, reader }: Field,
  object: unknown,
  { nulls }: Settings,
): readonly string[] | undefined {
  const takesNull = nulls !== 'absent' || (reader ?? node).takesNull === true;
  return paths.find((keys) => {
    const value = getPath(object, keys);
    return value !== undefined && (value !== null || takesNull);
  });
}

/** Whether a field's stored value is read through a `@Formerly`. */
export const isFormer = ({ formerly, node, reader }: Field, stored: unknown, settings: Settings): boolean =>
  formerly !== undefined && !reads(node, stored, settings) && (stored !== null || reader?.takesNull === true);

/** Today's stored form of a field's value, if that is of a former type or has ids as text, and can be converted. */
export function conversionOf(
  { reader }: Field,
  stored: unknown,
  settings: Settings,
): { value: unknown } | undefined {
  if (!reader || stored === undefined) return undefined;
  const decoder = new Decoder(settings);
  const conversion = decoder.run(() => reader.conversionOf(stored, decoder)) as
    { value: unknown } | undefined;
  return conversion?.value === FAIL ? undefined : conversion;
}

/** A copy of an object with this value at the keys, or with none. */
function withPart(object: Dictionary, [key = '', ...rest]: readonly string[], value: unknown): Dictionary {
  const [copy, inner] = [{ ...object }, getPath(object, [key])];
  if (rest.length === 0 && value === undefined) Reflect.deleteProperty(copy, key);
  else if (rest.length === 0) setKey(copy, key, value);
  else if (value !== undefined || isPlainObject(inner))
    setKey(copy, key, withPart(isPlainObject(inner) ? inner : {}, rest, value));
  return copy;
}

/**
 * A stored value with each part under its main key and with no old key, so that a change can be laid over it.
 *
 * @param forFormer - Gives what stands for a part of a former type. Without it, such a part is left out.
 */
export function withMainKeys(
  node: TypeNode | undefined,
  stored: unknown,
  settings: Settings,
  forFormer?: (field: Field, part: unknown) => unknown,
): unknown {
  if (!node || !hasOldForms(node) || (!isList(stored) && !isPlainObject(stored))) return stored;
  const layout = layoutOf(node, stored, settings);
  const model = layout && modelOf(layout);
  const inPart = (part: unknown, key: string | number): unknown =>
    withMainKeys(layout?.members?.(String(key))[0]?.node, part, settings, forFormer);
  if (isList(stored)) return stored.map(inPart);
  if (layout && !model) return mapValues(stored, inPart);
  // The object around a case's value has no model.
  const wrappers = model ? [] : shapesAt({ keys: [], node, before: undefined, depth: 0 });
  const isCase = ({ tagNames, paths: [keys = []] }: Field): boolean =>
    tagNames?.includes(getPath(stored, keys) as string) ?? getPath(stored, keys) !== undefined;
  const fields = model
    ? keyedFields(model)
    : (wrappers.find((each) => each.fields.every(isCase))?.fields ?? []);
  return fields.reduce((object, field) => {
    const [main = [], ...old] = field.paths;
    const keys = keysRead(field, stored, settings) ?? main;
    const part = getPath(stored, keys);
    const value = isFormer(field, part, settings)
      ? forFormer?.(field, part)
      : withMainKeys(field.node, part, settings, forFormer);
    return withPart(
      old.reduce((rest, each) => withPart(rest, each, undefined), object),
      main,
      value,
    );
  }, stored);
}
