import { js, type Code } from '../../compile/code.js';
import type { Emitters } from '../../compile/compilable.js';
import { emitContainer, emitMembers } from '../../compile/emit-members.js';
import type { Emitter } from '../../compile/emitter.js';
import { inlined } from '../../schema/rewrite.js';
import { mayBeIndex, setKey } from '../../values/keys.js';
import { shownOf, withholderOf } from '../../values/relations.js';
import { type Dictionary, isDate, isList, isMap, isPlainObject } from '../../values/shapes.js';
import { FAIL } from '../../walk/fail.js';
import { hasParts, leavesChecks, type TypeNode } from '../node.js';
import { stringNode } from '../scalars/string.js';
import { defineType, type Infer, type Type, type TypeLike } from '../type.js';
import { repeatsIn } from './duplicates.js';
import { emitEntries, emitKeyCheck, emitReadKey, emitStore, hasScalarItems } from './record.js';

/** A dictionary whose keys have a type of their own. */
export interface MapNode extends TypeNode {
  readonly key: TypeNode;
}

/** The type of a map's keys. A record has none. */
export function keyNodeOf(node: TypeNode): TypeNode | undefined {
  return (node as Partial<MapNode>).key;
}

function mapNode(key: TypeNode, item: TypeNode): MapNode {
  const node: MapNode = {
    name: `${item.name}Map`,
    kind: 'dictionary',
    isDictionary: true,
    key,
    item,
    children: () => [key, item],
    members: (step) => [{ keys: [step], node: item }],
    withItem: (changed) => mapNode(key, changed),
    takesKey: () => hasScalarItems(item),
    decode(value, decoder) {
      if (decoder.isEmbedded(value, '{')) return decoder.embedded(value, node);
      const input = decoder.object(value);
      if (input === undefined) return FAIL;
      const map = new Map<unknown, unknown>();
      const seen = new Set<unknown>();
      let failed = false;
      for (const text of Object.keys(input)) {
        if (decoder.isAbsent(input[text], item, false)) continue;
        let decodedKey = decoder.at(text, key, text);
        const identity = isDate(decodedKey) ? Number(decodedKey) : decodedKey;
        // "1" and "1.0" are two keys in JSON, and would be one here.
        if (decodedKey !== FAIL && seen.size === seen.add(identity).size)
          decodedKey = decoder.reportAt([text], 'duplicate_key', {});
        const decoded = decoder.at(text, item, input[text]);
        failed ||= decodedKey === FAIL || decoded === FAIL;
        map.set(decodedKey, decoded);
      }
      if (failed) return FAIL;
      if (decoder.settings.storage || key.kind === 'date') return map;
      if (![...map.keys()].some((each) => typeof each === 'object')) return map;
      // Keys that are objects once read can be equal too, as two ObjectIds are whose text differs only in case.
      const texts = Object.keys(input).filter((text) => !decoder.isAbsent(input[text], item, false));
      const repeats = [...repeatsIn([...map.keys()], () => key)];
      for (const [index] of repeats) decoder.reportAt(texts.slice(index, index + 1), 'duplicate_key', {});
      return repeats.length > 0 ? FAIL : map;
    },
    encode(value, encoder) {
      const shown = shownOf(value, encoder);
      const entries = isMap(shown) ? shown : isPlainObject(shown) ? Object.entries(shown) : undefined;
      if (entries === undefined) return encoder.wrongType('Map', value);
      encoder.enter(value);
      const object: Dictionary = {};
      let failed = false;
      for (const [instanceKey, each] of entries) {
        const wire = key.encode(instanceKey, encoder);
        failed ||= wire === FAIL;
        if (wire === FAIL || each === undefined) continue;
        const text = String(wire);
        const encoded = Object.hasOwn(object, text)
          ? encoder.reportAt([text], 'duplicate_key', {})
          : encoder.at(text, item, each);
        failed ||= encoded === FAIL;
        setKey(object, text, encoded);
      }
      return Object.keys(object).every((text) => encoder.allowsKey(text, object)) && !failed ? object : FAIL;
    },
    schema(builder) {
      const names = key.schema(builder);
      const options = [names, names.anyOf]
        .flat()
        .filter(isPlainObject)
        .map((option) => inlined(option, builder.definitions));
      // The members of an enum of numbers or booleans are keys as text.
      const values = options.map((each) => ('const' in each ? [each.const] : each.enum)).find(isList);
      const text = values?.some((value) => typeof value !== 'string')
        ? { type: 'string', enum: values.map(String) }
        : (options.find(({ type }) => type === 'string') ?? {});
      return {
        type: 'object',
        ...(Object.keys(text).length > 1 && { propertyNames: text }),
        additionalProperties: item.schema(builder),
      };
    },
  };
  return Object.assign(node, emittersOfMap(node, key, item));
}

/** Makes `t.map`. */
export function map<const K extends TypeLike, const V extends TypeLike>(
  key: K,
  value: V,
): Type<Map<Infer<K>, Infer<V>>> {
  return defineType((scope) => {
    const keyNode = scope.resolveKey(key);
    if (hasParts(keyNode.kind) || keyNode.takesNull) {
      return scope.fault(
        `a map's key must be text outside, and ${keyNode.name} is not. Use a list of tuples.`,
      );
    }
    return mapNode(keyNode, scope.resolve(value));
  });
}

/** The entries in the order in which an object would list their keys. */
function inObjectOrder(map: Map<string, unknown>): Map<string, unknown> {
  return new Map(Object.entries(Object.fromEntries(map)));
}

/** Generated code for a Map. Keys that are objects once read, such as dates, are left to the plain stages, which compare them by content. */
function emittersOfMap(node: TypeNode, key: TypeNode, item: TypeNode): Emitters {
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
