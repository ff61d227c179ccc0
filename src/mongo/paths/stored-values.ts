/** Compares, reads and reaches into values that are in their stored form. */
import {
  binarySubtypes,
  bsonTypeOf,
  Decoder,
  Encoder,
  getPath,
  isList,
  isMap,
  isPlainObject,
  mapValues,
  storedBytes,
  tagOf,
  toBase64,
  type Dictionary,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';

/** Whether two values that are ready for the driver are the same, whatever the order of their keys. */
export function isSameStored(one: unknown, other: unknown): boolean {
  return fingerprintOf(one) === fingerprintOf(other);
}

/** A text by which to compare values that are ready for the driver. The order of an object's keys is ignored. */
export function fingerprintOf(value: unknown): string {
  if (isList(value)) return `[${value.map(fingerprintOf).join()}]`;
  if (isPlainObject(value))
    return `{${Object.keys(value)
      .sort()
      .map((key) => `${JSON.stringify(key)}:${fingerprintOf(value[key])}`)
      .join()}}`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return `${typeof value} ${String(value)}`;
  const bytes = storedBytes(value);
  if (bytes) return `bytes ${String(binarySubtypes.get(bytes))} ${toBase64(bytes)}`;
  return `${bsonTypeOf(value) ?? tagOf(value)} ${JSON.stringify(tagOf(value) === 'RegExp' ? RegExp.prototype.toString.call(value) : value)}`;
}

/** An object whose keys are listed in this order, even where some look like numbers, which JavaScript would put first. */
export function inOrder<T>(entries: readonly (readonly [string, T])[]): Record<string, T> {
  const object = Object.fromEntries(entries);
  const keys = [...new Set(entries.map(([key]) => key))];
  if (Object.keys(object).every((key, index) => key === keys[index])) return object;
  return new Proxy(object, {
    ownKeys: (target) => [...new Set([...keys.filter((key) => key in target), ...Reflect.ownKeys(target)])],
  });
}

/** A copy of a list, a plain object or a Map, with each part changed. Any other value is given back. */
export function mapParts(value: unknown, change: (part: unknown) => unknown): unknown {
  if (isList(value)) return [...value].map((part) => change(part));
  if (isPlainObject(value)) return mapValues(value, (part) => change(part));
  return isMap(value) ? new Map(Array.from(value, ([key, part]) => [key, change(part)])) : value;
}

/** False for the commonest values that hold no others: a scalar, a date and an ObjectId. */
export function mayHoldParts(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || value instanceof Date) return false;
  return (value as Dictionary)._bsontype !== 'ObjectId' || isPlainObject(value);
}

/** As `mapValues`, for a change that leaves scalars, dates and ids as they are. Most of a document is those. */
export function mapHolders(object: object, change: (part: object) => unknown): Dictionary {
  const copy: Dictionary = { ...object };
  for (const key in copy) {
    const part = copy[key];
    if (mayHoldParts(part) && Object.hasOwn(copy, key)) copy[key] = change(part);
  }
  return copy;
}

/** A copy that shares no list, plain object or Map with the value. */
export function copyOf(value: unknown): unknown {
  if (!mayHoldParts(value)) return value;
  return isPlainObject(value) ? mapHolders(value, copyOf) : mapParts(value, copyOf);
}

/** The part of a stored value at these keys, through its objects and lists. */
export function storedAt(value: unknown, keys: readonly string[]): unknown {
  return keys.reduce((part, key) => (isList(part) ? part[Number(key)] : getPath(part, [key])), value);
}

/** The instance value for a stored one, or `FAIL`. Its faults are not reported. */
export function tryDecode(node: Pick<TypeNode, 'decode'>, stored: unknown, settings: Settings): unknown {
  const decoder = new Decoder(settings);
  return decoder.run(() => decoder.attempt(() => node.decode(stored, decoder)));
}

/** Decodes a value in the middle of an encoder's walk, which is given the faults. */
export function decodeFor(encoder: Encoder, node: TypeNode, stored: unknown): unknown {
  const decoder = new Decoder(encoder.settings);
  decoder.path.push(...encoder.path);
  decoder.secret = encoder.secret;
  const value = decoder.run(() => node.decode(stored, decoder));
  for (const finding of decoder.findings) encoder.add(finding);
  return value;
}
