import { isList, isSet } from '../values/shapes.js';
import { FAIL } from '../walk/fail.js';
import { isEmbeddedList, listMembers, splitsAtCommas } from './list.js';
import type { TypeNode } from './node.js';
import { defineType, type Infer, type Type, type TypeLike } from './type.js';

function setNode(item: TypeNode): TypeNode {
  const node: TypeNode = {
    name: `${item.name}Set`,
    kind: 'set',
    item,
    children: () => [item],
    members: (step) => listMembers(item, step),
    withItem: setNode,
    decode(value, decoder) {
      if (isEmbeddedList(value, item, decoder)) return decoder.embedded(value, node);
      const indexes = new Map<unknown, number>();
      const passed = decoder.items(value, splitsAtCommas(item), (each, index) => {
        const decoded = decoder.at(index, item, each);
        if (decoded === FAIL) return FAIL;
        const firstIndex = indexes.get(decoded);
        // A Set would drop the repeat without a word.
        return firstIndex === undefined
          ? indexes.set(decoded, index)
          : decoder.reportAt([index], 'not_unique', { firstIndex });
      });
      return passed ? new Set(indexes.keys()) : FAIL;
    },
    encode: (value, encoder) =>
      isSet(value) || isList(value)
        ? encoder.items(value, [...new Set(value)], () => item)
        : encoder.wrongType('Set', value),
    schema: (builder) => ({
      type: 'array',
      items: item.schema(builder),
      ...(['string', 'number', 'bigint', 'decimal'].includes(item.kind) && { uniqueItems: true }),
    }),
  };
  return node;
}

export function set<const S extends TypeLike>(item: S): Type<Set<Infer<S>>> {
  return defineType((scope) => setNode(scope.resolve(item)));
}
