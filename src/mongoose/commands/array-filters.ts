import {
  coreOf,
  isList,
  isPlainObject,
  plainField,
  type Dictionary,
  type ObjectNode,
  type TypeNode,
} from '../../core/internal.js';
import { stepsTo, type PathStep } from '../../mongo/paths/walk.js';
import type { Binding } from '../binding/binding.js';

/** The type of the items that each name in `$[name]` stands for. */
export type NamedItems = Map<string, TypeNode>;

/** Notes the lists' items on the way to this step, under the names that the path gives them. */
export function noteNamedItems(named: NamedItems, end: PathStep | undefined): void {
  for (const { keys, node, isItem } of end ? stepsTo(end) : [])
    if (isItem) named.set(keys.at(-1)?.slice(2, -1) ?? '', node);
}

/** Translates `arrayFilters`, as filters on an object that has each name as a field. One on another name is left to the server. */
export function mapArrayFilters(
  { node, model }: Binding,
  named: NamedItems,
  given: unknown,
  translate: (items: TypeNode, filter: Dictionary) => unknown,
): unknown {
  if (!isList(given) || named.size === 0) return given;
  const fields = Array.from(named, ([name, item]) => plainField(name, item, [name]));
  const items: ObjectNode = {
    ...{ ...coreOf(node), wrapsCase: false, model: () => ({ ...model, fields, rest: undefined }) },
    members: (name) => [named.get(name) ?? []].flat().map((item) => ({ keys: [name], node: item })),
  };
  const isNamed = (key: string): boolean => key.startsWith('$') || named.has(key.split('.')[0] ?? '');
  return given.map((each) =>
    isPlainObject(each) && Object.keys(each).some(isNamed) ? translate(items, each) : each,
  );
}
