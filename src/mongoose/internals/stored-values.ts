import mongoose, { type SchemaType } from 'mongoose';
import { isList, isPlainObject, mapValues, putData, type Dictionary } from '../../core/internal.js';
import { mayHoldParts } from '../../mongo/paths/stored-values.js';
import { childSchemaOf, mapItemOf } from './schemas.js';

/** An object with stored names and values. Mongoose copies a plain object, but hands this one to a subdocument as it is. */
export class Stored {
  constructor(contents: Dictionary) {
    for (const [key, value] of Object.entries(contents)) putData(this, key, value);
  }
}

/** Wraps an object, or those of a list, in {@link Stored}. */
export function asStored(value: unknown): unknown {
  return isList(value) ? value.map(asStored) : isPlainObject(value) ? new Stored(value) : value;
}

/** Whether Mongoose's copy of an object would lack this key, or take it for a method. A user may choose such keys. */
export function isSpecialKey(key: string): boolean {
  return key in Object.prototype || key === 'prototype';
}

/** Whether Mongoose's copy of this object would go wrong for one of its keys. Nested objects are not looked at. */
export function hasSpecialKey(value: Dictionary): boolean {
  return Object.keys(value).some(isSpecialKey);
}

/** The value with a Map for each such object. Mongoose does not copy a Map, and the driver stores it as an object. */
export function shielded(value: unknown): unknown {
  if (isList(value)) return value.some((each) => typeof each === 'object') ? value.map(shielded) : value;
  if (!isPlainObject(value)) return value;
  const copy = mapValues(value, shielded);
  return hasSpecialKey(value) ? new Map(Object.entries(copy)) : copy;
}

/** A stored value as Mongoose must be given it for this path, so that it is neither translated again nor spoilt by a copy. */
export function forPath(type: SchemaType | undefined, value: unknown): unknown {
  if (type?.instance === 'Map' && isPlainObject(value))
    return mapValues(value, (each) => forPath(mapItemOf(type), each));
  if (childSchemaOf(type)) return asStored(value);
  return type === undefined || type.instance === 'Mixed' ? shielded(value) : value;
}

/** As {@link forPath}, where the path may be a nested one, which has no type of its own, with subdocuments inside. */
export function forPathIn(
  typeOf: (path: string) => SchemaType | undefined,
  path: string,
  value: unknown,
): unknown {
  if (!mayHoldParts(value)) return value;
  const type = typeOf(path);
  return type === undefined && isPlainObject(value) && !hasSpecialKey(value)
    ? mapValues(value, (part, key) => forPathIn(typeOf, `${path}.${key}`, part))
    : forPath(type, value);
}

/** What Mongoose or a plugin gives the driver, as the driver would read it back. */
export function asRead(value: object): Dictionary {
  const { BSON } = mongoose.mongo;
  // By default the driver gives Buffers for the objects in a list whose key is, say, "constructor".
  const options = { fieldsAsRaw: Object.create(null) as Dictionary };
  return BSON.deserialize(BSON.serialize(value, { ignoreUndefined: false }), options);
}
