import { js, type Code } from '../../compile/code.js';
import type { Emitters } from '../../compile/compilable.js';
import { writersFrom } from '../../compile/emit-choice.js';
import type { Emitter } from '../../compile/emitter.js';
import { findTag } from '../../json/read/find-tag.js';
import { isPlainObject } from '../../values/shapes.js';
import type { TypeNode } from '../node.js';
import type { Case } from './tag-layouts.js';

/** Writes a switch with a branch for each case that has labels. */
export function emitSwitch(
  emitter: Emitter,
  selector: Code,
  cases: readonly Case[],
  labelsOf: (each: Case) => Code[],
  body: (each: Case) => Code,
  otherwise: () => Code,
): Code {
  const result = emitter.local(js`undefined`);
  emitter.block(js`switch (${selector})`, () => {
    for (const each of cases) {
      const labels = labelsOf(each);
      if (labels.length === 0) continue;
      emitter.block(
        labels.reduce((head, label) => js`${head}case ${label}: `, js``),
        () => {
          emitter.line(js`${result} = ${body(each)}; break;`);
        },
      );
    }
    emitter.block(js`default:`, () => {
      emitter.line(js`${result} = ${otherwise()};`);
    });
  });
  return result;
}

/** The labels for a switch on the tag. */
export const byTag = (each: Case): Code[] => each.names.map((name) => js`${name}`);

/** Writes a switch on the class of an instance. A class that several cases write is left to the plain encoder, which tries each. */
export function emitByClass(
  emitter: Emitter,
  node: TypeNode,
  cases: readonly Case[],
  input: Code,
  body: (each: Case) => Code,
  otherwise: () => Code,
): Code {
  const written = node.classes?.() ?? [];
  const labelsOf = (each: Case): Code[] =>
    (each.node.classes?.() ?? [])
      .filter((type) => written.indexOf(type) === written.lastIndexOf(type))
      .map((type) => emitter.constant(type.prototype));
  const prototype = js`typeof ${input} === 'object' && ${input} !== null && Object.getPrototypeOf(${input})`;
  return emitSwitch(emitter, prototype, cases, labelsOf, body, otherwise);
}

/** Generated code for a tagged type whose tag sits beside the fields: a switch that calls the case's own code. */
export function emittersOfTagged(node: TypeNode, cases: readonly Case[], tag: string): Emitters {
  return {
    emitDecode(emitter, input) {
      const name = js`${emitter.constant(isPlainObject)}(${input}) && ${input}[${tag}]`;
      return emitSwitch(
        emitter,
        name,
        cases,
        byTag,
        (each) => emitter.decode(each.node, input),
        () => emitter.plainly('decode', node, input),
      );
    },
    emitRead(emitter) {
      const name = js`${emitter.constant(findTag)}(s, p, ${emitter.depth}, ${tag})`;
      return emitSwitch(
        emitter,
        name,
        cases,
        byTag,
        (each) => emitter.read(each.node),
        () => emitter.decode(node, emitter.readTree()),
      );
    },
    ...writersFrom(node, (emitter, input, write, plainly) =>
      emitByClass(emitter, node, cases, input, (each) => write(each.node), plainly),
    ),
  };
}
