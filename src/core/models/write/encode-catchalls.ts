import { getKey, mapValues, setKey } from '../../values/keys.js';
import { shownOf } from '../../values/relations.js';
import { isMap, isObject, isPlainObject, type Dictionary } from '../../values/shapes.js';
import type { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { propertyOf } from '../instances/instantiate.js';
import type { KeyTree } from '../key-tree.js';
import type { Catchall, Model } from '../model.js';
import { isWanted } from './encode-field.js';

/** The source with null under each reserved key, which keeps the place of that key in the order. */
function blanked(source: Dictionary, reserved: KeyTree): Dictionary {
  return mapValues(source, (value, key) => {
    const use = reserved.get(key);
    return use === undefined
      ? value
      : typeof use === 'object' && isPlainObject(value)
        ? blanked(value, use)
        : null;
  });
}

/** Writes a `@Rest` or a `@Source` without the values of its reserved keys. Undefined if there is nothing to write. */
export function encodeCatchall(
  catchall: Catchall,
  model: Model,
  reserved: KeyTree,
  instance: Dictionary,
  encoder: Encoder,
): unknown {
  if (!isWanted(catchall, encoder)) return undefined;
  const { property, node, isSecret } = catchall;
  const held = encoder.once(instance, property, () => propertyOf(instance, property));
  const value = shownOf(encoder.settled(held), encoder);
  if (value === undefined || value === FAIL) return value;
  // Reserved keys lose their values before anything is encoded, so that no issue can show one.
  const entries = isMap(value) ? Object.fromEntries(value as Map<string, unknown>) : value;
  if (!isPlainObject(entries)) return encoder.wrongType('plain object', value);
  const others =
    catchall === model.source
      ? blanked(entries, reserved)
      : Object.fromEntries(Object.entries(entries).filter(([key]) => !reserved.has(key)));
  return encoder.within(encoder.namesProperties ? [property] : [], isSecret, () =>
    node.encode(others, encoder),
  );
}

/** `base` with the written keys in place of its own, and without the reserved keys that were not written. */
function overlay(base: Dictionary, written: Dictionary, reserved: KeyTree): Dictionary {
  const result: Dictionary = {};
  for (const [key, value] of Object.entries(base)) {
    const use = reserved.get(key);
    const own = getKey(written, key);
    const goesDeeper =
      typeof use === 'object' && isPlainObject(value) && (own === undefined || isPlainObject(own));
    if (goesDeeper) setKey(result, key, overlay(value, own ?? {}, use));
    else if (own !== undefined) setKey(result, key, own);
    else if (use === undefined) setKey(result, key, value);
  }
  for (const [key, value] of Object.entries(written))
    if (!Object.hasOwn(result, key)) setKey(result, key, value);
  return result;
}

/** Joins what {@link encodeCatchall} gave to the written fields. The keys of `rest` follow theirs, and `source` lies under both. */
export function withCatchalls(
  output: Dictionary,
  rest: unknown,
  source: unknown,
  reserved: KeyTree,
): Dictionary {
  if (isObject(rest)) {
    for (const [key, each] of Object.entries(rest))
      if (!reserved.has(key) && !Object.hasOwn(output, key)) setKey(output, key, each);
  }
  return isObject(source) ? overlay(source, output, reserved) : output;
}
