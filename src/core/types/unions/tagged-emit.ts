import { allOf, join, js, type Code, type Hole } from '../../compile/code.js';
import type { Compilable, Emitters } from '../../compile/compilable.js';
import { writersFrom } from '../../compile/emit-choice.js';
import { emitKeys, emitSkip } from '../../compile/emit-keys.js';
import type { Emitter } from '../../compile/emitter.js';
import { findTag, firstKey } from '../../json/read/find-tag.js';
import { isPlainObject } from '../../values/shapes.js';
import { soleClasses, type TypeNode } from '../node.js';
import { isStrict, type Case, type Layout } from './tag-layouts.js';

/** The code of a tagged type that keeps the value of its case under a key, for a value that is known to be of this case. */
function wrapperOf(tagged: TypeNode, layout: Layout, { names, node }: Case): Compilable {
  const { tag, content } = layout;
  return {
    decode: (value, decoder) => tagged.decode(value, decoder),
    encode: (value, encoder) => tagged.encode(value, encoder),
    emitDecode(emitter, input) {
      const value = emitter.local(js`${input}[${content ?? js`Object.keys(${input})[0]`}]`);
      emitter.failIf(js`${value} === undefined`);
      return emitter.inside(() => emitter.decode(node, value));
    },
    emitRead(emitter) {
      const value = emitter.local(js`F`);
      emitKeys(emitter, {
        keys: tag === undefined || content === undefined ? names : [tag, content],
        known(key) {
          if (key === tag) {
            emitSkip(emitter);
            return;
          }
          emitter.failIf(js`${value} !== F`);
          emitter.line(js`${value} = ${emitter.read(node)};`);
        },
        others: isStrict(layout, emitter.settings) ? 'reject' : 'skip',
      });
      emitter.failIf(js`${value} === F`);
      return value;
    },
    emitEncode(emitter, input) {
      const value = emitter.inside(() => emitter.encode(node, input));
      return js`{ ${tag === undefined ? js`` : js`${tag}: ${names[0]}, `}${content ?? names[0]}: ${value} }`;
    },
  };
}

/** Generated code for a tagged type: a switch on the name, or on the class of an instance, that calls the case's own code. */
export function emittersOfTagged(node: TypeNode, cases: readonly Case[], layout: Layout): Emitters {
  const { tag, content } = layout;
  const keys = [tag, content, ...cases.flatMap(({ names }) => names)];
  if (node.wrapsCase && keys.some((key) => key !== undefined && key in Object.prototype)) return {};
  const emitSwitch = (
    emitter: Emitter,
    selector: Code,
    body: (part: Compilable) => Code,
    otherwise: () => Code,
    labelsOf: (each: Case) => readonly Hole[] = ({ names }) => names,
  ): Code => {
    const result = emitter.local(js`undefined`);
    emitter.block(js`switch (${selector})`, () => {
      for (const each of cases) {
        const labels = labelsOf(each);
        if (labels.length === 0) continue;
        emitter.block(js`case ${join(labels, js`: case `)}:`, () => {
          emitter.line(
            js`${result} = ${body(node.wrapsCase ? wrapperOf(node, layout, each) : each.node)}; break;`,
          );
        });
      }
      emitter.block(js`default:`, () => {
        emitter.line(js`${result} = ${otherwise()};`);
      });
    });
    return result;
  };
  return {
    emitDecode(emitter, input) {
      const plainly = (): Code => emitter.plainly('decode', node, input);
      if (node.wrapsCase && emitter.isForm) return plainly();
      const isExact = node.wrapsCase && isStrict(layout, emitter.settings);
      const name = allOf(
        js`${emitter.constant(isPlainObject)}(${input})`,
        isExact ? js`Object.keys(${input}).length === ${tag === undefined ? 1 : 2}` : true,
        tag === undefined ? js`Object.keys(${input})[0]` : js`${input}[${tag}]`,
      );
      return emitSwitch(emitter, name, (part) => emitter.decode(part, input), plainly);
    },
    emitRead(emitter) {
      const plainly = (): Code => emitter.decode(node, emitter.readTree());
      const name =
        tag === undefined
          ? js`${emitter.constant(firstKey)}(s, p)`
          : js`${emitter.constant(findTag)}(s, p, ${emitter.depth}, ${tag})`;
      return emitSwitch(emitter, name, (part) => emitter.read(part), plainly);
    },
    // A class that several cases write is left to the plain encoder, which tries each.
    ...writersFrom(node, (emitter, input, write, plainly) => {
      const prototype = js`typeof ${input} === 'object' && ${input} !== null && Object.getPrototypeOf(${input})`;
      return emitSwitch(emitter, prototype, write, plainly, (each) =>
        soleClasses(each.node, node).map((type) => emitter.constant(type.prototype)),
      );
    }),
  };
}
