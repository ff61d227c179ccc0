import { faithfulDouble } from '../../values/digits.js';
import { needsCare, setKey } from '../../values/keys.js';
import { RawNumber } from '../../values/raw-number.js';
import type { Dictionary } from '../../values/shapes.js';
import { Fault } from '../fault.js';
import type { Scanner } from '../scanner.js';
import { advance, enter, readLiteral, skipColon, startsNumber } from '../structure.js';
import { readKey } from './read-key.js';
import { readShortNumber, skipNumber } from './read-number.js';
import { readString } from './read-string.js';

function readLongNumber(scanner: Scanner, at: number, isExact: boolean): number {
  const text = scanner.ascii(at, (scanner.next = skipNumber(scanner, at)));
  const number = isExact ? faithfulDouble(new RawNumber(text)) : Number(text);
  if (number === undefined) throw new Fault(at, 'a digit');
  return number;
}

/**
 * Reads any value as `JSON.parse` would, for generated code. It throws on anything that the plain reader must look
 * into, such as a repeated key.
 *
 * @param isExact - Whether a number that a double would change is such a thing.
 */
export function readJson(scanner: Scanner, at: number, depth: number, isExact: boolean): unknown {
  const byte = scanner.view.getUint8(at);
  if (byte === 0x22) return readString(scanner, at);
  if (startsNumber(byte)) {
    const short = readShortNumber(scanner, at);
    return Number.isNaN(short) ? readLongNumber(scanner, at, isExact) : short;
  }
  if (byte === 0x5b) {
    const list: unknown[] = [];
    for (
      let position = enter(scanner, at, depth, 0x5d);
      position >= 0;
      position = advance(scanner, scanner.next, 0x5d)
    )
      list.push(readJson(scanner, position, depth + 1, isExact));
    return list;
  }
  if (byte !== 0x7b) return readLiteral(scanner, at);
  const object: Dictionary = {};
  for (
    let position = enter(scanner, at, depth, 0x7d);
    position >= 0;
    position = advance(scanner, scanner.next, 0x7d)
  ) {
    const key = readKey(scanner, position);
    if (Object.hasOwn(object, key)) throw new Fault(position, 'a new key');
    const value = readJson(scanner, skipColon(scanner, scanner.next), depth + 1, isExact);
    if (needsCare(key)) setKey(object, key, value);
    else object[key] = value;
  }
  return object;
}
