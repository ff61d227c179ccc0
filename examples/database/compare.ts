import { isDoc, Raw, typeOf, type TypeName, type Value } from './bson.js';
import { compareNumbers, isNumeric, numberIdentity } from './numbers.js';

// prettier-ignore
const ORDER: readonly TypeName[] = [
  'minKey', 'undefined', 'null', 'int', 'string', 'object', 'array', 'binData', 'objectId', 'bool', 'date',
  'timestamp', 'regex', 'dbPointer', 'javascript', 'javascriptWithScope', 'maxKey',
];

/** The place of a value's type in BSON's order. All numbers share one, and so do strings and symbols. */
export function rankOf(value: Value): number {
  return ORDER.indexOf(isNumeric(value) ? 'int' : typeOf(value) === 'symbol' ? 'string' : typeOf(value));
}

/** Bytes that order as the value does among its own type. */
function orderedBytes(value: Value): Buffer {
  if (!(value instanceof Raw))
    return typeof value === 'string' ? Buffer.from(value) : Buffer.of(Number(value));
  const { type, bytes } = value;
  if (type === 'symbol' || type === 'javascript') return bytes.subarray(4, -1);
  // The length comes first, then the subtype and the data.
  if (type === 'binData')
    return Buffer.concat([Buffer.from(bytes.subarray(0, 4)).reverse(), bytes.subarray(4)]);
  if (type !== 'date' && type !== 'timestamp') return bytes;
  const bigEndian = Buffer.from(bytes).reverse();
  // Dates are signed, so those before 1970 must come first.
  if (type === 'date') bigEndian.writeUInt8(bigEndian.readUInt8() ^ 0x80);
  return bigEndian;
}

function entriesOf(value: Value): [string, Value][] | undefined {
  return isDoc(value) ? [...value] : Array.isArray(value) ? value.map((each) => ['', each]) : undefined;
}

/** Negative, zero or positive, in MongoDB's order of values. */
export function compare(a: Value, b: Value): number {
  if (rankOf(a) !== rankOf(b)) return rankOf(a) - rankOf(b);
  if (isNumeric(a)) return compareNumbers(a, b);
  const [left, right] = [entriesOf(a), entriesOf(b)];
  if (!left || !right) return Buffer.compare(orderedBytes(a), orderedBytes(b));
  for (const [index, [key, value]] of left.entries()) {
    const other = right[index];
    if (!other) return 1;
    const order = rankOf(value) - rankOf(other[1]) || compare(key, other[0]) || compare(value, other[1]);
    if (order) return order;
  }
  return left.length - right.length;
}

/** A text that two values share exactly when they compare equal, to look them up by. */
export function identityOf(value: Value): string {
  const inner = entriesOf(value)?.map(([key, each]) => JSON.stringify(key) + identityOf(each));
  const text =
    inner?.join() ?? (isNumeric(value) ? numberIdentity(value) : orderedBytes(value).toString('hex'));
  return `${String(rankOf(value))}(${text})`;
}
