import { js } from '../../compile/code.js';
import { FUNCTION, optionFaults } from '../../options/option-faults.js';
import { KEYWORDS } from '../../schema/field-options.js';
import type { JsonSchema } from '../../schema/schema-builder.js';
import { processWide } from '../../values/cache.js';
import { isPlainObject } from '../../values/shapes.js';
import { isWrapped } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import type { TypeNode } from '../node.js';
import { defineType, type Infer, type Type, type TypeLike } from '../type.js';

/** Converts between a wire type's values and your own. Both functions must be pure: they may run more than once. */
export interface Codec<Wire, T> {
  /** Throw to refuse the value. A `MappingError` brings its own issues. */
  readonly decode: (wire: Wire) => T;
  readonly encode: (value: T) => Wire;
  /** JSON Schema keywords of your own, in draft 2020-12. Each replaces the wire type's of that name. They check nothing. */
  readonly schema?: JsonSchema;
}

/** Says how well a codec kept a value, from what its `encode` gave and what its `decode` makes of that, or `FAIL`. */
type Judge = (codec: TypeNode, value: unknown, converted: unknown, read: unknown) => number;

/** Told of each value that a codec has written. Asking for the verdict runs the codec's `decode`. */
type Watcher = (codec: TypeNode, value: unknown, verdict: (judge: Judge) => number) => void;

/** By encoder, the union that is trying a case with codecs. */
export const codecWatchers: WeakMap<object, Watcher | undefined> = processWide(
  'codec-watchers.1',
  () => new WeakMap(),
);

/** A node that converts the values of `wire`. Combined fields and the driver's classes use it too. */
export function codecNode(wire: TypeNode, { decode, encode, schema }: Codec<unknown, unknown>): TypeNode {
  const node: TypeNode = {
    name: wire.name,
    builtIn: wire.builtIn,
    kind: 'unknown',
    converts: true,
    takesNull: wire.takesNull,
    takesAnyText: wire.takesAnyText,
    children: () => [wire],
    takesKey: (key) => wire.takesKey?.(key) ?? false,
    decode(value, decoder) {
      const read = wire.decode(value, decoder);
      return read === FAIL ? FAIL : decoder.produce(decode, read, "codec's decode");
    },
    encode(value, encoder) {
      const convert = (): unknown => encoder.convert(encode, value, "codec's encode");
      const converted =
        typeof value === 'object' && value !== null ? encoder.once(value, node, convert) : convert();

      if (converted === FAIL) return FAIL;
      const written = wire.encode(converted, encoder);
      const read = (): unknown => encoder.produce(decode, converted, "codec's decode");
      // What is stored must be readable again.
      if (written === FAIL || (encoder.settings.storage && read() === FAIL)) return FAIL;
      codecWatchers.get(encoder)?.(node, value, (judge) =>
        judge(node, value, converted, encoder.attempt(read)),
      );
      return written;
    },
    schema: (builder) => builder.withKeywords(wire.schema(builder), schema),
    emitDecode: (emitter, input) => emitter.convert(decode, emitter.decode(wire, input)),
    emitRead: (emitter) => emitter.convert(decode, emitter.read(wire)),
    emitEncode(emitter, input) {
      emitter.failIf(js`${emitter.constant(isWrapped)}(${input})`);
      const converted = emitter.convert(encode, input);
      emitter.failIf(js`${converted} === undefined`);
      const written = emitter.encode(wire, converted);
      if (emitter.settings.storage) emitter.convert(decode, converted);
      return written;
    },
  };
  return node;
}

/** Makes `t.codec`. */
export function codec<const S extends TypeLike, T>(wire: S, converters: Codec<Infer<S>, T>): Type<T> {
  return defineType((scope) => {
    const { decode, encode, schema } = converters as Partial<Codec<unknown, unknown>>;
    if (typeof decode !== 'function' || typeof encode !== 'function')
      return scope.fault('a codec needs both functions: { decode, encode }.');
    // An object with methods of its own may serve as a codec.
    const settings = isPlainObject(converters)
      ? Object.entries(converters).filter(([, each]) => typeof each !== 'function')
      : [];
    for (const fault of optionFaults('t.codec', Object.fromEntries(settings), {
      decode: FUNCTION,
      encode: FUNCTION,
      schema: KEYWORDS,
    }))
      scope.fault(fault);
    return codecNode(scope.resolve(wire), { decode, encode, schema });
  });
}
