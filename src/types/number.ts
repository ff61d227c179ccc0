import { js } from '../compile/code.js';
import { faithfulDouble } from '../values/decimal.js';
import { FAIL } from '../walk/walk.js';
import type { TypeNode } from './node.js';
import { lossOf, NUMBER_PATTERN, orText, readNumeric, withNumberCode } from './numeric.js';
import type { Scope } from './scope.js';

export function numberNode({ coerce, bson }: Scope): TypeNode {
  const node: TypeNode = {
    name: 'Number',
    kind: 'number',
    decode(value, decoder) {
      if (Number.isFinite(value)) return value;
      const number = readNumeric(value, 'number', coerce || decoder.form, decoder);
      if (number === FAIL || typeof number === 'number') return number;
      return faithfulDouble(number) ?? lossOf(number, 'number', decoder);
    },
    encode: (value, encoder) =>
      Number.isFinite(value)
        ? value
        : encoder.wrongType(typeof value === 'number' ? 'finite number' : 'number', value),
    schema: (builder) =>
      bson
        ? { bsonType: ['double', 'int', 'long', 'decimal'] }
        : orText({ type: 'number' }, coerce, builder, { pattern: NUMBER_PATTERN }),
  };
  return withNumberCode(node, (value) => js`Number.isFinite(${value})`);
}
