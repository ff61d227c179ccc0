/** Follows a path through a shape. A key that the documents have comes first, then a property, and what is neither stays. */
import { allPaths, DefinitionError, orUndefined, type Field } from '../../core/internal.js';
import { keyedFields } from '../../mongo/paths/layout.js';
import { bindingOf } from '../binding/binding.js';
import { namesakesIn, targetOf } from '../binding/paths.js';
import { refuseProperties } from '../commands/expressions.js';
import type { Keys } from '../hiding/rules/members.js';
import { typeAt } from '../internals/schemas.js';
import { isIndex, itemShapeOf, nodesAt, shapeAt, type Shape, type Source } from './shapes.js';

/** One name of a path. */
export interface Step {
  /** As it was written. It has dots if it names a part of a flattened model. */
  readonly name: string;
  readonly keys: Keys;
  /** The field, if the name is its property. */
  readonly field?: Field | undefined;
  /** The shape of the value that it leads to. */
  readonly shape: Shape;
}

/** Where a path leads. */
export interface Place {
  /** The stored path. */
  readonly path: string;
  readonly steps: readonly Step[];
  readonly shape: Shape;
}

type Name = Omit<Step, 'shape'>;

/** The error for a name whose key cannot be told. */
export function unclear(name: string, reason: string): DefinitionError {
  return new DefinitionError(
    `A pipeline cannot translate ${name}: ${reason}. Write the stored name, which mongo.path gives.`,
  );
}

/** The property that a path starts with. That of a flattened model has no keys. */
function propertyIn(source: Source, names: Keys, length: number = 1): Name | undefined {
  const name = names.slice(0, length).join('.');
  const target = source.node && targetOf(source.node, name);
  if (!target) return undefined;
  if (target.last.isSpread && length < names.length) return propertyIn(source, names, length + 1);
  return { name, keys: target.last.keys, field: target.last.field };
}

function hasKey(source: Source, key: string): boolean {
  const path = [...source.keys, key].join('.');
  const { schema } = source;
  if (!bindingOf(schema)) return typeAt(schema, path) !== undefined || schema.pathType(path) === 'nested';
  if (source.node && namesakesIn(source.node, key).length > 0) return false;
  return nodesAt(source, key).length > 0 || Object.hasOwn(schema.paths, path);
}

function firstName(shape: Shape, names: Keys): Name {
  const [name = ''] = names;
  const asWritten = { name, keys: [name] };
  const properties = (): Name[] => shape.sources.flatMap((source) => propertyIn(source, names) ?? []);
  // Subtypes may store one property under different keys, which is no fault where a key is named.
  if (shape.keys.has(name) || shape.sources.some((source) => hasKey(source, name)))
    return orUndefined(properties)?.find(({ keys }) => keys.join('.') === name) ?? asWritten;
  const [first, ...others] = properties();
  for (const { node } of shape.scattered)
    if (node) refuseProperties(node, [name], 'a path into what this pipeline has made of it');
  if (first === undefined) return asWritten;
  const other = others.find(({ keys }) => keys.join('.') !== first.keys.join('.'));
  if (other)
    throw unclear(
      name,
      `some documents have it as ${first.keys.join('.')}, and some as ${other.keys.join('.')}`,
    );
  if (shape.isForeign) throw unclear(name, 'some documents are of a collection that has no model');
  return first;
}

function stepsOf(shape: Shape, names: Keys): Step[] {
  const [name] = names;
  if (name === undefined) return [];
  const isItem =
    isIndex(name) && !shape.keys.has(name) && !shape.sources.some(({ node }) => node?.isDictionary);
  const first = isItem ? { name, keys: [name] } : firstName(shape, names);
  const step = { ...first, shape: isItem ? itemShapeOf(shape) : first.keys.reduce(shapeAt, shape) };
  return [step, ...stepsOf(step.shape, names.slice(first.name.split('.').length))];
}

/** Where a path of stored keys, property names or both leads. */
export function placeOf(shape: Shape, given: string): Place {
  const steps = stepsOf(shape, given.split('.'));
  if (steps.at(-1)?.field?.spread) throw unclear(given, 'it has no key of its own, but only its parts have');
  return { steps, path: steps.flatMap(({ keys }) => keys).join('.'), shape: steps.at(-1)?.shape ?? shape };
}

/** Every stored path that may hold a value, for a projection: old keys too, and the parts of a flattened model. */
export function allPathsOf(shape: Shape, given: string): string[] {
  const choicesOf = ({ field, keys }: Step): readonly Keys[] => {
    if (field?.spread) return keyedFields(field.spread).flatMap(allPaths);
    return field ? [keys, ...field.paths.slice(1)] : [keys];
  };
  return stepsOf(shape, given.split('.'))
    .reduce<Keys[]>(
      (paths, step) => paths.flatMap((path) => choicesOf(step).map((keys) => [...path, ...keys])),
      [[]],
    )
    .map((keys) => keys.join('.'));
}

/**
 * The stored path for one that a stage sets. A name is kept, as in `{ id: '$_id' }`, and later stages then mean that key by
 * it. Only a path that leads into a renamed property is translated, unless the stage reads that under its stored name.
 *
 * @param texts - The strings of the stage.
 */
export function pathToSet(shape: Shape, given: string, texts: readonly unknown[] = []): string {
  const names = given.split('.');
  const way = stepsOf(shape, names.slice(0, -1));
  const [written, stored] = [names.slice(0, -1).join('.'), way.flatMap(({ keys }) => keys).join('.')];
  const readsStored = texts.some((text) => typeof text === 'string' && `${text}.`.startsWith(`$${stored}.`));
  return written === stored || readsStored ? given : placeOf(shape, given).path;
}
