import { js } from '../compile/code.js';
import { ALSE, TRUE } from '../json/structure.js';
import type { TypeNode } from './node.js';
import { orText } from './numeric.js';
import type { Scope } from './scope.js';

const WORDS = new Map(
  Object.entries({ true: true, false: false, 1: true, 0: false, yes: true, no: false, on: true, off: false }),
);

export function booleanFromText(text: string): boolean | undefined {
  return text.length > 5 ? undefined : WORDS.get(text.toLowerCase());
}

export function booleanNode({ coerce }: Scope): TypeNode {
  const node: TypeNode = {
    name: 'Boolean',
    kind: 'other',
    decode(value, decoder) {
      if (typeof value === 'boolean') return value;
      const read = typeof value === 'string' && (coerce || decoder.form) ? booleanFromText(value) : undefined;
      return read ?? decoder.wrongType('boolean', value);
    },
    encode: (value, encoder) => (typeof value === 'boolean' ? value : encoder.wrongType('boolean', value)),
    schema: (builder) => orText({ type: 'boolean' }, coerce, builder, { enum: [...WORDS.keys()] }),
    emitDecode: (emitter, input) => emitter.passIf('decode', node, input, js`typeof ${input} === 'boolean'`),
    emitRead: (emitter) =>
      emitter.attempt(
        'read',
        node,
        undefined,
        js`view.getInt32(p, true) === ${TRUE} ? (s.next = p + 4, true) : view.getUint8(p) === 102 && view.getInt32(p + 1, true) === ${ALSE} ? (s.next = p + 5, false) : undefined`,
      ),
    emitEncode: (emitter, input) => emitter.passIf('encode', node, input, js`typeof ${input} === 'boolean'`),
    emitText: (emitter, input) => [js`(${emitter.encode(node, input)} ? 'true' : 'false')`],
  };
  return node;
}
