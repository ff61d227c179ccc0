import { js, type Code } from '../compile/code.js';
import type { Emitter } from '../compile/emitter.js';
import { isWrapped } from '../walk/encoder.js';
import { FAIL } from '../walk/fail.js';
import type { TypeNode } from './node.js';
import { defineType, type Infer, type Type, type TypeLike } from './type.js';

/** Converts between a wire type's values and your own. Both functions must be pure: they may run twice. */
export interface Codec<Wire, T> {
  /** Throw to refuse the value. A `MappingError` brings its own issues. */
  readonly decode: (wire: Wire) => T;
  readonly encode: (value: T) => Wire;
}

export function codecNode(wire: TypeNode, { decode, encode }: Codec<unknown, unknown>): TypeNode {
  const call = (emitter: Emitter, converter: unknown, input: Code): Code =>
    emitter.local(js`${emitter.constant(converter)}(${input})`);
  const node: TypeNode = {
    name: wire.name,
    kind: 'unknown',
    takesNull: wire.takesNull,
    takesAnyText: wire.takesAnyText,
    children: () => [wire],
    takesKey: (key) => wire.takesKey?.(key) ?? false,
    decode(value, decoder) {
      const read = wire.decode(value, decoder);
      return read === FAIL ? FAIL : decoder.convert(decode, read);
    },
    encode(value, encoder) {
      const convert = (): unknown => encoder.convert(encode, value);
      const converted =
        typeof value === 'object' && value !== null ? encoder.once(value, node, convert) : convert();

      if (converted === FAIL) return FAIL;
      const written = wire.encode(converted, encoder);
      // What is stored must be readable again.
      return written !== FAIL && encoder.settings.storage && encoder.convert(decode, converted) === FAIL
        ? FAIL
        : written;
    },
    schema: (builder) => wire.schema(builder),
    emitDecode: (emitter, input) => call(emitter, decode, emitter.decode(wire, input)),
    emitRead: (emitter) => call(emitter, decode, emitter.read(wire)),
    emitEncode(emitter, input) {
      if (emitter.settings.storage) return emitter.plainly('encode', node, input);
      emitter.failIf(js`${emitter.constant(isWrapped)}(${input})`);
      return emitter.encode(wire, call(emitter, encode, input));
    },
  };
  return node;
}

export function codec<const S extends TypeLike, T>(wire: S, converters: Codec<Infer<S>, T>): Type<T> {
  return defineType((scope) => {
    const { decode, encode } = converters as Partial<Codec<unknown, unknown>>;
    if (typeof decode !== 'function' || typeof encode !== 'function')
      return scope.fault('a codec needs both functions: { decode, encode }.');
    return codecNode(scope.resolve(wire), { decode, encode });
  });
}
