import {
  fieldsAmong,
  orUndefined,
  type Call,
  type Class,
  type Field,
  type TypeNode,
} from '../../core/internal.js';
import { shapesOf } from './property-keys.js';

/** Undefined for a faulty type, which is reported where it is used. */
export function soundNodeOf(type: unknown, call: Call): TypeNode | undefined {
  return orUndefined(() => call.entry(type).node);
}

/** The fields of the class itself, and not of its subtypes. */
export function fieldsOf(type: Class, call: Call): readonly Field[] {
  const node = soundNodeOf(type, call);
  return fieldsAmong(node ? shapesOf(node) : [], type);
}
