/** The shapes that a stored object may have: those of models, and those of the objects that only storage has. */
import {
  cached,
  decodeObject,
  enumNode,
  getPath,
  keyTreeOf,
  modelOf,
  plainField,
  type Field,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import { isWrapper, layoutsOf } from './layout.js';
import type { PathStep } from './walk.js';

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
    const ends = layoutsOf(node, (each) => isWrapper(each) && !each.wrapsCase);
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

/** The shapes that the object at this step may have. */
export function shapesAt({ node, field, isSpread }: PathStep): readonly Shape[] {
  return isSpread && field?.spread ? [field.spread] : layoutsAt(node).shapes;
}

/** The other layouts that the value at this step may have: lists, dictionaries and scalars. */
export function collectionsAt({ node, isSpread }: PathStep): readonly TypeNode[] {
  return isSpread ? [] : layoutsAt(node).others;
}

/** Whether the value at this step can be laid out in more than one way. */
export function hasAlternatives(step: PathStep): boolean {
  return shapesAt(step).length + collectionsAt(step).length > 1;
}

/** Whether a path begins with these keys. */
export const startsWith = (path: readonly string[], start: readonly string[]): boolean =>
  start.every((key, index) => key === path[index]);

/** An object that only holds the keys of other fields, as `meta` does for `@Rename(['meta', 'title'])`. */
export function groupOf(model: Model, keys: readonly string[], members: readonly Field[]): Field {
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
