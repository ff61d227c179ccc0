/** Translates or refuses the property names that are left in a command. Here a stored name comes first. */
import type { Schema } from 'mongoose';
import {
  DefinitionError,
  getPath,
  isList,
  isPlainObject,
  mainPath,
  mapValues,
  modelOf,
  type Dictionary,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { namedTwice, underEitherName } from '../../mongo/filters/either-name.js';
import { allOf } from '../../mongo/filters/equality.js';
import { LOGIC } from '../../mongo/filters/filter.js';
import { hasOperatorKeys } from '../../mongo/filters/operators.js';
import { layoutOf } from '../../mongo/paths/layout.js';
import { hasOldKeys, waysOf } from '../../mongo/paths/old-keys.js';
import type { QueryEncoder } from '../../mongo/paths/query-encoder.js';
import { inOrder } from '../../mongo/paths/stored-values.js';
import type { PathStep } from '../../mongo/paths/walk.js';
import { knownBinding, translatingQuery } from '../binding/binding.js';
import { findStored, namesakesIn, toStored } from '../binding/paths.js';
import { namesInSchema, refuseProperties, storedExpression } from '../commands/expressions.js';
import { storedCondition } from '../commands/filters.js';
import { withOldKeys } from '../commands/sort-and-projection.js';
import { checkedScript, propertiesReadBy } from '../commands/scripts.js';

/** The operators on a path, whose `$elemMatch` has paths of its own. */
function checkedCondition(node: TypeNode | undefined, condition: unknown, encoder: QueryEncoder): unknown {
  if (!node?.item || !hasOperatorKeys(condition)) return condition;
  const { item } = node;
  return mapValues(condition, (operand, key) => {
    if (key === '$all' && isList(operand))
      return operand.map((each) => checkedCondition(node, each, encoder));
    if (key === '$not') return checkedCondition(node, operand, encoder);
    return key === '$elemMatch' ? filterOn(item, operand, encoder) : operand;
  });
}

/** Whether a path has namesakes, each beside its main key, as in a filter that looks under both. One that stands alone is a leftover. */
function isPairedOldKey(node: TypeNode, path: string, paired: readonly string[]): boolean {
  const steps = paired.length > 0 ? namesakesIn(node, path) : [];
  const isPaired = ({ before, field }: PathStep): boolean =>
    paired.includes([...(before?.keys ?? []), ...(field?.paths[0] ?? [])].join('.'));
  return steps.length > 0 && steps.every(isPaired);
}

function entryOn(
  node: TypeNode,
  key: string,
  given: unknown,
  encoder: QueryEncoder,
  paired: readonly string[],
): Dictionary {
  if (LOGIC.includes(key) && isList(given))
    return { [key]: given.map((each) => filterOn(node, each, encoder, paired)) };
  if (key === '$expr') return { [key]: storedExpression(node, given) };
  // Any other word of a script may be a variable or a text, so only the server can tell.
  if (key === '$where') refuseProperties(node, propertiesReadBy(String(given)), key);
  if (key === '$where') return { [key]: checkedScript(node, given, key) };
  if (key === '$jsonSchema') refuseProperties(node, namesInSchema(given), key);
  if (key.startsWith('$')) return { [key]: given };
  if (isPairedOldKey(node, key, paired)) return { [key]: given };
  const end = findStored(node, key);
  return end || toStored(node, key) === key
    ? { [key]: checkedCondition(end?.node, given, encoder) }
    : storedCondition({ node, schema: undefined, isLoose: true }, key, given, encoder);
}

/**
 * A filter on values of this type.
 *
 * @param around - The main paths that the filters around it name beside an old key.
 */
export function filterOn(
  node: TypeNode,
  filter: unknown,
  encoder: QueryEncoder,
  around: readonly string[] = [],
): unknown {
  if (!isPlainObject(filter)) return filter;
  const paired = hasOldKeys(node) ? [...around, ...namedTwice(node, filter)] : around;
  return allOf(...Object.entries(filter).map(([key, given]) => entryOn(node, key, given, encoder, paired)));
}

/** A filter on a mapped schema's documents that looks only at the keys that it names. */
export function filterAsStored(schema: Schema, filter: unknown): unknown {
  const binding = knownBinding(schema);
  return translatingQuery(binding, (encoder) => filterOn(binding.node, filter, encoder));
}

/** The lists of which a projection's `$` picks an item, as `underEitherName` takes them. The server needs them outside any `$or`. */
export function listsPickedBy(node: TypeNode, projection: unknown): Set<string> {
  const picked = Object.keys(projection ?? {}).filter((path) => path.endsWith('.$'));
  const steps = picked.flatMap((path) => waysOf(node, toStored(node, path.slice(0, -2))).flat());
  return new Set(steps.flatMap(({ keys }) => [keys.join('.'), [...keys, '$'].join('.')]));
}

/** A filter on a mapped schema's documents, which finds a value under its old keys too. */
export function checkedFilter(schema: Schema, filter: unknown, projection?: unknown): unknown {
  const { node, storage } = knownBinding(schema);
  const checked = filterAsStored(schema, filter);
  return isPlainObject(checked) && hasOldKeys(node)
    ? underEitherName(node, checked, storage.settings, listsPickedBy(node, projection))
    : checked;
}

/** An object whose keys are paths, such as a sort or the keys of an index, with those stored and in the same order. */
export function withStoredKeys(node: TypeNode, given: unknown): unknown {
  if (!isPlainObject(given)) return given;
  const entries = Object.entries(given).map(([path, value]) => [toStored(node, path), value] as const);
  return entries.every(([path]) => Object.hasOwn(given, path)) ? given : inOrder(entries);
}

const KEYED_OPTIONS = ['sort', 'hint', 'min', 'max', 'projection'];

/** The options of a command, or one operation of a bulk write. */
export function checkedOptions(schema: Schema, options: Dictionary): Dictionary {
  const { node, storage } = knownBinding(schema);
  const checked = { ...options };
  for (const name of KEYED_OPTIONS) if (options[name]) checked[name] = withStoredKeys(node, options[name]);
  if (options.projection) checked.projection = storedExpression(node, checked.projection);
  if (isPlainObject(checked.projection))
    checked.projection = withOldKeys(node, checked.projection, storage.settings);
  return checked;
}

/** The error for a property's name where only its stored key will do. */
export function leftoverError(root: TypeNode, given: string, stored: string): DefinitionError {
  return new DefinitionError(
    `${root.name}: ${given} is stored as ${stored}, but reached the driver under its property name. A hook or a plugin that works on the stored form must use the stored name.`,
  );
}

/** Refuses a stored value in which a property stands under its own name, in place of its key. */
export function refuseLeftovers(node: TypeNode, value: unknown, settings: Settings): void {
  const layout = isList(value) || isPlainObject(value) ? layoutOf(node, value, settings) : undefined;
  const model = layout && modelOf(layout);
  for (const part of layout?.item ? Object.values(value as object) : [])
    refuseLeftovers(layout?.item as TypeNode, part, settings);
  if (!model || !isPlainObject(value)) return;
  for (const field of model.fields.filter(({ isWritten, spread }) => isWritten && !spread)) {
    const { property } = field;
    const part = getPath(value, mainPath(field));
    if (part !== undefined) refuseLeftovers(field.node, part, settings);
    else if (Object.hasOwn(value, property) && !model.keys.has(property) && mainPath(field)[0] !== '_id')
      throw leftoverError(node, property, mainPath(field).join('.'));
  }
}
