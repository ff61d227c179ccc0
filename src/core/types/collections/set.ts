import { js, type Code } from '../../compile/code.js';
import type { Emitter } from '../../compile/emitter.js';
import { isList, isSet } from '../../values/shapes.js';
import { FAIL } from '../../walk/fail.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';
import { defineType, type Infer, type Type, type TypeLike } from '../type.js';
import { splitterFor } from './commas.js';
import { repeatsIn } from './duplicates.js';
import { isEmbeddedList, listNode } from './list.js';

/** @param indexes - The index of each item as it was sent. */
function hasNoEqualObjects(
  items: readonly unknown[],
  node: TypeNode,
  indexes: readonly number[],
  walk: Walk,
): boolean {
  if (!items.some((each) => typeof each === 'object')) return true;
  let passed = true;
  for (const [index, first] of repeatsIn(items, () => node)) {
    walk.reportAt([indexes[index] ?? index], 'not_unique', { firstIndex: indexes[first] ?? first });
    passed = false;
  }
  return passed;
}

function setNode(item: TypeNode): TypeNode {
  const list = listNode(item);
  const areDistinct = (items: readonly unknown[]): boolean =>
    !items.some((each) => typeof each === 'object') || repeatsIn(items, () => item).next().done === true;
  const emitSet = (emitter: Emitter, items: Code): Code => {
    const [made, each] = [emitter.local(js`new Set()`), emitter.name()];
    emitter.line(js`for (const ${each} of ${items}) ${made}.add(${each});`);
    emitter.failIf(js`${made}.size !== ${items}.length`);
    if (!emitter.settings.storage && item.kind !== 'string' && item.kind !== 'number')
      emitter.failIf(js`!${emitter.constant(areDistinct)}(${items})`);
    return made;
  };
  const emitList = (emitter: Emitter, input: Code): Code => {
    emitter.failIf(js`!${emitter.constant(isSet)}(${input}) && !Array.isArray(${input})`);
    return emitter.local(js`[...(Array.isArray(${input}) ? new Set(${input}) : ${input})]`);
  };
  const split = splitterFor(item);
  const node: TypeNode = {
    ...list,
    name: `${item.name}Set`,
    kind: 'set',
    withItem: setNode,
    decode(value, decoder) {
      if (isEmbeddedList(value, item, decoder)) return decoder.embedded(value, node);
      const indexes = new Map<unknown, number>();
      let passed = decoder.items(value, split, (each, index) => {
        const decoded = decoder.at(index, item, each);
        if (decoded === FAIL) return FAIL;
        const firstIndex = indexes.get(decoded);
        // A Set would drop the repeat without a word.
        return firstIndex === undefined
          ? indexes.set(decoded, index)
          : decoder.reportAt([index], 'not_unique', { firstIndex });
      });
      const items = [...indexes.keys()];
      // A Set does keep two equal objects. Input may not have them, but stored data that does loses nothing.
      // Items that differ only in what the server hides reach a client as equal ones.
      if (!decoder.settings.storage && decoder.settings.side === 'server')
        passed = hasNoEqualObjects(items, item, [...indexes.values()], decoder) && passed;
      return passed ? new Set(items) : FAIL;
    },
    encode(value, encoder) {
      if (!isSet(value) && !isList(value)) return encoder.wrongType('Set', value);
      const items = [...new Set(value)];
      const list = encoder.items(value, items, () => item);
      if (encoder.purpose === 'write' || !isList(list)) return list;
      if (encoder.purpose === 'compare') return new Set(list);
      return hasNoEqualObjects(items, item, [...items.keys()], encoder) ? list : FAIL;
    },
    schema: (builder) => ({
      type: 'array',
      items: item.schema(builder),
      ...((['string', 'number', 'bigint', 'decimal'].includes(item.kind) ||
        (builder.io === 'input' && !builder.settings.storage)) && { uniqueItems: true }),
    }),
    emitDecode: (emitter, input) => emitSet(emitter, emitter.decode(list, input)),
    emitRead: (emitter) => emitSet(emitter, emitter.read(list)),
    emitEncode: (emitter, input) => emitter.encode(list, emitList(emitter, input)),
    emitText: (emitter, input) => emitter.text(list, emitList(emitter, input)),
  };
  return node;
}

/** Makes `t.set`. */
export function set<const S extends TypeLike>(item: S): Type<Set<Infer<S>>> {
  return defineType((scope) => setNode(scope.resolve(item)));
}
