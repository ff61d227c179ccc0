import { concat, js, type Code } from '../compile/code.js';
import type { Compilable, Emitter } from '../compile/emitter.js';
import { findTag } from '../json/find-tag.js';
import { isPlainObject } from '../values/shapes.js';
import type { TypeNode } from './node.js';
import type { Case } from './tagging.js';

type Emitters = Omit<Compilable, 'decode' | 'encode'>;

/** Generated code for a tagged type whose tag sits beside the fields: a switch that calls the case's own code. */
export function emittersOfTagged(node: TypeNode, cases: readonly Case[], tag: string): Emitters {
  const emitSwitch = (
    emitter: Emitter,
    selector: Code,
    labelsOf: (each: Case) => Code[],
    body: (inner: TypeNode) => Code,
    otherwise: () => Code,
  ): Code => {
    const result = emitter.local(js`undefined`);
    emitter.block(js`switch (${selector})`, () => {
      for (const each of cases) {
        const labels = labelsOf(each);
        if (labels.length === 0) continue;
        emitter.block(
          labels.reduce((head, label) => js`${head}case ${label}: `, js``),
          () => {
            emitter.line(js`${result} = ${body(each.node)}; break;`);
          },
        );
      }
      emitter.block(js`default:`, () => {
        emitter.line(js`${result} = ${otherwise()};`);
      });
    });
    return result;
  };
  const byTag = (each: Case): Code[] => each.names.map((name) => js`${name}`);
  const emitWrite = (
    emitter: Emitter,
    input: Code,
    body: (inner: TypeNode) => Code,
    otherwise: () => Code,
  ): Code => {
    const written = node.classes?.() ?? [];
    // A class that several cases write is left to the plain encoder, which tries each.
    const byClass = (each: Case): Code[] =>
      (each.node.classes?.() ?? [])
        .filter((type) => written.indexOf(type) === written.lastIndexOf(type))
        .map((type) => emitter.constant(type.prototype));
    const prototype = js`typeof ${input} === 'object' && ${input} !== null && Object.getPrototypeOf(${input})`;
    return emitSwitch(emitter, prototype, byClass, body, otherwise);
  };
  return {
    emitDecode(emitter, input) {
      const name = js`${emitter.constant(isPlainObject)}(${input}) && ${input}[${tag}]`;
      const otherwise = (): Code => emitter.plainly('decode', node, input);
      return emitSwitch(emitter, name, byTag, (inner) => emitter.decode(inner, input), otherwise);
    },
    emitRead(emitter) {
      const name = js`${emitter.constant(findTag)}(s, p, ${emitter.depth}, ${tag})`;
      const otherwise = (): Code => emitter.decode(node, emitter.readTree());
      return emitSwitch(emitter, name, byTag, (inner) => emitter.read(inner), otherwise);
    },
    emitEncode(emitter, input) {
      const otherwise = (): Code => emitter.plainly('encode', node, input);
      return emitWrite(emitter, input, (inner) => emitter.encode(inner, input), otherwise);
    },
    emitText(emitter, input) {
      const otherwise = (): Code => emitter.plainText(node, input);
      return [emitWrite(emitter, input, (inner) => concat(emitter.text(inner, input)), otherwise)];
    },
  };
}
