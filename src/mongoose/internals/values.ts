import mongoose, { type SchemaType } from 'mongoose';
import { DefinitionError, InputError, MappingError } from '../../core/issues/errors.js';
import { mainPath, type Field, type Model } from '../../core/models/model.js';
import type { Settings } from '../../core/options/settings.js';
import { coreOf, type TypeNode } from '../../core/types/node.js';
import { mapValues, putData, setKey } from '../../core/values/keys.js';
import { isList, isPlainObject, type Dictionary } from '../../core/values/shapes.js';
import { Decoder } from '../../core/walk/decoder.js';
import { Encoder } from '../../core/walk/encoder.js';
import { FAIL } from '../../core/walk/fail.js';
import { issuesOf } from '../../core/walk/issues-of.js';
import { causesOf, isClientFault } from '../../mongo/paths/api-names.js';
import { QueryEncoder } from '../../mongo/paths/query-encoder.js';
import { storedPath, type Target } from '../../mongo/paths/stored-path.js';
import { refuseUnknownKeys } from '../../mongo/updates/modify.js';
import { storage } from './binding.js';
import { childSchemaOf } from './internals.js';

/** An object with stored names and values. Mongoose copies a plain object, but hands this one to a subdocument as it is. */
export class Stored {
  constructor(contents: Dictionary) {
    for (const [key, value] of Object.entries(contents)) putData(this, key, value);
  }
}

/** Marks an object, or those of a list. */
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

/** Marks the objects that Mongoose will make subdocuments of. */
export function forPath(type: SchemaType | undefined, value: unknown): unknown {
  if (type?.instance === 'Map' && isPlainObject(value))
    return mapValues(value, (each) => forPath((type as { $__schemaType?: SchemaType }).$__schemaType, each));
  return childSchemaOf(type)
    ? asStored(value)
    : type === undefined || type.instance === 'Mixed'
      ? shielded(value)
      : value;
}

/** Whether a field is an ObjectId that is stored as `_id`, so that one can be made when it is missing. */
export function isObjectIdKey(field: Field): boolean {
  return mainPath(field).join() === '_id' && coreOf(field.node).name === 'ObjectId';
}

/** An encoder that drops no key without a word, and gives a nested object the `_id` that it needs, as Mongoose does. */
export function newEncoder(settings: Settings = storage().settings): QueryEncoder {
  const encoder = new QueryEncoder(settings);
  // A plain schema takes such an object for operators.
  encoder.refusesLookalikes = true;
  const check = refuseUnknownKeys(encoder);
  encoder.mayLack = (field) => isObjectIdKey(field as Field);
  encoder.onObject = (model, given, output) => {
    check?.(model, given, output);
    const id = (model as Model).fields.find(isObjectIdKey);
    if (settings.storage && id && !id.isOptional && given[id.property] === undefined)
      setKey(output, '_id', new mongoose.Types.ObjectId());
  };
  return encoder;
}

/**
 * The error for an encoder's findings: an `InputError` if a client could have caused them all, and else a
 * `MappingError`.
 */
export function errorOf(encoder: Encoder): MappingError {
  if (!encoder.findings.every(isClientFault)) return new MappingError(issuesOf(encoder));
  encoder.findings = encoder.findings.flatMap(causesOf);
  return new InputError(issuesOf(encoder));
}

/** Runs a translation, and throws what it has found. */
export function translating<T>(encoder: Encoder, step: () => T): T {
  const result = encoder.run(step);
  if (encoder.findings.length > 0) throw errorOf(encoder);
  return result as T;
}

/** Whether a value can be encoded for storage as this type. The issues are thrown away. */
export function fits(node: TypeNode, value: unknown): boolean {
  const encoder = newEncoder();
  encoder.path.push('');
  encoder.run(() => encoder.here(node, value));
  return encoder.findings.length === 0;
}

/** The instance value for a stored one, or `FAIL`. */
export function tryDecode(node: TypeNode, stored: unknown): unknown {
  const decoder = new Decoder(storage().settings);
  decoder.path.push('');
  return decoder.run(() => decoder.attempt(() => node.decode(stored, decoder)));
}

/** Whether a value is in its stored form, and would be read back as it is. */
export function isStorable(node: TypeNode, value: unknown): boolean {
  const instance = tryDecode(node, value);
  return instance !== FAIL && fits(node, instance);
}

/** Where a path of property names leads, if it is one. */
export function targetOf(node: TypeNode, path: string): Target | undefined {
  const encoder = new Encoder(storage().settings);
  encoder.isQuiet = true;
  try {
    const target = storedPath(node, path, encoder, true);
    return target === FAIL ? undefined : target;
  } catch (error) {
    // A dictionary's key that MongoDB cannot address is reported where the path is used.
    if (error instanceof DefinitionError && error.message.includes('cannot address')) return undefined;
    throw error;
  }
}
