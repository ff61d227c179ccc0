import { skipNumber } from '../../json/read/read-number.js';
import type { Scanner } from '../../json/scanner.js';
import { startsNumber } from '../../json/structure.js';
import type { Settings } from '../../options/settings.js';
import { addedZeros, decimalOf, parseDecimal, plainText } from '../../values/digits.js';
import { peek } from '../../values/keys.js';
import { orUndefined } from '../../values/or-undefined.js';
import { bsonTypeOf } from '../../values/shapes.js';
import { FAIL } from '../../walk/fail.js';
import type { TypeNode } from '../node.js';
import type { Scope } from '../scope.js';
import { defineType, type Type } from '../type.js';
import {
  COERCED_NUMBER_INPUT,
  lossOf,
  NUMBER_INPUT,
  NUMBER_PATTERN,
  readNumeric,
  tooLong,
} from './numeric.js';
import { withTextCode } from './string.js';

/** A number of decimal.js, big.js or bignumber.js, as Prisma and other ORMs give them. Its text is exact. */
function isDecimalObject(value: unknown): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    ['toFixed', 'times'].every((name) => typeof peek(value, name) === 'function')
  );
}

const PLAIN = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

/** A decimal that is already in the form that is kept and written. */
const ifPlain = (value: unknown, { limits }: Settings): string | undefined =>
  typeof value === 'string' && value.length <= limits.maxNumberLength && PLAIN.test(value)
    ? value
    : undefined;

/** The digits of the number at `at`, if they are in that form. */
function scanPlain(scanner: Scanner, at: number, settings: Settings): string | undefined {
  if (!startsNumber(scanner.view.getUint8(at))) return undefined;
  return ifPlain(scanner.ascii(at, (scanner.next = skipNumber(scanner, at))), settings);
}

const decimalNode = ({ bson, coerce }: Scope): TypeNode => ({
  name: 'Decimal',
  kind: 'decimal',
  decode(value, decoder) {
    const takes = bson ? 'none' : coerce || decoder.form ? 'typed' : 'digits';
    const number = readNumeric(value, 'decimal number', takes, decoder);
    if (number === FAIL) return FAIL;
    if (typeof number === 'number' && Math.abs(number) > Number.MAX_SAFE_INTEGER) {
      return lossOf(number, 'JSON number', decoder);
    }
    const parsed = decimalOf(number);
    decoder.expand(addedZeros(parsed));
    return plainText(parsed, decoder.settings.limits.maxNumberLength) ?? tooLong(decoder);
  },
  encode(value, encoder) {
    const parsed =
      typeof value === 'string' ||
      bsonTypeOf(value) === 'Decimal128' ||
      (encoder.purpose === 'write' && isDecimalObject(value))
        ? parseDecimal(String(value))
        : undefined;
    if (parsed === undefined) return encoder.wrongType('decimal string', value);
    const text = plainText(parsed, encoder.settings.limits.maxNumberLength);
    if (text === undefined) return tooLong(encoder);
    return bson ? (orUndefined(() => bson.decimal(text)) ?? lossOf(text, 'Decimal128', encoder)) : text;
  },
  schema({ io }) {
    if (bson) return { bsonType: ['decimal', 'double', 'int', 'long'] };
    const text = {
      type: 'string',
      pattern: io === 'output' ? NUMBER_PATTERN : coerce ? COERCED_NUMBER_INPUT : NUMBER_INPUT,
    };
    return io === 'input' ? { anyOf: [text, { type: 'number' }] } : text;
  },
});

/** `t.decimal`. */
export const decimal: Type<string> = defineType((scope) => {
  const node = decimalNode(scope);
  return scope.bson ? node : withTextCode(node, { scan: scanPlain, read: ifPlain, write: ifPlain });
});
