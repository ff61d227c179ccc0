import type { JsonSchema, SchemaBuilder } from '../../schema/schema-builder.js';
import { getKey } from '../../values/keys.js';
import type { Dictionary } from '../../values/shapes.js';
import type { Decoder } from '../../walk/decoder.js';
import type { TypeNode } from '../node.js';

/** One type, and every name that selects it. The first name is written. */
export interface Case {
  readonly names: readonly [string, ...string[]];
  readonly node: TypeNode;
}

/** Where a tagged type keeps the name of its case, and where the case's value. */
export interface Tagging {
  /** The keys from the tagged object down to the value of the case `name`. */
  valuePath(name: string): readonly string[];
  /** The key that holds the name, unless the name is itself the key. */
  readonly tag: string | undefined;
  /** The name as it was sent, of any type; undefined if there is none. */
  nameIn(input: Dictionary, names: readonly string[]): unknown;
  decode(input: Dictionary, name: string, node: TypeNode, decoder: Decoder): unknown;
  wrap(name: string, value: unknown): unknown;
  schema(name: string, value: JsonSchema, builder: SchemaBuilder): JsonSchema;
}

function decodeContent(
  input: Dictionary,
  key: string,
  allowed: string[],
  node: TypeNode,
  decoder: Decoder,
  isStrict: boolean,
): unknown {
  const content = getKey(input, key);
  let result =
    content === undefined ? decoder.reportAt([key], 'missing', {}) : decoder.at(key, node, content);
  for (const other of isStrict ? Object.keys(input) : []) {
    if (allowed.includes(other) || input[other] === undefined || (other === '_id' && decoder.isAtDocument))
      continue;
    result = decoder.unknownKey([other], other, allowed);
  }
  return result;
}

/** `{ type: 'card', number: … }`. The case's own model reads and writes the tag. */
function beside(tag: string): Tagging {
  return {
    tag,
    valuePath: () => [],
    nameIn: (input) => getKey(input, tag),
    decode: (input, _, node, decoder) => node.decode(input, decoder),
    wrap: (_, value) => value,
    schema: (_, value) => value,
  };
}

/** `{ type: 'card', data: { number: … } }` */
function adjacent(tag: string, content: string, unknown: 'strip' | 'reject' | undefined): Tagging {
  return {
    tag,
    valuePath: () => [content],
    nameIn: (input) => getKey(input, tag),
    decode: (input, _, node, decoder) =>
      decodeContent(
        input,
        content,
        [tag, content],
        node,
        decoder,
        (unknown ?? decoder.settings.unknown) === 'reject',
      ),
    wrap: (name, value) => ({ [tag]: name, [content]: value }),
    schema: (name, value, { settings }) => ({
      type: 'object',
      properties: { [tag]: { type: 'string', const: name }, [content]: value },
      required: [tag, content],
      ...((unknown ?? settings.unknown) === 'reject' && { additionalProperties: false }),
    }),
  };
}

/** `{ card: { number: … } }`. A second key is refused whatever the options say, as it may be a second case. */
const external: Tagging = {
  tag: undefined,
  valuePath: (name) => [name],
  nameIn(input, names) {
    const keys = Object.keys(input).filter((key) => input[key] !== undefined);
    return keys.find((key) => names.includes(key)) ?? keys.find((key) => key !== '_id') ?? keys[0];
  },
  decode: (input, name, node, decoder) => decodeContent(input, name, [name], node, decoder, true),
  wrap: (name, value) => ({ [name]: value }),
  schema: (name, value) => ({
    type: 'object',
    properties: { [name]: value },
    required: [name],
    additionalProperties: false,
  }),
};

/**
 * The layout that the options `tag` and `content` ask for.
 *
 * @param unknown - The base class's own rule for unknown keys, if it has one.
 */
export function taggingFor(
  tag: string | undefined,
  content: string | undefined,
  unknown?: 'strip' | 'reject',
): Tagging {
  return tag === undefined ? external : content === undefined ? beside(tag) : adjacent(tag, content, unknown);
}
