import { jsonNode } from './json.js';
import type { TypeNode } from './node.js';
import { defineType, type Type } from './type.js';

/** `t.unknown`. */
export const unknown: Type<unknown> = defineType((scope) => {
  const json = jsonNode(true, true);
  const node: TypeNode = {
    ...json,
    name: 'Unknown',
    members: (step) => [{ keys: [step], node }],
    encode: (value, encoder) => scope.undeclared.encode(value, encoder) ?? null,
    emitEncode: (emitter, input) => emitter.plainly('encode', node, input),
  };
  return node;
});
