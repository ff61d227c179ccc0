import { js, type Code } from '../../compile/code.js';
import type { Emitter } from '../../compile/emitter.js';
import { readJson } from '../../json/read/read-json.js';
import { faithfulDouble } from '../../values/digits.js';
import { setKey } from '../../values/keys.js';
import { isRawNumber } from '../../values/raw-number.js';
import { shownOf } from '../../values/relations.js';
import { isList, isPlainObject, type Dictionary, type JsonValue } from '../../values/shapes.js';
import type { Decoder } from '../../walk/decoder.js';
import type { Encodable, Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { mapEntries } from '../../walk/map-entries.js';
import { nesting } from '../../walk/nesting.js';
import type { TypeNode } from '../node.js';
import { lossOf, storedNumber } from '../scalars/numeric.js';
import { defineType, type Type } from '../type.js';
import { isCopyable } from './record.js';

/** A recursive codec would copy the rest of its input at each level. Calls nested deeper than this share one copy. */
const LEVELS_COPIED = 4;
const copies = new WeakSet<object>();

/** A copy of what is JSON and nothing else, within this many levels. Undefined for anything that the plain stages must look into. */
function copyOfJson(value: unknown, levels: number): unknown {
  if (typeof value !== 'object')
    return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)
      ? value
      : undefined;
  if (value === null) return null;
  if (levels <= 0) return undefined;
  if (isList(value)) {
    const list: unknown[] = [];
    for (const item of value)
      if ((list[list.length] = copyOfJson(item, levels - 1)) === undefined) return undefined;
    return list;
  }
  if (!isCopyable(value)) return undefined;
  const object: Dictionary = {};
  for (const key of Object.keys(value)) {
    const part = copyOfJson(value[key], levels - 1);
    if (part === undefined) return undefined;
    setKey(object, key, part);
  }
  return object;
}

const emitCopy = (emitter: Emitter, input: Code): Code =>
  js`${emitter.constant(copyOfJson)}(${input}, ${emitter.settings.limits.maxDepth} - (${emitter.depth}))`;

/**
 * Any JSON value, copied.
 *
 * @param exact - Refuse a number that a double would change, where `JSON.parse` would round it.
 * @param keepsOthers - Let BSON values, dates and any other objects through as they are.
 */
export function jsonNode(exact: boolean, keepsOthers: boolean = false): TypeNode {
  const foreign = (value: unknown, walk: Decoder | Encoder): unknown =>
    keepsOthers && value !== undefined && typeof value !== 'function'
      ? value
      : walk.wrongType('JSON value', value);
  const decodeParts = (value: unknown, decoder: Decoder): unknown => {
    decoder.descend();
    const copy = isList(value)
      ? Array.from(value, (item, index) => decoder.at(index, node, item))
      : mapEntries(value as Dictionary, (each, key) => decoder.at(key, node, each));
    if (copy === FAIL || (isList(copy) && copy.includes(FAIL))) return FAIL;
    if (nesting.depth >= LEVELS_COPIED && !keepsOthers) copies.add(copy as object);
    return copy;
  };
  const encodeParts = (value: unknown, encoder: Encoder): unknown =>
    isList(value)
      ? encoder.items(value, value, () => node)
      : encoder.entries(value, shownOf(value as Dictionary, encoder), node);
  const node: TypeNode = {
    name: 'Json',
    kind: 'unknown',
    takesNull: true,
    takesAnyText: true,
    members: (step) => [{ keys: [step], node }],
    decode(value, decoder) {
      if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
      if (isList(value) || isPlainObject(value))
        return nesting.depth > LEVELS_COPIED && !exact && copies.has(value)
          ? value
          : decoder.visit(node, value, decodeParts);
      const number = keepsOthers && !isRawNumber(value) ? undefined : storedNumber(value);
      if (number === undefined) return foreign(value, decoder);
      if (typeof number === 'number') return number;
      if (!exact && !number.exact && typeof value !== 'bigint') return Number(number.text);
      return faithfulDouble(number) ?? lossOf(number, 'number', decoder);
    },
    encode(value, encoder) {
      if (typeof value === 'string') return encoder.text(value);
      if (typeof value === 'boolean' || value === null || Number.isFinite(value)) return value;
      // An instance is refused, not copied: its class may hide some of its properties.
      return isList(value) || isPlainObject(value)
        ? encoder.visit(node, value, encodeParts)
        : foreign(value, encoder);
    },
    schema: () => ({}),
    emitDecode: (emitter, input) => emitter.attempt('decode', node, input, emitCopy(emitter, input)),
    emitRead(emitter) {
      const value = emitter.local(js`${emitter.constant(readJson)}(s, p, ${emitter.depth}, ${exact})`);
      emitter.line(js`p = s.next;`);
      return value;
    },
    emitEncode: (emitter, input) =>
      emitter.settings.bson ? undefined : emitter.attempt('encode', node, input, emitCopy(emitter, input)),
  };
  return node;
}

/** `t.json`. */
export const json: Type<JsonValue> = defineType(() => jsonNode(false));

/** The node of `t.unknown`, which leaves writing to `undeclared`. */
export function unknownNode(undeclared: Encodable): TypeNode {
  const node: TypeNode = {
    ...jsonNode(true, true),
    name: 'Unknown',
    builtIn: 'unknown',
    members: (step) => [{ keys: [step], node }],
    encode: (value, encoder) => undeclared.encode(value, encoder) ?? null,
    emitEncode: (emitter, input) => emitter.plainly('encode', node, input),
  };
  return node;
}
