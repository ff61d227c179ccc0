import type { Code } from '../../compile/code.js';
import type { Emitter } from '../../compile/emitter.js';
import { FAIL } from '../../walk/fail.js';
import { isRecursive, wrap, type TypeNode } from '../node.js';

/** The node that gives what `make` does where its input is null or invalid. */
export function fallbackNode(inner: TypeNode, make: () => unknown): TypeNode {
  // In a recursive type, asking the plain stage at each level would be quadratic.
  const emitInput = (emitter: Emitter, input?: Code): Code =>
    isRecursive(node) || inner.takesNull
      ? emitter.plainly('decode', node, input ?? emitter.readTree())
      : emitter.orPlainly(inner, node, input);
  const node: TypeNode = wrap(inner, (changed) => fallbackNode(changed, make), {
    takesNull: true,
    hasFallback: true,
    decode(value, decoder) {
      if (value === null) return make();
      const decoded = decoder.attempt(() => inner.decode(value, decoder));
      return decoded === FAIL ? make() : decoded;
    },
    encode: (value, encoder) => inner.encode(value, encoder),
    schema: (builder) =>
      builder.io === 'input' ? { anyOf: [inner.schema(builder), {}] } : inner.schema(builder),
    emitDecode: emitInput,
    emitRead: emitInput,
    emitEncode: (emitter, input) => emitter.encode(inner, input),
    emitText: (emitter, input) => emitter.text(inner, input),
  });
  return node;
}
