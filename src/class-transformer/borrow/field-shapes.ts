/** A field's type, as far as the old packages can say it. */
import {
  Call,
  coreOf,
  DEFAULTS,
  isList,
  isModel,
  modelOf,
  orUndefined,
  reachable,
  reflectedType,
  withoutThunk,
  type Class,
  type FieldRecord,
  type TypeNode,
} from '../../core/internal.js';
import { isAlone } from './borrowed-records.js';

/** A field with neither `node` nor `nested` has no type of ours, or one with a fault. */
export interface Shape {
  readonly isList: boolean;
  /** The type of the value or of each item, unless that is a class. */
  readonly node?: TypeNode | undefined;
  /** Gives that class. It may not be defined yet. */
  readonly nested?: (() => unknown) | undefined;
  /** The classes anywhere inside `node`, as in a record or a union. */
  readonly held?: readonly Class[];
  /** `node` is a union of classes and nothing else. */
  readonly isChoice?: boolean;
}

const call = new Call(DEFAULTS);

function isOfClasses(node: TypeNode): boolean {
  const core = coreOf(node);
  if (!core.classes?.().length) return false;
  return modelOf(core) !== undefined || (core.children?.() ?? []).every(isOfClasses);
}

function shapeOfType(type: unknown): Shape {
  if (isList(type)) {
    const inner = shapeOfType(type[0]);
    // `@ValidateNested` goes into lists of any depth, and `each` into one.
    if (inner.nested ?? !inner.isList) return { ...inner, isList: true };
  }
  if (isModel(type)) return { isList: false, nested: () => type };
  if (typeof type === 'function' && !Object.hasOwn(type, 'prototype')) {
    const known = orUndefined(() => withoutThunk(type));
    return known ? shapeOfType(known) : { isList: false, nested: () => [withoutThunk(type)].flat()[0] };
  }
  const whole = orUndefined(() => call.entry(type).node);
  if (whole === undefined) return { isList: false };
  const item = coreOf(whole).kind === 'list' ? coreOf(whole).item : undefined;
  const node = item ?? whole;
  const only = modelOf(coreOf(node))?.type;
  if (only) return { isList: item !== undefined, nested: () => only };
  const held = reachable(node).flatMap((each) => modelOf(each)?.type ?? []);
  return { isList: item !== undefined, node, held, isChoice: isOfClasses(node) };
}

function typeOf(property: string, record: FieldRecord): unknown {
  if (record.enum) return record.enum.each ? [record.enum.type] : record.enum.type;
  return record.type ? record.type.given : reflectedType(property, record);
}

/** The shape of a field that has a type of ours. */
export function shapeOfField(property: string, record: FieldRecord): Shape {
  return isAlone(record) || !record.declared ? { isList: false } : shapeOfType(typeOf(property, record));
}

/** The field's whole type. Throws if that has a fault. */
export function nodeOfField(property: string, record: FieldRecord): TypeNode {
  return call.entry(withoutThunk(typeOf(property, record))).node;
}

/** Whether a field that holds models may have a list as its value or, under `each`, as an item. */
export function takesList(property: string, record: FieldRecord, each: boolean): boolean {
  const whole = orUndefined(() => nodeOfField(property, record));
  const inner = whole && each ? coreOf(whole).item : whole;
  return inner !== undefined && !['object', 'dictionary'].includes(coreOf(inner).kind);
}
