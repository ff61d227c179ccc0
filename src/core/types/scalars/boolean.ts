import { js } from '../../compile/code.js';
import { ALSE, TRUE } from '../../json/structure.js';
import { isList } from '../../values/shapes.js';
import { inAnyCase } from '../../values/text.js';
import type { TypeNode } from '../node.js';
import type { Scope } from '../scope.js';
import { orText } from './numeric.js';

const WORDS = new Map(
  Object.entries({ true: true, false: false, 1: true, 0: false, yes: true, no: false, on: true, off: false }),
);

/** The meaning of a word such as `yes`, `off` or `1`, in any case. */
export function booleanFromText(text: string): boolean | undefined {
  return text.length > 5 ? undefined : WORDS.get(text.toLowerCase());
}

/** A checkbox sends nothing when it is clear, so forms put a hidden input of the same name before it. */
function isTickedBox(value: unknown): boolean {
  if (!isList(value) || value.length !== 2) return false;
  const [hidden, box] = value.map((each) =>
    typeof each === 'string' ? each !== '' && booleanFromText(each) : undefined,
  );
  return hidden === false && box === true;
}

/** The words that {@link booleanFromText} reads as this value. */
export function wordsFor(value: boolean): string[] {
  return [...WORDS].filter(([, meaning]) => meaning === value).map(([word]) => word);
}

const BOOLEAN_PATTERN = `^(${[...WORDS.keys()].map(inAnyCase).join('|')})$`;

/** The node of `Boolean`. */
export function booleanNode({ coerce }: Scope): TypeNode {
  const node: TypeNode = {
    name: 'Boolean',
    builtIn: 'boolean',
    kind: 'other',
    decode(value, decoder) {
      if (typeof value === 'boolean') return value;
      if (decoder.form && isTickedBox(value)) return true;
      const read = typeof value === 'string' && (coerce || decoder.form) ? booleanFromText(value) : undefined;
      return read ?? decoder.wrongType('boolean', value);
    },
    encode(value, encoder) {
      if (typeof value === 'boolean') return value;
      const read = coerce && encoder.convertsText(value) ? booleanFromText(value) : undefined;
      return read ?? encoder.wrongType('boolean', value);
    },
    schema: (builder) => orText('boolean', BOOLEAN_PATTERN, coerce, builder),
    emitDecode(emitter, input) {
      if (!coerce && !emitter.isForm) return emitter.only(input, js`typeof ${input} === 'boolean'`);
      const read = js`${input} === 'true' || ${input} === true ? true : ${input} === 'false' || ${input} === false ? false : undefined`;
      return emitter.attempt('decode', node, input, read);
    },
    emitRead: (emitter) =>
      emitter.attemptRead(
        node,
        js`view.getInt32(p, true) === ${TRUE} ? (s.next = p + 4, true) : view.getUint8(p) === 102 && view.getInt32(p + 1, true) === ${ALSE} ? (s.next = p + 5, false) : undefined`,
      ),
    emitEncode: (emitter, input) => emitter.passIf('encode', node, input, js`typeof ${input} === 'boolean'`),
    emitText: (emitter, input) => [js`(${emitter.encode(node, input)} ? 'true' : 'false')`],
  };
  return node;
}
