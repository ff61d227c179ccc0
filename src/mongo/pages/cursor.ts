/**
 * The text of `next` and `after`. It has a checksum and no signature, so a client can make one up. That is safe, since it
 * holds only scalars, and only for paths that the client may see and sort by.
 */
import {
  bsonTypeOf,
  isList,
  isWellFormed,
  orUndefined,
  QUERY_LIMITS,
  storedBytes,
  type Bson,
} from '../../core/internal.js';
import { fingerprintOf } from '../paths/stored-values.js';
import { bracketOf, digitsOf } from './order.js';

/** Stands for sort values that a cursor cannot hold, such as a long text: the document to read them from again. */
export interface Anchor {
  readonly tieBreaker: unknown;
  /** Shows whether the document still has them. */
  readonly digest: string;
}

/** The sort values of a page's last document, or else anchors at that document and at the one after it. */
export type Cursor = { readonly values: readonly unknown[] } | { readonly anchors: readonly Anchor[] };

const CHECKSUM_LENGTH = 14;
const ANCHORED = '@';
/** The server and the driver look inside the other subtypes, and refuse what they do not expect. */
const isOpaque = (subtype: number): boolean => [0, 3, 4, 5].includes(subtype) || subtype >= 0x80;

/** Two sums in the manner of FNV-1a. Each step can be undone, so no change of one character goes unnoticed. */
export function checksumOf(text: string): string {
  let [one, other] = [0x811c9dc5, text.length];
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    one = Math.imul(one ^ code, 0x01000193);
    other = Math.imul(other ^ (other >>> 15) ^ code, 0x5bd1e995);
  }
  const digitsIn = (sum: number): string => (sum >>> 0).toString(36).padStart(CHECKSUM_LENGTH / 2, '0');
  return digitsIn(one) + digitsIn(other);
}

/** What an anchor remembers of sort values. */
export const digestOf = (values: readonly unknown[]): string => checksumOf(fingerprintOf(values));

/** A stored scalar as a letter for its type and its exact value. Undefined for any other value. */
function textOf(value: unknown): string | undefined {
  switch (bracketOf(value)) {
    case 'null':
      return '0';
    case 'bool':
      return value ? 'T' : 'F';
    case 'string':
      return isWellFormed(value as string) ? `s${value as string}` : undefined;
    case 'date':
      return `t${String(Number(value))}`;
    case 'objectId':
      return `o${String(value)}`;
    case 'NaN':
    case 'number': {
      const type = typeof value === 'bigint' ? 'Long' : bsonTypeOf(value);
      return (type === 'Long' ? 'l' : type === 'Decimal128' ? 'd' : 'n') + digitsOf(value);
    }
    case 'binData': {
      const { sub_type: subtype = 0 } = value as { sub_type?: number };
      const bytes = Buffer.concat([Uint8Array.of(subtype), storedBytes(value) as Uint8Array]);
      return isOpaque(subtype) ? `b${bytes.toString('base64')}` : undefined;
    }
    default:
      return undefined;
  }
}

const READERS: Readonly<Partial<Record<string, (text: string, bson: Bson) => unknown>>> = {
  0: () => null,
  T: () => true,
  F: () => false,
  s: (text) => text,
  t: (text) => new Date(Number(text)),
  o: (text, bson) => bson.objectId(text),
  n: (text) => Number(text),
  l: (text, bson) => bson.long(BigInt(text)),
  d: (text, bson) => bson.decimal(text),
  b(text, bson) {
    const bytes = Buffer.from(text, 'base64');
    return bson.binary(bytes.subarray(1), bytes[0]);
  },
};

/** Undefined unless the text is just what `textOf` gives for the value. */
function valueOf(text: string, bson: Bson): unknown {
  const value = orUndefined(() => READERS[text.charAt(0)]?.(text.slice(1), bson));
  return textOf(value) === text ? value : undefined;
}

/**
 * The cursor's text, or undefined if it has a value that is no scalar, or is too long to be sent back.
 *
 * @param owner - Names the collection and the sort, for which alone it is valid.
 */
export function writeCursor(cursor: Cursor, owner: string): string | undefined {
  const parts =
    'values' in cursor
      ? cursor.values.map(textOf)
      : [ANCHORED, ...cursor.anchors.flatMap(({ tieBreaker, digest }) => [textOf(tieBreaker), digest])];
  if (parts.includes(undefined)) return undefined;
  const body = Buffer.from(JSON.stringify(parts)).toString('base64url');
  const text = checksumOf(owner + body) + body;
  return text.length <= QUERY_LIMITS.cursor ? text : undefined;
}

function cursorOf(parts: readonly string[], count: number, bson: Bson): Cursor | undefined {
  if (parts[0] !== ANCHORED) {
    const values = parts.map((part) => valueOf(part, bson));
    return values.length === count && !values.includes(undefined) ? { values } : undefined;
  }
  const anchors = (parts.length === 3 ? [1] : parts.length === 5 ? [1, 3] : []).map((at) => ({
    tieBreaker: valueOf(parts[at] ?? '', bson),
    digest: parts[at + 1] ?? '',
  }));
  const isWhole = anchors.length > 0 && anchors.every(({ tieBreaker }) => tieBreaker !== undefined);
  return isWhole ? { anchors } : undefined;
}

/** Reads what `writeCursor` gave for this owner and a sort of `count` keys. Undefined for anything else. */
export function readCursor(text: string, owner: string, count: number, bson: Bson): Cursor | undefined {
  const body = text.slice(CHECKSUM_LENGTH);
  const isIntact = text.slice(0, CHECKSUM_LENGTH) === checksumOf(owner + body);
  const parts = isIntact && orUndefined((): unknown => JSON.parse(Buffer.from(body, 'base64url').toString()));
  const isTexts = isList(parts) && parts.every((part) => typeof part === 'string');
  return isTexts ? cursorOf(parts, count, bson) : undefined;
}
