import { anyOf, join, js, type Code } from '../../compile/code.js';
import type { ModelEmitters } from '../../compile/compilable.js';
import { emitKeys, emitSkip } from '../../compile/emit-keys.js';
import { emitContainer } from '../../compile/emit-members.js';
import type { Emitter } from '../../compile/emitter.js';
import { isLeftBlank } from '../../compile/hand-over.js';
import { NULL } from '../../json/structure.js';
import { leavesChecks, type TypeNode } from '../../types/node.js';
import { stringNode } from '../../types/scalars/string.js';
import { isPlainObject } from '../../values/shapes.js';
import { isBlank } from '../../walk/decoder.js';
import type { KeyTree, KeyUse } from '../key-tree.js';
import type { Field, Model } from '../model.js';
import { rejectsReadOnly, rejectsUnknown } from '../read/input-policy.js';
import { restReader, type RestReader } from './emit-rest.js';
import { Slots } from './emit-slots.js';

/** Whether a null for this field counts as not sent. */
export function nullIsAbsent(emitter: Emitter, field: Field): boolean {
  return emitter.settings.nulls === 'absent' && !(field.reader ?? field.node).takesNull;
}

/** Mirrors `isAbsent` and `isLeftBlank` of the decoder. */
function emitIsAbsent(emitter: Emitter, field: Field, raw: Code): Code {
  const { node, mayBeBlank } = field;
  const tests = [js`${raw} === undefined`];
  if (nullIsAbsent(emitter, field)) tests.push(js`${raw} === null`);
  if (emitter.isForm) {
    tests.push(
      js`${node.takesAnyText ? js`typeof ${raw} !== 'string' && ` : js``}${emitter.constant(isBlank)}(${raw})`,
    );
    if (node.takesAnyText && mayBeBlank && node !== stringNode)
      tests.push(js`${emitter.constant(isLeftBlank)}(${emitter.constant(node)}, ${raw}, o)`);
  }
  return anyOf(tests);
}

/** What the functions that read one object share. */
interface Reading {
  readonly emitter: Emitter;
  readonly model: Model;
  readonly slots: Slots;
  readonly rest: RestReader | undefined;
  /** By key, the fields that need no slot. */
  readonly direct: ReadonlyMap<string, Field>;
}

/** The required fields that have one key and leave no async checks. In a value, each is read once and on every way through. */
function directFields({ fields }: Model): Map<string, Field> {
  const direct = new Map<string, Field>();
  for (const field of fields) {
    const { isRead, isOptional, paths, node } = field;
    if (isRead && !isOptional && paths.length === 1 && paths[0]?.length === 1 && !leavesChecks(node))
      direct.set(paths[0][0] as string, field);
  }
  return direct;
}

function readingOf(emitter: Emitter, model: Model, direct: Reading['direct'] = new Map()): Reading {
  const rest = model.rest?.isRead ? restReader(emitter, model, model.rest) : undefined;
  return { emitter, model, rest, direct, slots: new Slots(emitter, model, direct) };
}

const isRefused = (use: KeyUse | KeyTree, { model, emitter }: Reading): boolean =>
  use === 'readOnly' && rejectsReadOnly(model, emitter.settings);

/** Reads `raw`, which is what stands at `path` of a value. */
function emitKey(reading: Reading, use: KeyUse | KeyTree, path: readonly string[], raw: Code): void {
  const { emitter, slots, direct } = reading;
  const field = path.length === 1 ? direct.get(path[0] as string) : undefined;
  const slot = field ? undefined : slots.at(path);
  if (typeof use === 'object') {
    emitter.block(js`if (${raw} !== undefined)`, () => {
      emitLevel(reading, use, path, raw, js`return F;`);
    });
  } else if (field) {
    emitter.failIf(emitIsAbsent(emitter, field, raw));
    slots.give(field, emitter.decode(field.node, raw));
  } else if (slot) {
    emitter.block(js`if (!(${emitIsAbsent(emitter, slot.field, raw)}))`, () => {
      slots.fill(slot, () => emitter.decode(slot.field.node, raw));
    });
  } else if (isRefused(use, reading)) emitter.failIf(js`${raw} !== undefined`);
}

/**
 * Reads the keys of one object of the input: the model's own, or one on the way to a path.
 *
 * @param giveUp - The statement for an object that is out of the ordinary.
 */
function emitLevel(
  reading: Reading,
  tree: KeyTree,
  prefix: readonly string[],
  input: Code,
  giveUp: Code,
): void {
  const { emitter, model, direct } = reading;
  const rest = prefix.length === 0 ? reading.rest : undefined;
  const isStrict = rejectsUnknown(model, emitter.settings) && !rest;
  const useOf = (key: string): KeyUse | KeyTree => tree.get(key) as KeyUse | KeyTree;
  const used = [...tree.keys()].filter((key) => {
    const use = useOf(key);
    return isStrict || use === 'input' || typeof use === 'object' || isRefused(use, reading);
  });
  const load = (key: string): Code => emitter.local(js`${input}[${key}]`);

  emitter.line(
    js`if (typeof ${input} !== 'object' || ${input} === null) ${emitter.isForm ? giveUp : js`return F;`}`,
  );
  // Right after the first load, V8 knows the object's shape, and the test of its prototype is free.
  const raws = used.slice(0, 1).map(load);
  emitter.line(
    js`if (Object.getPrototypeOf(${input}) !== Object.prototype && !${emitter.constant(isPlainObject)}(${input})) ${giveUp}`,
  );
  raws.push(...used.slice(1).map(load));
  if (isStrict) {
    // Counting the keys is cheaper than looking each one up.
    const count = emitter.local(js`0`);
    emitter.line(js`for (const key in ${input}) ${count}++;`);
    // A direct field is counted as sent, since its own test fails if it is not.
    const uncertain = raws.filter((_, index) => prefix.length > 0 || !direct.has(used[index] ?? ''));
    const sent = [
      raws.length - uncertain.length,
      ...uncertain.map((raw) => js`(${raw} === undefined ? 0 : 1)`),
    ];
    emitter.line(js`if (${count} !== ${join(sent, js` + `)}) ${giveUp}`);
  }
  emitter.inside(() => {
    used.forEach((key, index) => {
      emitKey(reading, useOf(key), prefix.concat(key), raws[index] as Code);
    });
    rest?.takeFrom(input);
  });
}

/** Writes the way from a value to an instance. */
export function emitDecodeObject(emitter: Emitter, model: Model, node: TypeNode, input: Code): Code {
  const reading = readingOf(emitter, model, directFields(model));
  const { source } = model;
  emitLevel(reading, model.keys, [], input, js`return ${emitter.handOver('decode', node, input)};`);
  return reading.slots.finish(() => [
    ...(reading.rest ? [reading.rest.finish()] : []),
    ...(source?.isRead ? [[source.property, emitter.decode(source.node, input)] as const] : []),
  ]);
}

function emitReadLevel(reading: Reading, tree: KeyTree, prefix: readonly string[]): void {
  const { emitter, model, slots } = reading;
  const rest = prefix.length === 0 ? reading.rest : undefined;
  emitKeys(emitter, {
    keys: [...tree.keys()],
    known(key) {
      const [use, slot] = [tree.get(key) as KeyUse | KeyTree, slots.at([...prefix, key])];
      if (typeof use === 'object') {
        emitter.failIf(js`view.getUint8(p) !== 123`);
        emitReadLevel(reading, use, [...prefix, key]);
      } else if (slot) {
        if (nullIsAbsent(emitter, slot.field))
          emitter.line(js`if (view.getInt32(p, true) === ${NULL}) { p += 4; break; }`);
        slots.fill(slot, () => emitter.read(slot.field.node));
      } else if (isRefused(use, reading)) emitter.line(js`return F;`);
      else emitSkip(emitter);
    },
    others: rest?.read ?? (rejectsUnknown(model, emitter.settings) ? 'reject' : 'skip'),
  });
}

/** Writes the way from bytes to an instance. */
function emitReadObject(emitter: Emitter, model: Model, node: TypeNode): Code {
  return emitContainer(emitter, node, '{', () => {
    const reading = readingOf(emitter, model);
    const source = model.source?.isRead ? { ...model.source, start: emitter.local(js`p`) } : undefined;
    emitReadLevel(reading, model.keys, []);
    return reading.slots.finish(() => {
      const rest = reading.rest ? [reading.rest.finish()] : [];
      if (source === undefined) return rest;
      emitter.line(js`p = ${source.start};`);
      return [...rest, [source.property, emitter.read(source.node)]];
    });
  });
}

/** For whoever asks for code that reads bytes. */
export const MODEL_READER: ModelEmitters = { emitRead: emitReadObject };
