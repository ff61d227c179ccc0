import { js } from '../../compile/code.js';
import { decimalOf, isWhole } from '../../values/digits.js';
import { FAIL } from '../../walk/fail.js';
import type { TypeNode } from '../node.js';
import { defineType, type Type } from '../type.js';
import { storedDateNode, timeOf } from './date.js';
import { COERCED_NUMBER_INPUT, INTEGER_INPUT, lossOf, orText, readNumeric } from './numeric.js';

const MOST_MILLIS = 8.64e15;

/** @param places - How many decimal places of the unit make a millisecond. */
function epoch(name: string, places: number): Type<Date> {
  const unit = 10 ** places;
  const [type, pattern] = places === 0 ? ['integer', INTEGER_INPUT] : ['number', COERCED_NUMBER_INPUT];
  const ifWhole = (value: unknown): Date | undefined =>
    Number.isInteger(value) && Math.abs(Number(value) * unit) <= MOST_MILLIS
      ? new Date(Number(value) * unit)
      : undefined;
  return defineType(({ coerce, bson }) => {
    if (bson) return storedDateNode;
    const node: TypeNode = {
      name,
      kind: 'date',
      decode(value, decoder) {
        const number = readNumeric(value, 'number', coerce || decoder.form ? 'typed' : 'none', decoder);
        if (number === FAIL) return FAIL;
        // The point is moved in decimal: 1.001 * 1000 is not 1001 in binary.
        const written = decimalOf(number);
        const exponent = written.exponent + places;
        const time = Number(`${written.negative ? '-' : ''}0${written.digits}e${String(exponent)}`);
        const fits = isWhole({ ...written, exponent }) && Math.abs(time) <= MOST_MILLIS;
        return fits ? new Date(time) : lossOf(number, 'Date', decoder);
      },
      encode(value, encoder) {
        const time = timeOf(value, encoder);
        return time === FAIL ? FAIL : time / unit;
      },
      schema: (builder) => orText(type, pattern, coerce, builder),
      emitDecode: (emitter, input) =>
        emitter.attempt('decode', node, input, js`${emitter.constant(ifWhole)}(${input})`),
    };
    return node;
  });
}

/** `t.epochSeconds`. */
export const epochSeconds: Type<Date> = epoch('EpochSeconds', 3);
/** `t.epochMillis`. */
export const epochMillis: Type<Date> = epoch('EpochMillis', 0);
