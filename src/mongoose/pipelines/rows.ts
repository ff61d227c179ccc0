/** Gives the rows of a pipeline the `toJSON` by which lean results hide their keys under `hiddenBy`. They stay plain objects. */
import type { Schema } from 'mongoose';
import {
  cached,
  DefinitionError,
  isContainer,
  isList,
  isObjectNode,
  isPlainObject,
  sealedCall,
  UNKNOWN,
  type Dictionary,
} from '../../core/internal.js';
import { within } from '../../mongo/paths/layout.js';
import { bindingOf } from '../binding/binding.js';
import type { Storage } from '../binding/storage.js';
import { attach } from '../hiding/output/plain-values.js';
import { nodesOf, storedNodesOf } from '../hiding/rules/members.js';
import {
  enterObject,
  hasNoRules,
  hidesKey,
  hidingClassesOf,
  joined,
  NO_RULES,
  rulesAlong,
  type KeyRule,
  type ValueRules,
} from '../hiding/rules/rules.js';
import { familyOf, withDiscriminators } from '../internals/schemas.js';
import { isKnown } from './collections.js';
import { hasFormerTypes, inTodaysForm } from './former-values.js';
import { readAsStored } from './read-as-stored.js';
import { shapeAt, sourcesIn, type Shape, type Source } from './shapes.js';

const positionsOf = (schemas: readonly Schema[]): ValueRules => ({
  ...NO_RULES,
  positions: schemas.map((schema) => ({ schema, prefix: '' })),
});

const typesOf = (schema: Schema): ValueRules['nodes'] => [
  ...storedNodesOf(schema),
  ...hidingClassesOf(schema).flatMap(nodesOf),
];

/** The rules of a place in a document of which no value is known. */
function rulesOfSource({ schema, keys }: Source): ValueRules {
  const root = positionsOf([schema]);
  return keys.length === 0 ? root : rulesAlong(enterObject({ ...root, source: UNKNOWN }), keys);
}

/** The rules of an object that may be any model in a source, at any depth. */
function rulesOfScattered(source: Source): ValueRules {
  const rules = rulesOfSource(source);
  const around = source.keys.length === 0 ? familyOf(source.schema).flatMap(typesOf) : rules.nodes;
  return joined(rules, {
    ...NO_RULES,
    nodes: around.flatMap(within).filter(isObjectNode),
    fetches: () => false,
  });
}

/** A hidden value stays hidden where a stage has put it under a name of its own field, as in `{ pin: { $first: '$pin' } }`. */
function ruleOfKey(key: string, part: Shape): KeyRule {
  const holders = part.sources
    .filter(({ keys }) => part.isSet === true && keys.length > 0)
    .map((source) => {
      const holder = rulesOfSource({ ...source, keys: source.keys.slice(0, -1) });
      return [enterObject({ ...holder, source: UNKNOWN }), source.keys.at(-1) ?? ''] as const;
    });
  return {
    path: [key],
    hides: (audience) =>
      holders.some(([scope, own]) => hidesKey(scope, own, audience) && hidesKey(scope, key, audience)),
    rules: () => rulesOf(part),
  };
}

/** A document that a stage has put inside another says itself what it has of its stored values. */
function isFetched(shape: Shape, path: string): boolean {
  const [key = '', ...rest] = path.split('.');
  const part = rest.length > 0 ? shape.keys.get(key) : undefined;
  return part && sourcesIn(part).length > 0
    ? isFetched(part, rest.join('.'))
    : (shape.fetches?.(path) ?? true);
}

const known = new WeakMap<Shape, ValueRules>();

function rulesOf(shape: Shape): ValueRules {
  return cached(known, shape, () => {
    const { keys, scattered } = shape;
    const fetches = shape.fetches && ((path: string): boolean => isFetched(shape, path));
    const sources = shape.sources.filter(isKnown);
    // A tag that a stage has changed does not tell the subtype.
    const untagged = sources.filter(({ schema }) => keys.has(String(schema.get('discriminatorKey'))));
    const nodes = untagged.flatMap(({ schema }) => withDiscriminators(schema).flatMap(typesOf));
    const keyRules = [...keys].map(([key, part]) => ruleOfKey(key, part));
    const all = [...sources.map(rulesOfSource), ...scattered.filter(isKnown).map(rulesOfScattered)];
    return { ...all.reduce(joined, { ...NO_RULES, nodes, keyRules, fetches }), source: undefined };
  });
}

const described = new WeakMap<Shape, boolean>();

/** Whether a model or a stage says anything about what is inside such a value. */
const isDescribed = (shape: Shape): boolean =>
  cached(described, shape, () => shape.scattered.length > 0 || !hasNoRules(rulesOf(shape)));

const storageOf = ({ schema }: Pick<Source, 'schema'>): Storage | undefined => bindingOf(schema)?.storage;

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** Under a seal, `console.log` hides what `JSON.stringify` does. */
function inspect(this: { toJSON(): unknown }): unknown {
  return sealedCall() ? this.toJSON() : this;
}

/**
 * @param around - The mapper of what holds the value, if that is of a mapped schema.
 * @param isCovered - What holds it hides its keys too.
 */
function mark(value: unknown, shape: Shape, around: Storage | undefined, isCovered: boolean): void {
  if (isList(value)) for (const item of value) mark(item, shape, around, isCovered);
  if (!isPlainObject(value)) return;
  const attached = attach(value);
  if (!attached && !isCovered && sourcesIn(shape).some(isKnown))
    throw new DefinitionError(
      'A row with a key named toJSON cannot hide its keys. Leave that key out with $unset.',
    );
  const storage = shape.sources.map(storageOf).find(Boolean) ?? around;
  if (attached) attached.own = { ...rulesOf(shape), source: value };
  if (attached && sealedCall()) Object.defineProperty(value, INSPECT, { value: inspect, configurable: true });
  if (attached && storage)
    attached.row = {
      storage,
      isSet: (key) => shape.keys.get(key)?.isSet === true,
      read: (model, writer) => readAsStored(converted(value, shape, storage), shape, storage, model, writer),
    };
  for (const key of Object.keys(value)) {
    const part = isContainer(value[key]) ? shapeAt(shape, key) : undefined;
    if (part && isDescribed(part)) mark(value[key], part, storage, part.scattered.length === 0);
  }
}

/** The row, or a copy in which the values of a former type are converted, and which hides its keys as the row does. */
function converted(row: Dictionary, shape: Shape, storage: Storage): Dictionary {
  const copy = hasFormerTypes(shape) ? inTodaysForm(row, rulesOf(shape), storage.settings) : row;
  if (copy === row || !isPlainObject(copy)) return row;
  mark(copy, shape, storage, true);
  return copy;
}

/** The step that has a row of this shape, and each object in it, hide its keys and be read as stored. */
export function rowMarker(shape: Shape, schema: Schema): (row: unknown) => unknown {
  const storage = storageOf({ schema });
  return (row) => (mark(row, shape, storage, false), row);
}
