import {
  cached,
  isList,
  isObject,
  modelOf,
  objectsIn,
  writtenBy,
  type Field,
  type TypeNode,
} from '../../core/internal.js';

const isPersonal = ({ views, hooks }: Field): boolean => views.length > 0 || hooks?.output !== undefined;

const dependences = new WeakMap<TypeNode, boolean>();

/** Whether the type has a view or an `@Output`, or may hold any model. */
export function mayDependOnView(node: TypeNode): boolean {
  return cached(dependences, node, () =>
    writtenBy(node).some((each) => {
      const model = modelOf(each);
      return (
        each.builtIn === 'unknown' || Boolean(model?.fields.some(isPersonal) || model?.rest?.views.length)
      );
    }),
  );
}

/** The fields among these types that have a view or an `@Output`, and so may differ between two clients. */
export function personalFieldsIn(nodes: readonly TypeNode[]): Field[] {
  return nodes.flatMap((node) => modelOf(node)?.fields.filter(isPersonal) ?? []);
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
