import { join, js, type Code } from '../../compile/code.js';
import type { Emitters } from '../../compile/compilable.js';
import { emitMembers } from '../../compile/emit-members.js';
import type { Emitter } from '../../compile/emitter.js';
import type { TypeNode } from '../node.js';

/**
 * Generated code for a tuple.
 *
 * @param restAt - Which of the parts repeats, or -1.
 */
export function emittersOfTuple(node: TypeNode, parts: readonly TypeNode[], restAt: number): Emitters {
  const head = restAt < 0 ? parts : parts.slice(0, restAt);
  const [repeated, ...tail] = parts.slice(head.length);
  const least = head.length + tail.length;

  const emitMap = (mode: 'decode' | 'encode', emitter: Emitter, input: Code): Code => {
    emitter.failIf(js`!Array.isArray(${input}) || ${input}.length ${repeated ? js`<` : js`!==`} ${least}`);
    const convert = (part: TypeNode, index: Code | number): Code => {
      const item = emitter.local(js`${input}[${index}]`);
      emitter.failIf(js`${item} === undefined`);
      return emitter[mode](part, item);
    };
    return emitter.inside(() => {
      const tuple = emitter.local(js`[${join(head.map(convert), js`, `)}]`);
      if (repeated === undefined) return tuple;
      const index = emitter.name();
      emitter.block(
        js`for (let ${index} = ${head.length}; ${index} < ${input}.length - ${tail.length}; ${index}++)`,
        () => {
          emitter.line(js`${tuple}.push(${convert(repeated, index)});`);
        },
      );
      for (const part of tail) emitter.line(js`${tuple}.push(${convert(part, js`${tuple}.length`)});`);
      return tuple;
    });
  };

  return {
    emitDecode: (emitter, input) =>
      emitter.isForm ? emitter.plainly('decode', node, input) : emitMap('decode', emitter, input),
    emitEncode: (emitter, input) => emitMap('encode', emitter, input),
    emitRead(emitter) {
      // The type of an item after a rest is known only once the list has ended.
      if (tail.length > 0) return emitter.decode(node, emitter.readTree());
      return emitMembers(emitter, node, '[', (loop) => {
        const [values, count] = [head.map(() => emitter.local(js`undefined`)), emitter.local(js`0`)];
        const more = repeated && emitter.local(js`[]`);
        loop(() => {
          emitter.block(js`switch (${count}++)`, () => {
            for (const [index, part] of head.entries()) {
              emitter.block(js`case ${index}:`, () => {
                emitter.line(js`${values[index] as Code} = ${emitter.read(part)}; break;`);
              });
            }
            emitter.block(js`default:`, () => {
              emitter.line(repeated && more ? js`${more}.push(${emitter.read(repeated)});` : js`return F;`);
            });
          });
        });
        emitter.failIf(js`${count} < ${least}`);
        return emitter.local(js`[${join(more ? [...values, js`...${more}`] : values, js`, `)}]`);
      });
    },
  };
}
