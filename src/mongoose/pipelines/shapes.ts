/** What is known of a pipeline's documents, or of a value in them, between two stages. A list has the shape of its items. */
import type { Schema } from 'mongoose';
import { cached, coreOf, type TypeNode } from '../../core/internal.js';
import { isListNode } from '../../mongo/paths/layout.js';
import { isWithin } from '../../mongo/paths/property-paths.js';
import { resolveStored } from '../../mongo/paths/walk.js';
import { bindingOf } from '../binding/binding.js';
import type { Keys } from '../hiding/rules/members.js';
import type { Fetches } from '../internals/projections.js';

/** A place in the documents of a schema, from which a value may have come. */
export interface Source {
  readonly schema: Schema;
  /** The stored keys that lead to it, without indexes. */
  readonly keys: Keys;
  /** Its type. A source that has none translates nothing, and only hides. */
  readonly node: TypeNode | undefined;
  /** A stage has gathered such values in a list. */
  readonly isGathered?: boolean;
}

/** A value may have several shapes, as after `$unionWith` or `$cond`, and this is then all of them. */
export interface Shape {
  readonly sources: readonly Source[];
  /** The keys that stages have set or have changed something under. */
  readonly keys: ReadonlyMap<string, Shape>;
  /** The sources whose parts may be anywhere inside, as in what a script returns. */
  readonly scattered: readonly Source[];
  /** Whether a path still holds what is stored. Undefined if all do. */
  readonly fetches?: Fetches | undefined;
  /** It may be a document of a collection that has no model. */
  readonly isForeign?: boolean;
  /** A stage has put it under its key. */
  readonly isSet?: boolean;
  /** A later stage has taken that key away. Its name still means it. */
  readonly isRemoved?: boolean;
}

/** The shape of a value that holds nothing of a model. */
export const NOTHING: Shape = { sources: [], keys: new Map(), scattered: [] };

export const isIndex = (key: string): boolean => /^\d+$/.test(key);

const isSame = (one: Source, other: Source): boolean =>
  one.schema === other.schema && one.node === other.node && one.keys.join('.') === other.keys.join('.');

const distinct = (sources: readonly Source[]): Source[] =>
  sources.filter((source, index) => sources.findIndex((other) => isSame(source, other)) === index);

/** The types that a stored key leads to. There are none if the source's model does not describe it. */
export function nodesAt({ schema, keys, node }: Source, key: string): TypeNode[] {
  const root = node && bindingOf(schema)?.node;
  return root ? resolveStored(root, [...keys, key].join('.')).map((end) => end.node) : [];
}

function sourcesAt(source: Source, key: string): Source[] {
  const nodes = nodesAt(source, key);
  const keys = [...source.keys, key];
  return (nodes.length > 0 ? nodes : [undefined]).map((node) => ({ schema: source.schema, keys, node }));
}

/** A dictionary has keys without number. */
const MOST_REMEMBERED = 1000;
const children = new WeakMap<Shape, Map<string, Shape>>();

/** The shape of the value under a stored key. */
export function shapeAt(shape: Shape, key: string): Shape {
  const { sources, keys, scattered, fetches, isForeign = false } = shape;
  const known = cached(children, shape, () => new Map());
  if (known.size >= MOST_REMEMBERED) known.clear();
  return (
    keys.get(key) ??
    cached(known, key, () => ({
      sources: distinct(sources.flatMap((source) => sourcesAt(source, key))),
      keys: NOTHING.keys,
      scattered,
      isForeign,
      fetches: fetches && ((path: string) => fetches(`${key}.${path}`)),
    }))
  );
}

/** The shape of one item, where the value is a list. */
export function itemShapeOf(shape: Shape): Shape {
  const itemOf = ({ node, isGathered }: Source): TypeNode | undefined =>
    node && !isGathered && isListNode(coreOf(node)) ? coreOf(node).item : node;
  return {
    ...shape,
    sources: shape.sources.map((each) => ({ ...each, node: itemOf(each), isGathered: false })),
  };
}

/** The shape of a list of such values. */
export function listShapeOf(shape: Shape): Shape {
  return { ...shape, sources: shape.sources.map((source) => ({ ...source, isGathered: true })) };
}

/** The shape of a value that may have any of these. */
export function anyOf(given: readonly Shape[]): Shape {
  const shapes = [...new Set(given)].filter((shape) => shape !== NOTHING);
  if (shapes.length < 2) return shapes[0] ?? NOTHING;
  const keys = new Set(shapes.flatMap((shape) => [...shape.keys.keys()]));
  const tests = shapes.flatMap(({ fetches }) => fetches ?? []);
  return {
    sources: distinct(shapes.flatMap(({ sources }) => sources)),
    keys: new Map([...keys].map((key) => [key, anyOf(shapes.map((shape) => shapeAt(shape, key)))])),
    scattered: distinct(shapes.flatMap(({ scattered }) => scattered)),
    fetches: tests.length > 0 ? (path) => tests.every((test) => test(path)) : undefined,
    isForeign: shapes.some(({ isForeign }) => isForeign),
    isSet: shapes.some(({ isSet }) => isSet),
  };
}

/** Every source that a value, or anything in it, may have come from. */
export function sourcesIn({ sources, keys, scattered }: Shape): Source[] {
  return distinct([...sources, ...scattered, ...[...keys.values()].flatMap(sourcesIn)]);
}

/** The shape of what has been made of these in a way that cannot be followed. */
export function scatteredFrom(shapes: readonly Shape[]): Shape {
  return { ...NOTHING, scattered: distinct(shapes.flatMap(sourcesIn)) };
}

const overlap = (one: string, other: string): boolean => isWithin(one, other) || isWithin(other, one);

/** The shape once only the paths that pass `keeps` hold what is stored, at any depth. */
export function narrowed(shape: Shape, keeps: Fetches): Shape {
  const inner = ([key, part]: [string, Shape]): [string, Shape] => [
    key,
    keeps(key) ? part : narrowed(part, (path) => keeps(`${key}.${path}`)),
  ];
  return {
    ...shape,
    keys: new Map([...shape.keys].map(inner)),
    fetches: (path) => keeps(path) && (shape.fetches?.(path) ?? true),
  };
}

/** The shape once these stored paths no longer hold what is stored. */
export function changedAt(shape: Shape, paths: readonly string[]): Shape {
  return narrowed(shape, (path) => !paths.some((each) => overlap(path, each)));
}

function dropping(shape: Shape, isGone: (path: string) => boolean): Shape {
  const inner = ([key, part]: [string, Shape]): [string, Shape] => [
    key,
    isGone(key) ? { ...part, isRemoved: true } : dropping(part, (path) => isGone(`${key}.${path}`)),
  ];
  return { ...shape, keys: new Map([...shape.keys].map(inner)) };
}

/** The shape once these stored paths are gone. */
export function without(shape: Shape, paths: readonly string[]): Shape {
  return dropping(changedAt(shape, paths), (path) => paths.includes(path));
}

/** The shape once only these stored paths are left. */
export function withOnly(shape: Shape, paths: readonly string[]): Shape {
  const left = narrowed(shape, (path) => paths.some((each) => isWithin(path, each)));
  return dropping(left, (path) => !paths.some((each) => overlap(path, each)));
}

/** The shape with another value at a stored path. */
export function withValue(shape: Shape, path: string, value: Shape): Shape {
  const [key = '', ...rest] = path.split('.');
  const part = rest.length > 0 ? withValue(shapeAt(shape, key), rest.join('.'), value) : value;
  return { ...changedAt(shape, [path]), keys: new Map([...shape.keys, [key, part]]) };
}

/** As {@link withValue}, for a value that a stage has worked out. */
export function withSet(shape: Shape, path: string, value: Shape = NOTHING): Shape {
  return withValue(shape, path, { ...value, isSet: true, isRemoved: false });
}
