import type { Encodable } from '../../walk/encoder.js';
import type { TypeNode } from '../node.js';
import { jsonNode } from './json.js';

/** The node of `t.unknown`, which leaves writing to `undeclared`. */
export function unknownNode(undeclared: Encodable): TypeNode {
  const node: TypeNode = {
    ...jsonNode(true, true),
    name: 'Unknown',
    builtIn: 'unknown',
    members: (step) => [{ keys: [step], node }],
    encode: (value, encoder) => undeclared.encode(value, encoder) ?? null,
    emitEncode: (emitter, input) => emitter.plainly('encode', node, input),
  };
  return node;
}
