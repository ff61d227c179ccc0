import { addedZeros, decimalOf, isWhole, plainText, withoutTrailingZeros } from '../../values/digits.js';
import { FAIL } from '../../walk/fail.js';
import type { TypeNode } from '../node.js';
import type { Scope } from '../scope.js';
import { INTEGER_INPUT, INTEGER_PATTERN, lossOf, readNumeric, tooLong } from './numeric.js';
import { withTextCode, type TextShortcuts } from './string.js';

const INTEGER = new RegExp(INTEGER_PATTERN);

const SHORTCUTS: TextShortcuts = {
  read: (text, { limits }) =>
    text.length <= limits.maxNumberLength && INTEGER.test(text) ? BigInt(text) : undefined,
  write(value, { limits }) {
    const digits = typeof value === 'bigint' ? String(value) : undefined;
    return digits !== undefined && digits.length <= limits.maxNumberLength ? digits : undefined;
  },
};

/** The node of `BigInt`: a string of digits in JSON, and a Long in MongoDB. */
export function bigintNode({ bson }: Scope): TypeNode {
  const node: TypeNode = {
    name: 'BigInt',
    kind: 'bigint',
    decode(value, decoder) {
      const number = readNumeric(value, 'integer', bson ? 'none' : 'digits', decoder);
      if (number === FAIL) return FAIL;
      const decimal = decimalOf(number);
      if (!isWhole(decimal)) return decoder.wrongType('integer', value);
      // Whoever made this double has already rounded it. The driver makes one of a Long up to 2^53, which is exact.
      if (typeof number === 'number' && Math.abs(number) > (bson ? 2 ** 53 : Number.MAX_SAFE_INTEGER))
        return lossOf(number, 'JSON number', decoder);
      decoder.expand(addedZeros(decimal));
      const digits = plainText(withoutTrailingZeros(decimal), decoder.settings.limits.maxNumberLength);
      return digits === undefined ? tooLong(decoder) : BigInt(digits);
    },
    encode(given, encoder) {
      // SQL drivers give a 64-bit column as text.
      const isDigits =
        typeof given === 'string' && encoder.takesRows && given.length <= 20 && INTEGER.test(given);
      const value = isDigits ? BigInt(given) : given;
      if (typeof value !== 'bigint') return encoder.wrongType('bigint', value);
      if (bson) return BigInt.asIntN(64, value) === value ? bson.long(value) : lossOf(value, 'Long', encoder);
      const digits = String(value);
      return digits.length > encoder.settings.limits.maxNumberLength ? tooLong(encoder) : digits;
    },
    schema({ io }) {
      if (bson) return { bsonType: ['long', 'int'] };
      const text = { type: 'string', pattern: io === 'input' ? INTEGER_INPUT : INTEGER_PATTERN };
      return io === 'input' ? { anyOf: [text, { type: 'integer' }] } : text;
    },
  };
  return bson ? node : withTextCode(node, SHORTCUTS);
}
