import type { TypeNode } from '../types/node.js';

/** Stands for a type inside its own definition, as in `const Tree = t.union(String, [() => Tree])`. */
export function forwardNode(target: () => TypeNode): TypeNode {
  const node: TypeNode = {
    name: 'Recursive',
    kind: 'unknown',
    children: () => [target()],
    decode: (value, decoder) => target().decode(value, decoder),
    encode: (value, encoder) => target().encode(value, encoder),
    schema: (builder) => builder.define(node, node.name, () => target().schema(builder)),
  };
  return node;
}
