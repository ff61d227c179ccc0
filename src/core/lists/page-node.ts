import { concat, js } from '../compile/code.js';
import { keyTreeOf } from '../models/key-tree.js';
import { plainField, type Field } from '../models/model.js';
import { newObjectNode } from '../models/nodes/new-object-node.js';
import { applyNaming } from '../options/naming.js';
import type { ModelScope } from '../resolve/model-scope.js';
import { listNode } from '../types/collections/list.js';
import { wrap, type TypeNode, type Wrapper } from '../types/node.js';
import { int } from '../types/scalars/number.js';
import { stringNode } from '../types/scalars/string.js';
import { processWide } from '../values/cache.js';
import { newNotes, type Notes } from '../values/notes.js';
import type { Class } from '../values/shapes.js';
import { itemReader, partial, trimmed } from './page-items.js';

/** A client picks the fields, so only this many choices get generated code. */
const MOST_COMPILED = 32;

/** The properties that the items of each page are written with. */
export const chosenFor = (): Notes<readonly string[]> => processWide('page-fields.1', () => newNotes());

/** The node of a `pageOf`. */
export interface PageNode extends TypeNode {
  /** The type of its items. */
  readonly listed: TypeNode;
}

/** Whether this very node is that of a `pageOf`. */
export const isPageNode = (node: TypeNode): node is PageNode => 'listed' in node;

/** Makes the node of `pageOf(type)`. */
export function pageNode(type: Class, pageClass: Class, scope: ModelScope): TypeNode {
  const [item, integer] = [scope.resolve(type), scope.resolve(int)];
  const name = `PageOf${item.name}`;
  const field = (property: string, node: TypeNode, isOptional: boolean): Field => ({
    ...plainField(property, node, [applyNaming(property, scope.representation.naming)]),
    isOptional,
  });
  const pageWith = (each: TypeNode): TypeNode => {
    const fields = [
      field('items', listNode(each), false),
      field('next', stringNode, true),
      field('total', integer, true),
    ];
    const traits = { secretNames: [], indexes: [], isCase: false, isFlat: true, isSpread: false };
    return newObjectNode(name, undefined, () => ({
      name,
      fields,
      keys: keyTreeOf(fields),
      reserved: new Map(),
      ...traits,
    }));
  };
  const whole = pageWith(item);
  const loose = partial(item);
  const open = pageWith({
    name: item.name,
    kind: item.kind,
    decode: itemReader(item),
    encode: (value, encoder) => item.encode(value, encoder),
    schema: (builder) => loose.schema(builder),
  });
  const chosen = chosenFor();
  const compiled = new Map<string, TypeNode>();
  const own: Wrapper & Pick<PageNode, 'listed'> = {
    listed: item,
    classes: () => [pageClass],
    decode: (value, decoder) => open.decode(value, decoder),
    encode(value, encoder) {
      const fields = encoder.purpose === 'write' ? chosen.get(value) : undefined;
      if (fields === undefined) return whole.encode(value, encoder);
      const key = JSON.stringify([...fields].sort());
      const page = compiled.get(key) ?? pageWith(trimmed(item, [...fields]));
      if (compiled.size < MOST_COMPILED) compiled.set(key, page);
      const { shortcuts } = encoder;
      if (!compiled.has(key)) encoder.shortcuts = undefined;
      try {
        return page.encode(value, encoder);
      } finally {
        encoder.shortcuts = shortcuts;
      }
    },
    schema: (builder) => open.schema(builder),
    emitDecode: (emitter, input) => emitter.plainly('decode', node, input),
    emitEncode(emitter, input) {
      const isWhole = js`!${emitter.constant(chosen)}.has(${input})`;
      return emitter.attemptIf('encode', node, input, isWhole, () => emitter.encode(whole, input));
    },
    emitText: (emitter, input) => [
      emitter.choose(
        js`${emitter.constant(chosen)}.has(${input})`,
        () => emitter.plainText(node, input),
        () => concat(emitter.text(whole, input)),
      ),
    ],
  };
  const node = wrap(whole, (changed) => changed, own);
  return node;
}
