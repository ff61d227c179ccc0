import { FAIL } from '../walk/fail.js';
import { traitsOf, type TypeNode } from './node.js';
import { defineType, type Infer, type Type, type TypeLike } from './type.js';

function fallbackNode(inner: TypeNode, make: () => unknown): TypeNode {
  return {
    ...traitsOf(inner, (changed) => fallbackNode(changed, make)),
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
  };
}

export function fallback<const S extends TypeLike>(type: S, value: NoInfer<Infer<S>>): Type<Infer<S>> {
  return defineType((scope) => {
    const inner = scope.resolve(type);
    return fallbackNode(inner, scope.copies(inner, value, 'fallback'));
  });
}
