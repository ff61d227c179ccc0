import { concat, js, type Code } from '../../compile/code.js';
import type { Emitter } from '../../compile/emitter.js';
import { NULL } from '../../json/structure.js';
import { orNull } from '../../schema/combine.js';
import { wrap, type TypeNode } from '../node.js';
import { defineType, type Infer, type Type, type TypeLike } from '../type.js';

function unlessNull(emitter: Emitter, input: Code, body: () => Code, ifNull: 'null' | null = null): Code {
  return emitter.choose(js`${input} !== null`, body, () => js`${ifNull}`);
}

/** The node that takes null, and leaves any other value to `inner`. */
export function nullableNode(inner: TypeNode, isTacit?: boolean): TypeNode {
  return wrap(inner, (changed) => nullableNode(changed, isTacit), {
    inner,
    isTacit,
    takesNull: true,
    decode: (value, decoder) => (value === null ? null : inner.decode(value, decoder)),
    encode: (value, encoder) => (value === null ? null : inner.encode(value, encoder)),
    schema: (builder) =>
      isTacit && builder.isOpenApi ? inner.schema(builder) : orNull(inner.schema(builder)),
    emitDecode: (emitter, input) => unlessNull(emitter, input, () => emitter.decode(inner, input)),
    emitRead: (emitter) =>
      emitter.choose(
        js`view.getInt32(p, true) === ${NULL}`,
        () => js`(p += 4, null)`,
        () => emitter.read(inner),
      ),
    emitEncode: (emitter, input) => unlessNull(emitter, input, () => emitter.encode(inner, input)),
    emitText: (emitter, input) => [
      unlessNull(emitter, input, () => concat(emitter.text(inner, input)), 'null'),
    ],
  });
}

/** Makes `t.nullable`. */
export function nullable<const S extends TypeLike>(type: S): Type<Infer<S> | null> {
  return defineType((scope) => nullableNode(scope.resolve(type)));
}
