import { FAIL } from '../walk/fail.js';
import { isRecursive, wrap, type TypeNode } from './node.js';
import { defineType, type Infer, type Type, type TypeLike } from './type.js';

function fallbackNode(inner: TypeNode, make: () => unknown): TypeNode {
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

/** Makes `t.fallback`. */
export function fallback<const S extends TypeLike>(type: S, value: NoInfer<Infer<S>>): Type<Infer<S>> {
  return defineType((scope) => {
    const inner = scope.resolve(type);
    return fallbackNode(inner, scope.copies(inner, value, 'fallback'));
  });
}
