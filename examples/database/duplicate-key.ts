import { UUID } from 'mongodb';
import { doc, isDoc, Raw, type Doc, type Value } from './bson.js';
import { ServerError } from './errors.js';
import { isNumeric, numberText } from './numbers.js';

/** A value as MongoDB's messages show it. They do not escape strings. */
function show(value: Value): string {
  if (typeof value === 'string') return `"${value}"`;
  if (Array.isArray(value)) return value.length ? `[ ${value.map(show).join(', ')} ]` : '[]';
  if (isDoc(value))
    return value.size ? `{ ${[...value].map(([key, each]) => `${key}: ${show(each)}`).join(', ')} }` : '{}';
  if (!(value instanceof Raw)) return String(value);
  const { type, bytes } = value;
  if (type === 'objectId') return `ObjectId('${bytes.toString('hex')}')`;
  if (type === 'date') return `new Date(${String(bytes.readBigInt64LE())})`;
  if (type !== 'binData') return isNumeric(value) ? numberText(value) : type;
  if (bytes[4] === 4 && bytes.length === 21) return `UUID("${new UUID(bytes.subarray(5)).toString()}")`;
  return `BinData(${String(bytes[4])}, ${bytes.toString('hex', 5).toUpperCase()})`;
}

export function duplicateKey(namespace: string, index: string, keyPattern: Doc, key: Value[]): ServerError {
  const keyValue: Doc = new Map([...keyPattern.keys()].map((path, at) => [path, key[at] ?? null]));
  const message = `E11000 duplicate key error collection: ${namespace} index: ${index} dup key: ${show(keyValue)}`;
  return new ServerError(11000, message, doc({ keyPattern, keyValue }));
}
