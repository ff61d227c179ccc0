import {
  coreOf,
  FAIL,
  gather,
  getPath,
  isContainer,
  isList,
  isObject,
  isPlainObject,
  mapValues,
  originOf,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import type { ItemFilter } from '../../mongo/filters/conditions.js';
import { allOf } from '../../mongo/filters/equality.js';
import { conditionsOn, LOGIC, ownTagOf, UNDEFINED_IN_FILTER } from '../../mongo/filters/filter.js';
import { hasOperatorKeys } from '../../mongo/filters/operators.js';
import { mayBeList } from '../../mongo/paths/layout.js';
import type { QueryEncoder } from '../../mongo/paths/query-encoder.js';
import { isTranslatedPart, translatedPartsOf } from '../../mongo/paths/translated-commands.js';
import { withPreconditions } from '../../mongo/updates/preconditions.js';
import { knownBinding, translatingQuery } from '../binding/binding.js';
import { findStored, storedPathOf, targetOf, type PathScope, type SchemaScope } from '../binding/paths.js';
import { childSchemaOf } from '../internals/schemas.js';
import { unwrapped } from './clone-protection.js';
import { storedExpression } from './expressions.js';

const holdsUndefined = (condition: unknown): boolean =>
  condition === undefined || (isContainer(condition) && Object.values(condition).some(holdsUndefined));

/** Translates filters on the items of the list at this stored path. Their schema may have paths of its own. */
export function itemFilterAt({ schema, isLoose = false }: PathScope, path: string): ItemFilter {
  const child = childSchemaOf(schema?.path(path));
  return (node, filter, encoder) =>
    isPlainObject(filter)
      ? storedFilter({ node, schema: child, isLoose }, filter, encoder)
      : encoder.wrongType('object', filter);
}

/** A condition with each value changed that it compares with. */
export function mapOperands(condition: unknown, change: (operand: unknown) => unknown): unknown {
  if (isList(condition)) return condition.map((each) => mapOperands(each, change));
  if (!hasOperatorKeys(condition)) return change(condition);
  return mapValues(condition, (operand, key) =>
    /^\$(?:eq|ne|gte?|lte?|n?in|all|not)$/.test(key) ? mapOperands(operand, change) : operand,
  );
}

/** An instance that was read stands for its `_id`, as a document does to Mongoose. */
function idOf(operand: unknown): unknown {
  return (isObject(operand) ? getPath(originOf(operand).document, ['_id']) : undefined) ?? operand;
}

/** Mongoose casts an id that is given as text, but not inside a value that it holds as Mixed. */
function withStoredIds(node: TypeNode | undefined, condition: unknown, encoder: QueryEncoder): unknown {
  const core = node && coreOf(node.item ?? node);
  const isId =
    core?.isReference ?? (!core?.children && (core?.builtIn === 'objectId' || core?.builtIn === 'uuid'));
  if (!core || !isId) return condition;
  return mapOperands(condition, (text) => {
    const id = typeof text === 'string' ? encoder.attempt(() => core.encode(text, encoder)) : FAIL;
    return id === FAIL ? text : id;
  });
}

/** The filter for one path of either kind. Under a stored name, the values are left to Mongoose's own casting. */
export function storedCondition(
  scope: PathScope,
  path: string,
  given: unknown,
  encoder: QueryEncoder,
): Dictionary {
  const target = targetOf(scope.node, path);
  const stored = storedPathOf(scope, path, encoder);
  // As in Mongoose, a list stands for any of its items, where the value cannot be one.
  const listed = target && isList(given) && !mayBeList(target.node) ? { $in: given } : given;
  const condition = stored === '_id' ? mapOperands(listed, idOf) : listed;
  if (target) return conditionsOn(scope.node, path, condition, encoder, itemFilterAt(scope, stored))[0] ?? {};
  if (holdsUndefined(given)) encoder.reportAt([path], 'missing', {}, UNDEFINED_IN_FILTER);
  return { [stored]: withStoredIds(findStored(scope.node, stored)?.node, condition, encoder) };
}

/**
 * A filter with stored names, from one that has property names, stored names or both.
 *
 * @param merged - The filters in stored form that were merged into this one.
 */
export function storedFilter(
  scope: PathScope,
  filter: Dictionary,
  encoder: QueryEncoder,
  merged: readonly Dictionary[] = [],
): Dictionary {
  const ready = [...merged, ...translatedPartsOf(filter)];
  const parts = gather(Object.entries(filter), ([key, raw]): Dictionary[] => {
    const given = unwrapped(raw);
    if (isTranslatedPart(ready, given, key)) return [{ [key]: given }];
    if (LOGIC.includes(key) && isList(raw)) {
      const encode = (each: unknown): unknown => {
        const inner = isPlainObject(each) ? each : unwrapped(each);
        if (isTranslatedPart(ready, unwrapped(each), key, 0)) return unwrapped(each);
        return isPlainObject(inner)
          ? storedFilter(scope, inner, encoder)
          : encoder.wrongType('object', inner);
      };
      const items = (): unknown => encoder.items(raw, raw, () => ({ encode }));
      return [{ [key]: encoder.at(key, { encode: items }, raw) }];
    }
    if (key.startsWith('$'))
      return [{ [key]: key === '$expr' ? storedExpression(scope.node, given) : given }];
    // `where('age').gt(1)` adds an operator to those that the path has.
    const operators = Object.entries(hasOperatorKeys(given) ? given : {});
    const kept = operators.filter(([operator, operand]) => isTranslatedPart(ready, operand, key, operator));
    if (kept.length === 0) return [storedCondition(scope, key, given, encoder)];
    const added = operators.filter((each) => !kept.includes(each));
    return [
      { [key]: Object.fromEntries(kept) },
      ...(added.length > 0 ? [storedCondition(scope, key, Object.fromEntries(added), encoder)] : []),
    ];
  });
  return allOf(...parts);
}

/** Mongoose takes a list for `$in` on a Mixed path, so a list to compare with is given under `$eq`. */
function withEquality(filter: unknown): unknown {
  if (!isPlainObject(filter)) return filter;
  return mapValues(filter, (condition, key) => {
    if (LOGIC.includes(key) && isList(condition)) return condition.map(withEquality);
    if (key.startsWith('$'))
      return key === '$elemMatch' || key === '$not' ? withEquality(condition) : condition;
    if (isList(condition)) return key === '_id' ? condition : { $eq: condition };
    return hasOperatorKeys(condition) ? withEquality(condition) : condition;
  });
}

/**
 * Takes out each `$eq` of a whole object or of a list of them, and gives the function that puts them back. Mongoose would
 * cast those to subdocuments, whose keys have the schema's order and defaults, and so would not equal what is stored.
 */
export function setAsideWholes(filter: unknown): () => void {
  const undo = gather(
    Object.entries(isPlainObject(filter) ? filter : {}),
    ([key, condition]): (() => unknown)[] => {
      if (key === '$and' && isList(condition)) return condition.map(setAsideWholes);
      if (!isPlainObject(condition) || ![condition.$eq].flat().some(isPlainObject)) return [];
      Reflect.deleteProperty(filter as object, key);
      return [(): unknown => Reflect.set(filter as object, key, condition)];
    },
  );
  return () => {
    for (const step of undo) step();
  };
}

/** The filter of a command. A schema that was made from a subtype alone is kept to that subtype's documents. */
export function filterFor(
  { schema, isLoose = false }: Omit<SchemaScope, 'node'>,
  filter: Dictionary,
  merged: readonly Dictionary[] = [],
): Dictionary {
  const binding = knownBinding(schema);
  const scope = { node: binding.node, schema, isLoose };
  const stored = translatingQuery(binding, (encoder) => storedFilter(scope, filter, encoder, merged));
  const tags = ownTagOf(binding.node).filter(([key]) => key !== schema.get('discriminatorKey'));
  return withPreconditions(withEquality(stored) as Dictionary, tags);
}
