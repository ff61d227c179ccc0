import { concat, js, type Code } from '../../compile/code.js';
import { emitContainer, emitMembers } from '../../compile/emit-members.js';
import type { Emitter } from '../../compile/emitter.js';
import { isList } from '../../values/shapes.js';
import type { Decoder } from '../../walk/decoder.js';
import { FAIL } from '../../walk/fail.js';
import type { TypeNode } from '../node.js';
import { splitterFor } from './commas.js';

/** Whether a form's value is a whole list as JSON text. Free text that starts with a bracket is still one item. */
export function isEmbeddedList(value: unknown, item: TypeNode, decoder: Decoder): value is string {
  return !item.takesAnyText && decoder.isEmbedded(value, '[');
}

function emitItems(emitter: Emitter, input: Code, body: (item: Code, index: Code) => void): void {
  const index = emitter.name();
  emitter.inside(() => {
    emitter.block(js`for (let ${index} = 0; ${index} < ${input}.length; ${index}++)`, () => {
      const item = emitter.local(js`${input}[${index}]`);
      emitter.failIf(js`${item} === undefined`);
      body(item, index);
    });
  });
}

/** The items of a form's value, if none of them may be JSON text or hold several. */
function plainItems(value: unknown, isFreeText: boolean): readonly unknown[] | undefined {
  const items = isList(value) ? value : [value];
  return items.every((item) => typeof item === 'string' && (isFreeText || !/[,[]/.test(item)))
    ? items
    : undefined;
}

/** The node of `[item]`. */
export function listNode(item: TypeNode): TypeNode {
  const split = splitterFor(item);
  const emitMap = (mode: 'decode' | 'encode', emitter: Emitter, input: Code): Code => {
    emitter.failIf(js`!Array.isArray(${input})`);
    const list = emitter.local(js`new Array(${input}.length)`);
    emitItems(emitter, input, (value, index) => {
      emitter.line(js`${list}[${index}] = ${emitter[mode](item, value)};`);
    });
    return list;
  };
  const node: TypeNode = {
    name: `${item.name}List`,
    kind: 'list',
    item,
    children: () => [item],
    // An index leads to an item. Any other step leads through the list into its items, as in a Mongo path.
    members: (step) => (/^\d+$/.test(step) ? [{ keys: [step], node: item }] : (item.members?.(step) ?? [])),
    withItem: listNode,
    decode(value, decoder) {
      if (isEmbeddedList(value, item, decoder)) return decoder.embedded(value, node);
      const list: unknown[] = [];
      return decoder.items(value, split, (each, index) => (list[list.length] = decoder.at(index, item, each)))
        ? list
        : FAIL;
    },
    encode: (value, encoder) =>
      isList(value) ? encoder.items(value, value, () => item) : encoder.wrongType('list', value),
    schema: (builder) => ({ type: 'array', items: item.schema(builder) }),

    emitDecode(emitter, input) {
      if (!emitter.isForm) return emitMap('decode', emitter, input);
      const items = emitter.local(
        js`${emitter.constant(plainItems)}(${input}, ${item.takesAnyText === true})`,
      );
      const isPlain = js`${items} !== undefined`;
      return emitter.attemptIf('decode', node, input, isPlain, () => emitMap('decode', emitter, items));
    },
    emitEncode: (emitter, input) => emitMap('encode', emitter, input),
    emitRead: (emitter) =>
      emitContainer(emitter, node, '[', () => {
        const list = emitter.local(js`[]`);
        emitMembers(emitter, '[', () => {
          emitter.line(js`${list}.push(${emitter.read(item)});`);
        });
        return list;
      }),
    emitText(emitter, input) {
      emitter.failIf(js`!Array.isArray(${input})`);
      const text = emitter.local(js`''`);
      emitItems(emitter, input, (value, index) => {
        const pieces = emitter.text(item, value);
        emitter.line(js`${text} += ${index} === 0 ? ${concat(pieces)} : ${concat([',', ...pieces])};`);
      });
      return ['[', text, ']'];
    },
  };
  return node;
}
