import { inlined } from '../../schema/rewrite.js';
import { setKey } from '../../values/keys.js';
import { shownOf } from '../../values/relations.js';
import { isDate, isMap, isPlainObject, type Dictionary } from '../../values/shapes.js';
import { FAIL } from '../../walk/fail.js';
import { hasParts, type TypeNode } from '../node.js';
import { defineType, type Infer, type Type, type TypeLike } from '../type.js';
import { repeatsIn } from './duplicates.js';
import { emittersOfMap } from './map-emit.js';
import { hasScalarItems } from './record.js';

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
      const [text = {}] = [names, names.anyOf]
        .flat()
        .map((option) => (isPlainObject(option) ? inlined(option, builder.definitions) : option))
        .filter((option) => isPlainObject(option) && option.type === 'string');
      return {
        type: 'object',
        ...(Object.keys(text as Dictionary).length > 1 && { propertyNames: text }),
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
