import { isList, isObject, mainPath, type Dictionary, type TypeNode } from '../../core/internal.js';
import { modelsOf } from '../../mongo/paths/layout.js';
import { isDocument } from '../internals/documents.js';

/**
 * A view of a lean document, a plain copy or an instance in which each field, at any depth, answers to its property and
 * to its stored key, as it does in a hydrated document. What is assigned to it goes to the object itself.
 */
export function byBothNames(node: TypeNode, value: unknown): unknown {
  const item = node.item ?? node;
  const fields = modelsOf(item).flatMap((model) => model.fields);
  if (fields.length === 0 || isDocument(value)) return value;
  if (isList(value)) return value.map((each) => byBothNames(item, each));
  if (!isObject(value)) return value;
  const find = (key: string): [name: string, node: TypeNode | undefined] => {
    const field =
      fields.find((each) => mainPath(each).join('.') === key) ?? fields.find((each) => each.property === key);
    if (!field || Object.hasOwn(value, key)) return [key, field?.node];
    return [field.property in value ? field.property : mainPath(field).join('.'), field.node];
  };
  return new Proxy(value, {
    get(target: Dictionary, key): unknown {
      if (typeof key !== 'string') return Reflect.get(target, key);
      const [name, part] = find(key);
      return part ? byBothNames(part, target[name]) : target[name];
    },
    set: (target, key, given) => Reflect.set(target, typeof key === 'string' ? find(key)[0] : key, given),
  });
}
