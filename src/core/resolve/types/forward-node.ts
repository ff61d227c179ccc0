import type { TypeNode } from '../../types/node.js';
import type { Decoder } from '../../walk/decoder.js';
import type { Encoder } from '../../walk/encoder.js';

/** Stands for a type inside its own definition, as in `const Tree = t.union(String, [() => Tree])`. */
export function forwardNode(target: () => TypeNode): TypeNode {
  const decode = (value: unknown, decoder: Decoder): unknown => target().decode(value, decoder);
  const encode = (value: unknown, encoder: Encoder): unknown => target().encode(value, encoder);
  const node: TypeNode = {
    name: 'Recursive',
    builtIn: 'recursion',
    kind: 'unknown',
    children: () => [target()],
    decode: (value, decoder) => decoder.visit(node, value, decode),
    encode: (value, encoder) => encoder.visit(node, value, encode),
    standalone: true,
    emitDecode: (emitter, input) => emitter.decode(target(), input),
    emitRead: (emitter) => emitter.read(target()),
    emitEncode: (emitter, input) => emitter.encode(target(), input),
    emitText: (emitter, input) => emitter.text(target(), input),
    schema: (builder) => builder.define(node, node.name, () => target().schema(builder)),
  };
  return node;
}
