import { js, type Code } from '../../compile/code.js';
import type { Emitters } from '../../compile/compilable.js';
import { emitContainer, emitMembers } from '../../compile/emit-members.js';
import type { Emitter } from '../../compile/emitter.js';
import { mayBeIndex } from '../../values/keys.js';
import { withholderOf } from '../../values/relations.js';
import { isPlainObject } from '../../values/shapes.js';
import { leavesChecks, type TypeNode } from '../node.js';
import { stringNode } from '../scalars/string.js';
import { emitEntries, emitKeyCheck, emitReadKey, emitStore } from './record.js';

/** The entries in the order in which an object would list their keys. */
function inObjectOrder(map: Map<string, unknown>): Map<string, unknown> {
  return new Map(Object.entries(Object.fromEntries(map)));
}

/** Generated code for a Map. Keys that are objects once read, such as dates, are left to the plain stages, which compare them by content. */
export function emittersOfMap(node: TypeNode, key: TypeNode, item: TypeNode): Emitters {
  if (!['string', 'number', 'bigint', 'decimal'].includes(key.kind) || leavesChecks(key)) return {};
  const emitSet = (emitter: Emitter, map: Code, text: Code, value: () => Code): void => {
    const [decoded, size] = [emitter.decode(key, text), emitter.local(js`${map}.size`)];
    emitter.failIf(js`${map}.set(${decoded}, ${value()}).size === ${size}`);
  };
  return {
    emitDecode(emitter, input) {
      const isPlain = js`${!emitter.isForm} && ${emitter.constant(isPlainObject)}(${input})`;
      return emitter.attemptIf('decode', node, input, isPlain, () => {
        const map = emitter.local(js`new Map()`);
        emitEntries(emitter, input, (text, value) => {
          emitSet(emitter, map, text, () => emitter.decode(item, value));
        });
        return map;
      });
    },
    emitRead: (emitter) =>
      emitContainer(emitter, node, '{', () => {
        const [texts, hasIndex] = [emitter.local(js`new Map()`), emitter.local(js`false`)];
        emitMembers(emitter, '{', () => {
          const [text, size] = [emitReadKey(emitter, item), emitter.local(js`${texts}.size`)];
          emitter.line(js`${hasIndex} ||= ${emitter.constant(mayBeIndex)}(${text});`);
          emitter.failIf(js`${texts}.set(${text}, ${emitter.read(item)}).size === ${size}`);
        });
        emitter.line(js`if (${hasIndex}) ${texts} = ${emitter.constant(inObjectOrder)}(${texts});`);
        if (key === stringNode) return texts;
        const [map, text, value] = [emitter.local(js`new Map()`), emitter.name(), emitter.name()];
        emitter.block(js`for (const [${text}, ${value}] of ${texts})`, () => {
          emitSet(emitter, map, text, () => value);
        });
        return map;
      }),
    emitEncode(emitter, input) {
      const isPlain = js`${input} instanceof Map && !${emitter.constant(withholderOf)}(${input})`;
      return emitter.attemptIf('encode', node, input, isPlain, () => {
        const [object, each, value] = [emitter.local(js`{}`), emitter.name(), emitter.name()];
        emitter.inside(() => {
          emitter.block(js`for (const [${each}, ${value}] of ${input})`, () => {
            const text = emitter.local(js`String(${emitter.encode(key, each)})`);
            emitKeyCheck(emitter, text);
            emitter.line(js`if (${value} === undefined) continue;`);
            emitter.failIf(js`Object.hasOwn(${object}, ${text})`);
            emitStore(emitter, object, text, emitter.encode(item, value));
          });
        });
        return object;
      });
    },
  };
}
