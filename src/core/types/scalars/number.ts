import { js } from '../../compile/code.js';
import { faithfulDouble } from '../../values/digits.js';
import { FAIL } from '../../walk/fail.js';
import type { TypeNode } from '../node.js';
import type { Scope } from '../scope.js';
import { COERCED_NUMBER_INPUT, lossOf, orText, readNumeric, withNumberCode } from './numeric.js';

const CENTS = Array.from({ length: 100 }, (_, cents) => String(cents / 100).slice(1));

/** What `String` gives, without its search for the shortest digits where two decimal places are enough, as for prices. */
function numberText(value: number): string {
  const cents = Math.round(value * 100);
  if (cents <= 0 || cents > 0x7fffffff || cents / 100 !== value) return String(value);
  return String((cents / 100) | 0) + (CENTS[(cents | 0) % 100] ?? '');
}

/** The node of `Number`. */
export function numberNode({ coerce, bson }: Scope): TypeNode {
  const node: TypeNode = {
    name: 'Number',
    kind: 'number',
    decode(value, decoder) {
      if (Number.isFinite(value)) return value;
      const number = readNumeric(value, 'number', coerce || decoder.form ? 'typed' : 'none', decoder);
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
        : orText('number', COERCED_NUMBER_INPUT, coerce, builder),
    emitText: (emitter, input) => [js`${emitter.constant(numberText)}(${emitter.encode(node, input)})`],
  };
  return withNumberCode(node, coerce, (value) => js`Number.isFinite(${value})`, true);
}
