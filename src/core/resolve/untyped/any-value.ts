import type { TypeNode } from '../../types/node.js';
import { lossOf } from '../../types/scalars/numeric.js';
import { toBase64 } from '../../values/base64.js';
import { setKey } from '../../values/keys.js';
import { sendTo } from '../../values/relations.js';
import {
  bsonTypeOf,
  classOf,
  isBytes,
  isDate,
  isList,
  isMap,
  isPlainObject,
  isSet,
  tagOf,
  type Class,
  type Dictionary,
} from '../../values/shapes.js';
import type { Encodable, Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { isModel } from '../read-metadata.js';
import { maskedJson } from './masking.js';

/** Whether JSON.stringify leaves the value out of an object, and writes null for it in a list. */
const isUnwritten = (value: unknown): boolean =>
  value === undefined || typeof value === 'function' || typeof value === 'symbol';

/**
 * Writes a value of no declared type: models by their own rules, wherever they are, and the rest as
 * `JSON.stringify` would. Where that would lose data or throw, a Set is a list, a Map an object, and
 * a bigint or bytes a string.
 */
export function anyValue(
  nodeOf: (type: Class) => TypeNode,
  encodeModel: (type: Class, instance: object, encoder: Encoder) => unknown = (type, instance, encoder) =>
    nodeOf(type).encode(instance, encoder),
): Encodable {
  const at = (step: string | number, value: unknown, encoder: Encoder): unknown => {
    encoder.path.push(step);
    const result = write(value, encoder, true);
    encoder.path.pop();
    return result;
  };

  const writeEntries = (entries: Iterable<readonly [unknown, unknown]>, encoder: Encoder): unknown => {
    const object: Dictionary = {};
    let failed = false;
    for (const [key, value] of entries) {
      const name = isDate(key) ? key.toJSON() : String(key);
      const written = Object.hasOwn(object, name)
        ? encoder.reportAt([name], 'duplicate_key', {})
        : at(name, value, encoder);
      failed ||= written === FAIL;
      if (written !== undefined) setKey(object, name, written);
    }
    return Object.keys(object).every((key) => encoder.allowsKey(key, object)) && !failed ? object : FAIL;
  };

  const write = (given: unknown, encoder: Encoder, asksToJson: boolean): unknown => {
    const value = encoder.settled(given);
    if (value === FAIL) return FAIL;
    const { bson } = encoder.settings;
    if (typeof value === 'bigint')
      return !bson
        ? String(value)
        : BigInt.asIntN(64, value) === value
          ? value
          : lossOf(value, 'Long', encoder);
    if (typeof value === 'string') return encoder.text(value);
    if (typeof value === 'number') return Number.isFinite(value) || bson ? value : null;
    if (typeof value !== 'object' || value === null) return isUnwritten(value) ? undefined : value;
    const type = isPlainObject(value) ? undefined : classOf(value);
    if (isModel(type)) return encodeModel(type, value, encoder);
    if (
      bson &&
      (isDate(value) || isBytes(value) || bsonTypeOf(value) !== undefined || tagOf(value) === 'RegExp')
    )
      return value;
    if (asksToJson && 'toJSON' in value && typeof value.toJSON === 'function') {
      const key = String(encoder.path.at(-1) ?? '');
      const wrapper = value as { toJSON(key?: string): unknown };
      const { storage, view } = encoder.settings;
      const json = encoder.once(value, `toJSON ${key}`, () =>
        sendTo(
          () => encoder.settings,
          () =>
            storage || isDate(value)
              ? wrapper.toJSON(key)
              : maskedJson(wrapper, { view, nodeOf }, () => wrapper.toJSON(key)).json,
        ),
      );
      return write(json, encoder, false);
    }
    if (isBytes(value)) return toBase64(value);
    if (type && ['String', 'Number', 'Boolean'].includes(tagOf(value)))
      return write(value.valueOf(), encoder, false);
    encoder.enter(value);
    if (isList(value) || (type && isSet(value))) {
      const list = Array.from(value, (item, index) => at(index, item, encoder) ?? null);
      return list.includes(FAIL) ? FAIL : list;
    }
    const entries = type && isMap(value) ? value : encoder.once(value, at, () => Object.entries(value));
    return writeEntries(entries as Iterable<[unknown, unknown]>, encoder);
  };

  return { encode: (value, encoder) => write(value, encoder, true) };
}
