import { parseDate } from '../../formats/date-time.js';
import type { TypeNode } from '../../types/node.js';
import {
  bsonTypeOf,
  isList,
  isMap,
  isObject,
  isSet,
  tagOf,
  type Class,
  type Dictionary,
} from '../../values/shapes.js';

// A row stands for a model without being an instance of one: a driver's result, or an ORM's entity.

function isRow(value: unknown): value is Dictionary {
  return isObject(value) && tagOf(value) === 'Object' && bsonTypeOf(value) === undefined;
}

/** SQL drivers give some columns in another form than an instance holds them. */
export function asProperty({ kind, builtIn }: TypeNode, value: unknown): unknown {
  if (typeof value === 'string' && kind === 'bigint')
    return /^-?\d{1,20}$/.test(value) ? BigInt(value) : value;
  const day = typeof value === 'string' && builtIn === 'dateOnly' ? parseDate(value) : NaN;
  if (!Number.isNaN(day)) return new Date(day);
  if (kind === 'decimal' && typeof value === 'object' && value && 'toFixed' in value)
    return (value as { toFixed(): unknown }).toFixed();
  return kind === 'decimal' && typeof value === 'number' ? String(value) : value;
}

function partsOf(value: object): Iterable<readonly [unknown, unknown]> {
  if (isMap(value)) return value;
  return isList(value) || isSet(value) ? [...value].entries() : isRow(value) ? Object.entries(value) : [];
}

/** Each object under a value that stands where its type has a model, with the classes that it may stand for. */
export function placedUnder(node: TypeNode, value: object): Map<object, Class[]> {
  const placed = new Map<object, Class[]>();
  const places = new Map<object, readonly TypeNode[]>([[value, [node]]]);
  for (const [each, nodes] of places) {
    const classes = nodes.flatMap((candidate) => candidate.classes?.() ?? []);
    if (classes.length > 0 && isRow(each)) placed.set(each, classes);
    for (const [key, part] of partsOf(each)) {
      if (typeof part !== 'object' || part === null || places.has(part)) continue;
      const members = nodes.flatMap((candidate) => candidate.members?.(String(key)) ?? []);
      if (members.length > 0) places.set(part, [...new Set(members.map((member) => member.node))]);
    }
  }
  return placed;
}
