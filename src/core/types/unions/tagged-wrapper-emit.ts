import { js, type Code } from '../../compile/code.js';
import type { Emitters } from '../../compile/compilable.js';
import { emitKeys, emitSkip } from '../../compile/emit-keys.js';
import { loopOver } from '../../compile/emit-members.js';
import type { Emitter } from '../../compile/emitter.js';
import { findTag, firstKey } from '../../json/read/find-tag.js';
import { isPlainObject, type Dictionary } from '../../values/shapes.js';
import type { TypeNode } from '../node.js';
import type { Case } from './tag-layouts.js';
import { byTag, emitByClass, emitSwitch } from './tagged-emit.js';

/** How the cases of a tagged type are wrapped. With no `tag`, the case's name is the one key. */
export interface Wrapping {
  readonly tag: string | undefined;
  readonly content: string | undefined;
  readonly unknown: 'strip' | 'reject' | undefined;
}

/** The key of an object that has exactly one. */
function onlyKeyOf(object: Dictionary): string | undefined {
  const keys = Object.keys(object);
  return keys.length === 1 ? keys[0] : undefined;
}

/** Generated code for a tagged type that keeps the value of its case under a key. */
export function emittersOfWrapped(
  node: TypeNode,
  cases: readonly Case[],
  { tag, content, unknown }: Wrapping,
): Emitters {
  if (
    [tag, content, ...cases.flatMap(({ names }) => names)].some(
      (key) => key !== undefined && key in Object.prototype,
    )
  )
    return {};
  const isStrict = ({ settings }: Emitter): boolean => (unknown ?? settings.unknown) === 'reject';
  const emitWrapped = (emitter: Emitter, input: Code, { names: [name], node: inner }: Case): Code => {
    const value = emitter.inside(() => emitter.encode(inner, input));
    return tag === undefined || content === undefined
      ? js`{ ${name}: ${value} }`
      : js`{ ${tag}: ${name}, ${content}: ${value} }`;
  };
  return {
    emitDecode(emitter, input) {
      const named = tag === undefined ? js`${emitter.constant(onlyKeyOf)}(${input})` : js`${input}[${tag}]`;
      const isExact = tag !== undefined && isStrict(emitter) ? js`Object.keys(${input}).length === 2` : true;
      const name = emitter.local(
        js`${!emitter.isForm} && ${emitter.constant(isPlainObject)}(${input}) && ${isExact} && ${named}`,
      );
      const decode = ({ node: inner }: Case): Code => {
        const value = emitter.local(js`${input}[${content ?? name}]`);
        emitter.failIf(js`${value} === undefined`);
        return emitter.inside(() => emitter.decode(inner, value));
      };
      return emitSwitch(emitter, name, cases, byTag, decode, () => emitter.plainly('decode', node, input));
    },
    emitRead(emitter) {
      const name =
        tag === undefined
          ? js`${emitter.constant(firstKey)}(s, p)`
          : js`${emitter.constant(findTag)}(s, p, ${emitter.depth}, ${tag})`;
      const read = ({ names, node: inner }: Case): Code => {
        const value = emitter.local(js`F`);
        emitKeys(emitter, loopOver(emitter, '{'), {
          keys: tag === undefined || content === undefined ? names : [tag, content],
          known(key) {
            if (key === tag) {
              emitSkip(emitter);
              return;
            }
            emitter.failIf(js`${value} !== F`);
            emitter.line(js`${value} = ${emitter.read(inner)};`);
          },
          others: tag === undefined || isStrict(emitter) ? 'reject' : 'skip',
        });
        emitter.failIf(js`${value} === F`);
        return value;
      };
      return emitSwitch(emitter, name, cases, byTag, read, () => emitter.decode(node, emitter.readTree()));
    },
    emitEncode: (emitter, input) =>
      emitByClass(
        emitter,
        node,
        cases,
        input,
        (each) => emitWrapped(emitter, input, each),
        () => emitter.plainly('encode', node, input),
      ),
  };
}
