import { concat, js, type Code, type Text } from '../../compile/code.js';
import { emitContainer, emitMembers } from '../../compile/emit-members.js';
import type { Emitter } from '../../compile/emitter.js';
import { readKey } from '../../json/read/read-key.js';
import { skipColon } from '../../json/structure.js';
import { mayBeIndex, needsCare, setKey } from '../../values/keys.js';
import { shownOf, withholderOf } from '../../values/relations.js';
import { isMap, isPlainObject, type Dictionary } from '../../values/shapes.js';
import { isOrdinaryKey } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { mapEntries } from '../../walk/map-entries.js';
import { hasParts, leavesChecks, type TypeNode } from '../node.js';
import { escapeJson } from '../scalars/string.js';
import { defineType, type Infer, type Type, type TypeLike } from '../type.js';

/** In a form, `a.b=1` is the key `a.b` of a dictionary whose values have no parts. */
export function hasScalarItems(item: TypeNode): boolean {
  return !hasParts(item.kind) && item.kind !== 'unknown';
}

/** Whether generated code may copy all the keys of the value. */
export function isCopyable(value: unknown): value is Dictionary {
  return isPlainObject(value) && !withholderOf(value);
}

/** Writes the loop over the entries of a plain object, passing over those that are undefined. */
export function emitEntries(emitter: Emitter, input: Code, body: (key: Code, value: Code) => void): void {
  const key = emitter.name();
  emitter.inside(() => {
    emitter.block(js`for (const ${key} of Object.keys(${input}))`, () => {
      const value = emitter.local(js`${input}[${key}]`);
      emitter.line(js`if (${value} === undefined) continue;`);
      body(key, value);
    });
  });
}

/** In MongoDB, gives up on a key that the plain encoder must look into. */
export function emitKeyCheck(emitter: Emitter, key: Code): void {
  if (emitter.settings.bson) emitter.failIf(js`!${emitter.constant(isOrdinaryKey)}(${key})`);
}

/** Writes the reading of the key at `p`, up to its value. */
export function emitReadKey(emitter: Emitter, item: TypeNode): Code {
  const key = emitter.local(js`${emitter.constant(readKey)}(s, p)`);
  // The plain decoder meets integer keys first, and async checks must be left in its order.
  if (leavesChecks(item)) emitter.failIf(js`${emitter.constant(mayBeIndex)}(${key})`);
  emitter.line(js`p = ${emitter.constant(skipColon)}(s, s.next);`);
  return key;
}

/** Writes the assignment of a key that came from data, and so may be `__proto__` or an integer. */
export function emitStore(emitter: Emitter, record: Code, key: Code, value: Code): void {
  emitter.line(
    js`if (${emitter.constant(needsCare)}(${key})) ${emitter.constant(setKey)}(${record}, ${key}, ${value}); else ${record}[${key}] = ${value};`,
  );
}

/**
 * Writes the adding of a member to `text`.
 *
 * @param opening - What goes before the first member's key, with its quote.
 */
export function emitAppend(emitter: Emitter, text: Code, opening: Code, key: Code, value: Text): void {
  const start = js`(${text} === '' ? ${opening} : ',"')`;
  emitter.line(
    js`${text} += ${concat([start, js`${emitter.constant(escapeJson)}(${key})`, '":', ...value])};`,
  );
}

/** The node of a plain object with any keys. `@Rest` and `@Source` use it too. */
export function recordNode(item: TypeNode): TypeNode {
  const isPlain = (emitter: Emitter, input: Code): Code => js`${emitter.constant(isCopyable)}(${input})`;
  const emitMap = (mode: 'decode' | 'encode', emitter: Emitter, input: Code): Code => {
    if (mode === 'decode' && emitter.isForm) return emitter.plainly(mode, node, input);
    return emitter.attemptIf(mode, node, input, isPlain(emitter, input), () => {
      const record = emitter.local(js`{}`);
      emitEntries(emitter, input, (key, value) => {
        if (mode === 'encode') emitKeyCheck(emitter, key);
        emitStore(emitter, record, key, emitter[mode](item, value));
      });
      return record;
    });
  };
  const node: TypeNode = {
    name: `${item.name}Record`,
    kind: 'dictionary',
    isDictionary: true,
    item,
    children: () => [item],
    members: (step) => [{ keys: [step], node: item }],
    withItem: recordNode,
    takesKey: () => hasScalarItems(item),
    decode(value, decoder) {
      if (decoder.isEmbedded(value, '{')) return decoder.embedded(value, node);
      const input = decoder.object(value);
      if (input === undefined) return FAIL;
      return mapEntries(
        input,
        (each, key) => decoder.at(key, item, each),
        (each) => decoder.isAbsent(each, item, false),
      );
    },
    encode(value, encoder) {
      // An instance is refused, not copied: its class may hide some of its properties.
      const shown = shownOf(value, encoder);
      const input: unknown = isMap(shown) ? Object.fromEntries(shown) : shown;
      return isPlainObject(input)
        ? encoder.entries(value, input, item)
        : encoder.wrongType('plain object', value);
    },
    schema: (builder) => ({ type: 'object', additionalProperties: item.schema(builder) }),
    emitDecode: (emitter, input) => emitMap('decode', emitter, input),
    emitEncode: (emitter, input) => emitMap('encode', emitter, input),
    emitRead: (emitter) =>
      emitContainer(emitter, node, '{', () => {
        const record = emitter.local(js`{}`);
        emitMembers(emitter, '{', () => {
          const key = emitReadKey(emitter, item);
          emitter.failIf(js`Object.hasOwn(${record}, ${key})`);
          emitStore(emitter, record, key, emitter.read(item));
        });
        return record;
      }),
    emitText(emitter, input) {
      const write = (): Code => {
        const text = emitter.local(js`''`);
        emitEntries(emitter, input, (key, value) => {
          emitAppend(emitter, text, js`'"'`, key, emitter.text(item, value));
        });
        return concat(['{', text, '}']);
      };
      return [emitter.choose(isPlain(emitter, input), write, () => emitter.plainText(node, input))];
    },
  };
  return node;
}

/** Makes `t.record`. */
export function record<const S extends TypeLike>(value: S): Type<Record<string, Infer<S>>> {
  return defineType((scope) => recordNode(scope.resolve(value)));
}
