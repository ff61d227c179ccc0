/** Follows a path of stored keys, as `stored-path.ts` follows one of property names. */
import {
  cached,
  coreOf,
  decodeObject,
  enumNode,
  getPath,
  keyNodeOf,
  keyTreeOf,
  modelOf,
  plainField,
  type Field,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import { isListNode, isWrapper } from './layout.js';
import { POSITIONAL, type Stop } from './stored-path.js';

/** What lays out a stored object. */
export type Shape = Pick<Model, 'fields'> & Partial<Model>;

interface Layouts {
  readonly shapes: readonly Shape[];
  readonly others: readonly TypeNode[];
}

const layouts = new WeakMap<TypeNode, Layouts>();

/** The object around a case's value, as in `{ card: {…} }`, has no model. */
function wrappersOf(node: TypeNode): Shape[] {
  return (node.caseLayouts?.() ?? []).map(({ tag, names, keys, node: inner }) => ({
    fields: [
      ...(tag === undefined ? [] : [{ ...plainField(tag, enumNode(names), [tag]), tagNames: names }]),
      plainField(keys.join('.'), inner, keys),
    ],
  }));
}

function layoutsAt(node: TypeNode): Layouts {
  return cached(layouts, node, () => {
    const found = new Set([node]);
    for (const each of found)
      if (isWrapper(each) && !each.wrapsCase) for (const child of each.children?.() ?? []) found.add(child);
    const ends = [...found].filter((each) => !isWrapper(each) || each.wrapsCase);
    return {
      shapes: ends.flatMap((each) => (each.wrapsCase ? wrappersOf(each) : (modelOf(each) ?? []))),
      others: ends.filter((each) => !each.wrapsCase && !modelOf(each)),
    };
  });
}

/** False for two values of a tagged type that keep different cases under a key, and so share no part. */
export function isSameCase(node: TypeNode, one: unknown, other: unknown): boolean {
  const caseOf = (value: unknown): number =>
    layoutsAt(node).shapes.findIndex(
      ({ name, fields }) =>
        name === undefined &&
        fields.every(({ paths: [keys = []], tagNames }) => {
          const part = getPath(value, keys);
          return tagNames?.includes(part as string) ?? part !== undefined;
        }),
    );
  return caseOf(one) === caseOf(other);
}

/** The shapes that the object at this stop may have. */
export function shapesAt({ node, field, isSpread }: Stop): readonly Shape[] {
  return isSpread && field?.spread ? [field.spread] : layoutsAt(node).shapes;
}

/** Whether the value at this stop can be laid out in more than one way. */
export function hasAlternatives(stop: Stop): boolean {
  return shapesAt(stop).length + (stop.isSpread ? 0 : layoutsAt(stop.node).others.length) > 1;
}

const startsWith = (path: readonly string[], start: readonly string[]): boolean =>
  start.every((key, index) => key === path[index]);

/** An object that only holds the keys of other fields, as `meta` does for `@Rename(['meta', 'title'])`. */
function groupOf(model: Model, keys: readonly string[], members: readonly Field[]): Field {
  const fields = members.map((field) => ({
    ...field,
    paths: field.paths.filter((path) => startsWith(path, keys)).map((path) => path.slice(keys.length)),
  }));
  const group: Model = {
    ...model,
    ...{ type: undefined, creator: undefined, blank: undefined, rest: undefined, crossField: undefined },
    ...{ fields, keys: keyTreeOf(fields), isFlat: false, isSpread: false },
  };
  const { encode, schema } = enumNode([]) as Pick<TypeNode, 'encode' | 'schema'>;
  const node: TypeNode = {
    ...{ name: 'Object', kind: 'object', encode, schema },
    decode: (value, decoder) => decodeObject(group, value, decoder),
  };
  return { ...plainField(keys.join('.'), node, keys), isOptional: fields.every((each) => each.isOptional) };
}

function inShape(before: Stop, shape: Shape, steps: readonly string[]): Stop[] {
  const owner = shape as Model;
  const into = (field: Field, keys: readonly string[]): Stop => ({
    ...{ field, owner, before, node: field.node, isSecret: field.isSecret },
    keys: [...before.keys, ...keys],
    isSpread: field.spread !== undefined,
  });
  const fields = shape.fields.filter(({ isRead, isWritten }) => isRead || isWritten);
  const ends = fields.flatMap((field) =>
    field.spread
      ? follow(into(field, []), steps)
      : field.paths.flatMap((keys) =>
          startsWith(steps, keys) ? follow(into(field, keys), steps.slice(keys.length)) : [],
        ),
  );
  if (ends.length > 0) return ends;
  const members = fields.filter(({ paths }) => paths.some((keys) => startsWith(keys, steps)));
  if (members.length > 0) return [into(groupOf(owner, steps, members), steps)];
  const [key = '', ...rest] = steps;
  const item = shape.rest && coreOf(shape.rest.node).item;
  const isTaken = shape.keys?.has(key) === true || shape.fields.some(({ property }) => property === key);
  return item && !isTaken ? follow({ keys: [...before.keys, key], node: item, before }, rest) : [];
}

function inCollection(before: Stop, layout: TypeNode, steps: readonly string[]): Stop[] {
  const [step = '', ...rest] = steps;
  if (layout.isReference) return [];
  const isInList = isListNode(layout);
  const isItem = isInList && (POSITIONAL.test(step) || /^\d+$/.test(step));
  if (isInList && !isItem)
    return layout.item
      ? follow({ keys: before.keys, node: layout.item, before, crossesList: true }, steps)
      : [];
  return (layout.members?.(isItem && POSITIONAL.test(step) ? '0' : step) ?? []).flatMap(({ node }) =>
    follow({ keys: [...before.keys, step], node, before, isItem, keyNode: keyNodeOf(layout) }, rest),
  );
}

function follow(stop: Stop, steps: readonly string[]): Stop[] {
  if (steps.length === 0) return [stop];
  return [
    ...shapesAt(stop).flatMap((shape) => inShape(stop, shape, steps)),
    ...(stop.isSpread ? [] : layoutsAt(stop.node).others).flatMap((each) => inCollection(stop, each, steps)),
  ];
}

/** Where a dotted stored path ends, once for each case that has it. Empty if the type does not describe it. */
export function placesOf(root: TypeNode, path: string): Stop[] {
  return follow({ keys: [], node: root, before: undefined }, path === '' ? [] : path.split('.'));
}

/** The stops that lead to this one, and itself. The document is not among them. */
export function stopsTo(end: Stop): Stop[] {
  return end.before ? [...stopsTo(end.before), end] : [];
}
