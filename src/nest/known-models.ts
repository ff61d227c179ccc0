import type { Call } from '../core/mapper/call.js';
import type { Field } from '../core/models/model.js';
import { fieldsAmong } from '../core/models/object-node.js';
import type { TypeNode } from '../core/types/node.js';
import type { Class } from '../core/values/shapes.js';
import { shapesOf } from './property-keys.js';

/** Undefined for a faulty type, which is reported where it is used. */
export function soundNodeOf(type: unknown, call: Call): TypeNode | undefined {
  try {
    return call.entry(type).node;
  } catch {
    return undefined;
  }
}

/** The fields of the class itself, and not of its subtypes. */
export function fieldsOf(type: Class, call: Call): readonly Field[] {
  const node = soundNodeOf(type, call);
  return fieldsAmong(node ? shapesOf(node) : [], type);
}
