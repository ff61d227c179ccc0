import { js } from '../../compile/code.js';
import { decimalOf, faithfulDouble, isWhole } from '../../values/digits.js';
import { FAIL } from '../../walk/fail.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';
import type { Scope } from '../scope.js';
import { defineType, type Type } from '../type.js';
import {
  COERCED_NUMBER_INPUT,
  INTEGER_INPUT,
  lossOf,
  orText,
  readNumeric,
  withNumberCode,
} from './numeric.js';

const CENTS = Array.from({ length: 100 }, (_, cents) => String(cents / 100).slice(1));

/** What `String` gives, without its search for the shortest digits where two decimal places are enough, as for prices. */
function numberText(value: number): string {
  const cents = Math.round(value * 100);
  if (cents <= 0 || cents > 0x7fffffff || cents / 100 !== value) return String(value);
  return String((cents / 100) | 0) + (CENTS[(cents | 0) % 100] ?? '');
}

function readDouble(value: unknown, takesText: boolean, walk: Walk): unknown {
  const number = readNumeric(value, 'number', takesText ? 'typed' : 'none', walk);
  if (number === FAIL || typeof number === 'number') return number;
  return faithfulDouble(number) ?? lossOf(number, 'number', walk);
}

/** The node of `Number`. */
export function numberNode({ coerce, bson }: Scope): TypeNode {
  const node: TypeNode = {
    name: 'Number',
    kind: 'number',
    decode: (value, decoder) =>
      Number.isFinite(value) ? value : readDouble(value, coerce || decoder.form, decoder),
    encode(value, encoder) {
      if (Number.isFinite(value)) return value;
      if (coerce && encoder.convertsText(value)) return readDouble(value, true, encoder);
      return encoder.wrongType(typeof value === 'number' ? 'finite number' : 'number', value);
    },
    schema: (builder) =>
      bson
        ? { bsonType: ['double', 'int', 'long', 'decimal'] }
        : orText('number', COERCED_NUMBER_INPUT, coerce, builder),
    emitText: (emitter, input) => [js`${emitter.constant(numberText)}(${emitter.encode(node, input)})`],
  };
  return withNumberCode(node, coerce, (value) => js`Number.isFinite(${value})`, true);
}

function safeInteger(value: unknown, walk: Walk): unknown {
  if (Number.isSafeInteger(value)) return value;
  return Number.isInteger(value) ? lossOf(value, 'safe integer', walk) : walk.wrongType('integer', value);
}

function readInteger(value: unknown, takesText: boolean, walk: Walk): unknown {
  const number = readNumeric(value, 'integer', takesText ? 'typed' : 'none', walk);
  if (number === FAIL) return FAIL;
  if (typeof number === 'number') return safeInteger(number, walk);
  if (!isWhole(decimalOf(number))) return walk.wrongType('integer', value);
  const integer = Number(number.text);
  return Number.isSafeInteger(integer) ? integer : lossOf(number, 'safe integer', walk);
}

/** `t.int`. */
export const int: Type<number> = defineType(({ coerce, bson }) => {
  const node: TypeNode = {
    name: 'Int',
    builtIn: 'int',
    kind: 'number',
    decode: (value, decoder) =>
      Number.isSafeInteger(value) ? value : readInteger(value, coerce || decoder.form, decoder),
    encode: (value, encoder) =>
      coerce && encoder.convertsText(value) ? readInteger(value, true, encoder) : safeInteger(value, encoder),
    // The driver stores an integer beyond 32 bits as a double.
    schema: (builder) =>
      bson
        ? { bsonType: ['int', 'long', 'double'], multipleOf: 1 }
        : orText('integer', INTEGER_INPUT, coerce, builder),
    emitText: (emitter, input) => [emitter.encode(node, input)],
  };
  return withNumberCode(node, coerce, (value) => js`Number.isSafeInteger(${value})`);
});
