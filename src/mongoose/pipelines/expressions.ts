/** Translates the paths in an expression, and says what shape its value has. Its constants are stored values. */
import { getPath, isList, isMap, isPlainObject, type Dictionary } from '../../core/internal.js';
import { inOrder } from '../../mongo/paths/stored-values.js';
import { checkedScript } from '../commands/scripts.js';
import { placeOf, unclear } from './paths.js';
import {
  anyOf,
  changedAt,
  itemShapeOf,
  listShapeOf,
  narrowed,
  NOTHING,
  scatteredFrom,
  sourcesIn,
  without,
  withSet,
  type Shape,
} from './shapes.js';

/** The shapes of the variables. That of the document is `CURRENT`. */
export type Variables = ReadonlyMap<string, Shape>;

/** A part of a pipeline with stored names, and the shape of what it gives. */
export type Translated<T = unknown> = readonly [stored: T, shape: Shape];

type Operator = (operand: Dictionary, variables: Variables) => Translated;

/** The operators that give no part of their operands. */
const SCALAR =
  /^\$(?:eq|ne|gte?|lte?|cmp|in|and|or|not|size|type|is[A-Z]\w+|indexOf\w+|sum|avg|to[A-Z]\w+|\w+Elements?True|setEquals|setIsSubset|bsonSize)$/;
/** The operators that give a list of their operands' items. */
const LISTING = /^\$(?:slice|concatArrays|reverseArray|set(?:Union|Difference|Intersection))$/;
/** The operators with named arguments that give one of those, or items of it. */
const CHOOSING = /^\$(?:cond|switch|zip|shift|(?:first|last|min|max)N)$/;

const currentOf = (variables: Variables): Shape => variables.get('CURRENT') ?? NOTHING;

/** The variables, with more. */
export const withVariables = (variables: Variables, more: Iterable<[string, Shape]>): Variables =>
  new Map([...variables, ...more]);

/** A sort with stored paths, in the order given. */
export function storedOrder(shape: Shape, sort: unknown): unknown {
  const entries = isMap(sort) ? [...sort] : isPlainObject(sort) ? Object.entries(sort) : undefined;
  return entries ? inOrder(entries.map(([path, way]) => [placeOf(shape, String(path)).path, way])) : sort;
}

function reference(text: string, variables: Variables): Translated {
  const [, start = '', variable = 'CURRENT', path = ''] = /^(\$\$([^.]+)\.?|\$)(.*)$/s.exec(text) ?? [];
  const holder = start === '' ? NOTHING : (variables.get(variable) ?? NOTHING);
  if (path === '') return [text, holder];
  const place = placeOf(holder, path);
  return [start + place.path, place.shape];
}

/** The values of an object, each as an expression, and the shapes of those by their keys. */
export function storedValues(given: unknown, variables: Variables): [Dictionary, Map<string, Shape>] {
  const parts = Object.entries(isPlainObject(given) ? given : {}).map(
    ([key, value]) => [key, ...translated(value, variables)] as const,
  );
  return [
    Object.fromEntries(parts.map(([key, stored]) => [key, stored])),
    new Map(parts.map(([key, , shape]) => [key, shape])),
  ];
}

/** An object that is built anew. Its keys are the pipeline's own. */
export function built(given: Dictionary, variables: Variables): Translated<Dictionary> {
  const [stored, shapes] = storedValues(given, variables);
  const keys = new Map([...shapes].map(([key, shape]) => [key, { ...shape, isSet: true }]));
  return [stored, { ...NOTHING, keys }];
}

/** `$map` and `$filter`, which give each item of their input a name. */
function overItems(body: string): Operator {
  return ({ [body]: given, ...others }, variables) => {
    const [stored, shapes] = storedValues(others, variables);
    const item = itemShapeOf(shapes.get('input') ?? NOTHING);
    const name = typeof others.as === 'string' ? others.as : 'this';
    const [each, shape] = translated(given, withVariables(variables, [[name, item]]));
    return [{ ...stored, [body]: each }, listShapeOf(body === 'in' ? shape : item)];
  };
}

/** `$getField` and its kin, which name one key. */
function onField(shapeOf: (input: Shape, key: string, value: Shape) => Shape, keepsName = false): Operator {
  return (operand, variables) => {
    const [stored, shapes] = storedValues(operand, variables);
    const [input = currentOf(variables), value = NOTHING] = [shapes.get('input'), shapes.get('value')];
    const literal = getPath(operand.field, ['$literal']);
    const name = literal ?? operand.field;
    if (typeof name !== 'string' || (literal === undefined && name.startsWith('$')))
      return [stored, scatteredFrom([input, value])];
    if (name.includes('.')) return [stored, anyOf([input, scatteredFrom([input, value])])];
    const key = keepsName ? name : placeOf(input, name).path;
    if (key.includes('.')) throw unclear(name, `it is stored as ${key}, and this operator takes one key`);
    return [key === name ? stored : { ...stored, field: key }, shapeOf(input, key, value)];
  };
}

/** `$sortArray`, `$top` and their kin. */
const sorting: Operator = ({ sortBy, ...others }, variables) => {
  const [stored, shapes] = storedValues(others, variables);
  const input = shapes.get('input');
  const shape = input ?? shapes.get('output') ?? NOTHING;
  return [{ ...stored, sortBy: storedOrder(input ?? currentOf(variables), sortBy) }, shape];
};

const scripted: Operator = (operand, variables) => {
  const [stored, shapes] = storedValues(operand, variables);
  const shape = scatteredFrom([...shapes.values()]);
  for (const { node } of 'body' in stored ? sourcesIn(shape) : [])
    if (node) stored.body = checkedScript(node, stored.body, '$function');
  return [stored, shape];
};

const OPERATORS: Readonly<Partial<Record<string, Operator>>> = {
  ...{ $map: overItems('in'), $filter: overItems('cond'), $function: scripted, $accumulator: scripted },
  ...{ $sortArray: sorting, $top: sorting, $topN: sorting, $bottom: sorting, $bottomN: sorting },
  $getField: onField((input, key) => placeOf(input, key).shape),
  $setField: onField(withSet, true),
  $unsetField: onField((input, key) => without(input, [key])),
  $let(operand, variables) {
    const [vars, shapes] = storedValues(operand.vars, variables);
    const [body, shape] = translated(operand.in, withVariables(variables, shapes));
    return [{ ...operand, vars, in: body }, shape];
  },
  $reduce({ in: body, ...others }, variables) {
    const [stored, shapes] = storedValues(others, variables);
    const [item, initial = NOTHING] = [
      itemShapeOf(shapes.get('input') ?? NOTHING),
      shapes.get('initialValue'),
    ];
    const round = (value: Shape): Translated =>
      translated(body, withVariables(variables, Object.entries({ this: item, value })));
    const once = anyOf([initial, round(initial)[1]]);
    const [each, twice] = round(once);
    // What nests its own result grows with each item, so no number of rounds would reach all of it.
    const grows = depthOf(twice) > depthOf(once);
    return [{ ...stored, in: each }, anyOf([once, twice, grows ? scatteredFrom([twice]) : NOTHING])];
  },
};

const depthOf = ({ keys }: Shape): number => 1 + Math.max(0, ...[...keys.values()].map(depthOf));

/** The named arguments of an operator, where only the values of `if` and `case` cannot be its result. */
function choice(given: unknown, variables: Variables, key?: string): Translated {
  if (key === 'branches' && isList(given)) return listed(given.map((each) => choice(each, variables)));
  if (key !== undefined || !isPlainObject(given)) return translated(given, variables);
  const parts = Object.entries(given).map(
    ([name, part]) => [name, ...choice(part, variables, name)] as const,
  );
  return [
    Object.fromEntries(parts.map(([name, stored]) => [name, stored])),
    anyOf(parts.flatMap(([name, , shape]) => (name === 'if' || name === 'case' ? [] : shape))),
  ];
}

function listed(parts: readonly Translated[]): Translated {
  return [parts.map(([stored]) => stored), anyOf(parts.map(([, shape]) => shape))];
}

function operation(name: string, operand: unknown, variables: Variables): Translated {
  if (name === '$literal') return [operand, NOTHING];
  if (name === '$getField' && !(isPlainObject(operand) && 'field' in operand))
    return operation(name, { field: operand, input: '$$CURRENT' }, variables);
  const own = OPERATORS[name];
  if (own && isPlainObject(operand)) return own(operand, variables);
  const [stored, shape] = (CHOOSING.test(name) ? choice : translated)(operand, variables);
  if (SCALAR.test(name)) return [stored, NOTHING];
  if (name === '$push' || name === '$addToSet') return [stored, listShapeOf(shape)];
  if (name === '$objectToArray') return [stored, withSet(withSet(NOTHING, 'k'), 'v', scatteredFrom([shape]))];
  if (name === '$arrayToObject') return [stored, scatteredFrom([shape])];
  const item = itemShapeOf(shape);
  if (name !== '$mergeObjects') return [stored, LISTING.test(name) ? listShapeOf(item) : item];
  // One operand's value may stand in the place of another's.
  return [
    stored,
    item.sources.length > 1 ? narrowed(item, () => false) : changedAt(item, [...item.keys.keys()]),
  ];
}

/** An expression with stored paths, and the shape of its value. An operator is taken to give any of its operands. */
export function translated(given: unknown, variables: Variables): Translated {
  if (typeof given === 'string') return reference(given, variables);
  if (isList(given)) return listed(given.map((each) => translated(each, variables)));
  if (!isPlainObject(given)) return [given, NOTHING];
  const name = Object.keys(given).find((key) => key.startsWith('$'));
  if (name === undefined) return built(given, variables);
  const [stored, shape] = operation(name, given[name], variables);
  // The operator of a window has that beside it.
  return [{ ...given, [name]: stored }, shape];
}
