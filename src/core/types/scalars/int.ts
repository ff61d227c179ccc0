import { js } from '../../compile/code.js';
import { decimalOf, isWhole } from '../../values/digits.js';
import { FAIL } from '../../walk/fail.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';
import { defineType, type Type } from '../type.js';
import { INTEGER_INPUT, lossOf, orText, readNumeric, withNumberCode } from './numeric.js';

function safeInteger(value: unknown, walk: Walk): unknown {
  if (Number.isSafeInteger(value)) return value;
  return Number.isInteger(value) ? lossOf(value, 'safe integer', walk) : walk.wrongType('integer', value);
}

/** `t.int`. */
export const int: Type<number> = defineType(({ coerce, bson }) => {
  const node: TypeNode = {
    name: 'Int',
    builtIn: 'int',
    kind: 'number',
    decode(value, decoder) {
      if (Number.isSafeInteger(value)) return value;
      const number = readNumeric(value, 'integer', coerce || decoder.form ? 'typed' : 'none', decoder);
      if (number === FAIL) return FAIL;
      if (typeof number === 'number') return safeInteger(number, decoder);
      if (!isWhole(decimalOf(number))) return decoder.wrongType('integer', value);
      const integer = Number(number.text);
      return Number.isSafeInteger(integer) ? integer : lossOf(number, 'safe integer', decoder);
    },
    encode: safeInteger,
    // The driver stores an integer beyond 32 bits as a double.
    schema: (builder) =>
      bson
        ? { bsonType: ['int', 'long', 'double'], multipleOf: 1 }
        : orText('integer', INTEGER_INPUT, coerce, builder),
    emitText: (emitter, input) => [emitter.encode(node, input)],
  };
  return withNumberCode(node, coerce, (value) => js`Number.isSafeInteger(${value})`);
});
