import { FAIL } from '../../walk/fail.js';
import { isRecursive, wrap, type TypeNode } from '../node.js';

/** The node that gives what `make` does where its input is null or invalid. */
export function fallbackNode(inner: TypeNode, make: () => unknown): TypeNode {
  const node: TypeNode = wrap(inner, (changed) => fallbackNode(changed, make), {
    takesNull: true,
    standsIn: true,
    decode(value, decoder) {
      if (value === null) return make();
      const decoded = decoder.attempt(() => inner.decode(value, decoder));
      return decoded === FAIL ? make() : decoded;
    },
    encode: (value, encoder) => inner.encode(value, encoder),
    schema: (builder) =>
      builder.io === 'input' ? { anyOf: [inner.schema(builder), {}] } : inner.schema(builder),
    // In a recursive type, asking the plain stage at each level would be quadratic.
    emitDecode: (emitter, input) =>
      isRecursive(node) || inner.takesNull
        ? emitter.plainly('decode', node, input)
        : emitter.orPlainly('decode', inner, node, input),
    emitRead: (emitter) =>
      isRecursive(node) || inner.takesNull
        ? emitter.decode(node, emitter.readTree())
        : emitter.orPlainly('read', inner, node),
    emitEncode: (emitter, input) => emitter.encode(inner, input),
    emitText: (emitter, input) => emitter.text(inner, input),
  });
  return node;
}
