import { anyOf, concat, join, js, type Code, type Text } from '../../compile/code.js';
import type { Compilable } from '../../compile/compilable.js';
import type { Emitter } from '../../compile/emitter.js';
import { emitAppend, emitKeyCheck, emitStore, isCopyable } from '../../types/collections/record.js';
import { coreOf, type TypeNode } from '../../types/node.js';
import { mayBeIndex } from '../../values/keys.js';
import { blankOf } from '../instances/instantiate.js';
import { isVisible, type Model } from '../model.js';
import { emitLoad, type Loaded } from './emit-load.js';
import { emitPartialBranch } from './emit-partial.js';
import { emitOtherEntries } from './emit-rest.js';

/** Runs `body` at the depth of the values under this path. */
function atDepthOf<T>(emitter: Emitter, path: readonly string[], body: () => T): T {
  return path.length === 0 ? body() : emitter.inside(() => atDepthOf(emitter, path.slice(1), body));
}

/** Writes the loop over the entries of `@Rest` that may be written. */
function emitRestLoop(
  emitter: Emitter,
  { rest, reserved }: Model,
  input: Code,
  plainly: () => Code,
  body: (key: Code, item: TypeNode, value: Code) => void,
): void {
  if (rest === undefined || !isVisible(rest, emitter.settings.view)) return;
  const record = emitter.local(js`${input}[${rest.property}]`);
  const hasRules = emitter.settings.storage && coreOf(rest.node) !== rest.node;
  const isOdd = js`${record} !== undefined && (${hasRules} || !${emitter.constant(isCopyable)}(${record}))`;
  emitter.returnIf(isOdd, plainly);
  emitter.inside(() => {
    emitOtherEntries(emitter, record, reserved.keys(), (key, value) => {
      emitKeyCheck(emitter, key);
      body(key, coreOf(rest.node).item as TypeNode, value);
    });
  });
}

function emitObject(emitter: Emitter, loaded: readonly Loaded[]): Code {
  const encode = ({ path, node, value }: Loaded): Code =>
    atDepthOf(emitter, path, () => emitter.encode(node, value));
  // The fields before the first optional one make a literal, which is the cheapest way to build an object.
  const firstLate = loaded.findIndex(({ isPresent, path }) => isPresent !== undefined || path.length > 1);
  const leading = firstLate < 0 ? loaded : loaded.slice(0, firstLate);
  const members = leading.map((each) => js`${each.path[0] ?? ''}: ${encode(each)}`);
  // V8 learns how many keys a constructor's objects get and leaves room for them, which it does not for `{}`.
  const output = emitter.local(
    firstLate === 0 ? js`new ${emitter.constant(blankOf(Object))}()` : js`{ ${join(members, js`, `)} }`,
  );
  for (const each of loaded.slice(leading.length)) {
    emitter.block(each.isPresent ? js`if (${each.isPresent})` : js``, () => {
      const parent = each.path.slice(0, -1).reduce((outer, key) => js`(${outer}[${key}] ??= {})`, output);
      emitter.line(js`${parent}[${each.path.at(-1) ?? ''}] = ${encode(each)};`);
    });
  }
  return output;
}

function emitFieldsValue(emitter: Emitter, model: Model, node: TypeNode, input: Code): Code {
  const plainly = (): Code => emitter.plainly('encode', node, input);
  // An object with no fields to write counts towards the depth too.
  emitter.inside(() => undefined);
  const output = emitObject(emitter, emitLoad(emitter, model, input, plainly));
  emitRestLoop(emitter, model, input, plainly, (key, item, value) => {
    emitStore(emitter, output, key, emitter.encode(item, value));
  });
  return output;
}

/** The values by their next key, in the order in which an object would list those keys: the integers first. */
function grouped(loaded: readonly Loaded[]): [string, Loaded[]][] {
  const groups: Record<string, Loaded[]> = {};
  for (const each of loaded) (groups[each.path[0] ?? ''] ??= []).push({ ...each, path: each.path.slice(1) });
  return Object.entries(groups);
}

/** A parent stands where its first value does, which only the running code knows if others come between optional ones. */
function hasFixedOrder(loaded: readonly Loaded[]): boolean {
  const keys = loaded.map(({ path }) => path[0]);
  return grouped(loaded).every(([key, members]) => {
    const isTogether = keys.lastIndexOf(key) - keys.indexOf(key) + 1 === members.length;
    return (
      members.length === 1 || ((isTogether || members[0]?.isPresent === undefined) && hasFixedOrder(members))
    );
  });
}

/** The members of an object as text, and the comma that is due before one more. */
function emitMembersText(
  emitter: Emitter,
  loaded: readonly Loaded[],
): { readonly text: Text; readonly comma: Text[number] } {
  return emitter.inside(() => {
    const text: Text[number][] = [];
    let comma: Text[number] = '';
    for (const [key, members] of grouped(loaded)) {
      const [first] = members as [Loaded];
      const head = [comma, `${JSON.stringify(key)}:`];
      const member = (): Text =>
        first.path.length === 0
          ? [...head, ...emitter.text(first.node, first.value)]
          : [...head, '{', ...emitMembersText(emitter, members).text, '}'];
      const tests = members.flatMap(({ isPresent }) => isPresent ?? []);
      if (tests.length < members.length) {
        text.push(...member());
        comma = ',';
        continue;
      }
      const isPresent = anyOf(tests);
      const memberText = (): Code => concat(member());
      text.push(emitter.choose(isPresent, memberText, () => js`''`));
      // Until a field is sure to have been written, only the running code knows whether a comma is due.
      if (comma !== ',') comma = emitter.local(js`${isPresent} ? ',' : ${comma}`);
    }
    return { text, comma };
  });
}

function emitFieldsText(emitter: Emitter, model: Model, node: TypeNode, input: Code): Text {
  const plainly = (): Code => emitter.plainText(node, input);
  const viaObject = (): Code => js`JSON.stringify(${emitter.encode(node, input)})`;
  const loaded = emitLoad(emitter, model, input, plainly);
  if (!hasFixedOrder(loaded)) return [viaObject()];
  const { text, comma } = emitMembersText(emitter, loaded);
  if (model.rest === undefined) return ['{', ...text, '}'];
  const others = emitter.local(js`''`);
  emitRestLoop(emitter, model, input, plainly, (key, item, value) => {
    emitter.returnIf(js`${emitter.constant(mayBeIndex)}(${key})`, viaObject);
    emitAppend(emitter, others, concat([comma, '"']), key, emitter.text(item, value));
  });
  return ['{', ...text, others, '}'];
}

/** What writes a part of the node's model. What its code cannot do still goes to the whole node. */
function writerOf(part: Model, node: TypeNode): Compilable {
  return {
    standalone: true,
    decode: (value, decoder) => node.decode(value, decoder),
    encode: (value, encoder) => node.encode(value, encoder),
    emitEncode: (emitter, input) => emitFieldsValue(emitter, part, node, input),
    emitText: (emitter, input) => emitFieldsText(emitter, part, node, input),
  };
}

/** Writes the way from an instance to a value. */
export function emitEncodeObject(emitter: Emitter, model: Model, node: TypeNode, input: Code): Code {
  emitPartialBranch(emitter, model, 'encode', input, (part) => writerOf(part, node));
  return emitFieldsValue(emitter, model, node, input);
}

/** Writes the way from an instance to JSON text. */
export function emitObjectText(emitter: Emitter, model: Model, node: TypeNode, input: Code): Text {
  emitPartialBranch(emitter, model, 'text', input, (part) => writerOf(part, node));
  return emitFieldsText(emitter, model, node, input);
}
