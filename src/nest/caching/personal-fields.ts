import {
  isList,
  isObject,
  modelOf,
  objectsIn,
  writtenBy,
  writtenGraph,
  type Field,
  type TypeNode,
} from '../../core/internal.js';

const isPersonal = ({ views, hooks }: Field): boolean => views.length > 0 || hooks?.output !== undefined;

type Question = (node: TypeNode) => boolean;

/** Whether the type has a view or an `@Output`, or may hold any model. */
export const mayDependOnView: Question = writtenGraph.finder((node) => {
  const model = modelOf(node);
  return node.builtIn === 'unknown' || Boolean(model?.fields.some(isPersonal) || model?.rest?.views.length);
});

/** Whether the type has a field with a view, or may hold any model. */
export const mayHaveViews: Question = writtenGraph.finder(
  (node) => node.builtIn === 'unknown' || modelOf(node)?.fields.some(({ views }) => views.length > 0),
);

/** Whether the type has a field with an `@Output`. */
export const hasOutputs: Question = writtenGraph.finder((node) =>
  modelOf(node)?.fields.some(({ hooks }) => hooks?.output),
);

/** The fields in these types, at any depth, that have a view or an `@Output`, and so may differ between two clients. */
export function personalFieldsIn(types: readonly TypeNode[]): Field[] {
  return writtenBy(types).flatMap((node) => modelOf(node)?.fields.filter(isPersonal) ?? []);
}

/** Whether a value is a list or an object of any class, whose own properties are sent. */
export const hasParts = (value: unknown): value is object => isList(value) || isObject(value);

const keysOf = ({ spread, paths }: Field): string[] =>
  spread?.fields.flatMap(keysOf) ?? paths[0]?.slice(-1) ?? [];

/** Whether a written value, or its JSON text, has the key of one of these fields at any depth. */
export function holdsAny(answer: unknown, unwanted: readonly Field[]): boolean {
  const keys = unwanted.flatMap(keysOf);
  if (typeof answer === 'string') return keys.some((key) => answer.includes(`${JSON.stringify(key)}:`));
  const hasKey = (part: object): boolean => hasParts(part) && keys.some((key) => Object.hasOwn(part, key));
  return keys.length > 0 && objectsIn(answer, hasParts).some(hasKey);
}
