/** Writes the way from the bytes of a document to an instance of its model. */
import {
  allOf,
  isWellFormed,
  js,
  nullIsAbsent,
  rejectsReadOnly,
  rejectsUnknown,
  Slots,
  type Code,
  type Model,
} from '../../core/internal.js';
import type { BsonEmitter } from './bson-emitter.js';
import { REFERENCE_KEY } from './bson-scanner.js';
import { TYPES } from './elements.js';

type KeyTree = Model['keys'];

const KEYS_IN_WORD = 30;

/** Whether each key is spelt by some bytes, and leaves its object a plain one. */
export function hasPlainKeys(tree: KeyTree): boolean {
  return [...tree].every(
    ([key, use]) =>
      key !== REFERENCE_KEY &&
      !key.includes('\0') &&
      isWellFormed(key) &&
      (typeof use === 'string' || hasPlainKeys(use)),
  );
}

/** The test that these bytes stand at `p`, and end by `end`. It compares up to four at a time. */
function matches(bytes: Buffer, end: Code): Code {
  const { length } = bytes;
  const size = length >= 4 ? 4 : length >= 2 ? 2 : 1;
  const tests = [js`p + ${length} <= ${end}`];
  for (let at = 0; at < length; at += size) {
    // The last word overlaps the one before it.
    const start = Math.min(at, length - size);
    tests.push(js`view.getInt${size * 8}(p + ${start}, true) === ${bytes.readIntLE(start, size)}`);
  }
  return allOf(...tests);
}

/**
 * Writes code that steps over the key at `p`, and gives its index, or -1. Keys mostly come in the order of the fields, so
 * those from `expected` on are matched byte for byte. Only if none fits is the key made a string, and looked up.
 */
function emitKeyIndex(emitter: BsonEmitter, keys: readonly string[], expected: Code, end: Code): Code {
  const index = emitter.local(js`-1`);
  const indexes = emitter.constant(new Map(keys.map((key, at) => [key, at])));
  emitter.block(js`switch (${expected})`, () => {
    for (const [at, key] of keys.entries()) {
      const bytes = Buffer.from(`${key}\0`);
      emitter.line(
        js`case ${at}: if (${matches(bytes, end)}) { ${index} = ${at}; p += ${bytes.length}; break; }`,
      );
    }
    emitter.line(js`default: ${index} = ${indexes}.get(s.key(p)) ?? -1; p = s.next;`);
  });
  emitter.line(js`if (${index} >= 0) ${expected} = ${index} + 1;`);
  return index;
}

/** The keys in the order in which they are likely to be stored. MongoDB puts `_id` first, and Mongoose `__v` last. */
function keysOf(tree: KeyTree, isOwn: boolean): string[] {
  if (!isOwn) return [...tree.keys()];
  return [...new Set(['_id', ...tree.keys(), '__v'])];
}

/** Reads the keys of one object: the model's own, or one on the way to a path. */
function emitLevel(
  emitter: BsonEmitter,
  model: Model,
  slots: Slots,
  tree: KeyTree,
  prefix: readonly string[],
): void {
  const { settings } = emitter;
  const keys = keysOf(tree, prefix.length === 0);
  const isStrict = rejectsUnknown(model, settings);
  const isTop = emitter.local(js`p === 0`);
  const expected = emitter.local(js`0`);
  const seen = Array.from({ length: Math.ceil(keys.length / KEYS_IN_WORD) }, () => emitter.local(js`0`));
  const skip = (isRefused: Code | boolean): void => {
    if (isRefused !== false) emitter.failIf(js`${isRefused}`);
    emitter.line(js`p = s.skip(t, p, ${emitter.depth});`);
  };
  const read = (key: string): void => {
    const path = [...prefix, key];
    const [use, slot] = [tree.get(key), slots.at(path)];
    if (typeof use === 'object') {
      emitter.failIf(js`t !== ${TYPES.document}`);
      emitLevel(emitter, model, slots, use, path);
    } else if (slot) {
      const isAlias = slots.at(slot.field.paths[0] ?? []) !== slot;
      if (isAlias && emitter.ageing) emitter.line(js`return F;`);
      if (nullIsAbsent(emitter, slot.field)) emitter.line(js`if (t === ${TYPES.null}) break;`);
      slots.fill(slot, () => emitter.read(slot.field.node));
    } else if (use === undefined) {
      // The top of a document may have `_id` and `__v`, whatever its model says.
      skip(isStrict && js`!${isTop}`);
    } else skip(use === 'readOnly' && rejectsReadOnly(model, settings));
  };
  emitter.elements((end) => {
    emitter.block(js`switch (${emitKeyIndex(emitter, keys, expected, end)})`, () => {
      for (const [at, key] of keys.entries()) {
        emitter.block(js`case ${at}:`, () => {
          const [word, bit] = [seen[Math.floor(at / KEYS_IN_WORD)] as Code, 1 << (at % KEYS_IN_WORD)];
          emitter.line(js`if ((${word} & ${bit}) !== 0) return F; ${word} |= ${bit};`);
          read(key);
          emitter.line(js`break;`);
        });
      }
      emitter.block(js`default:`, () => {
        skip(isStrict);
      });
    });
  });
}

/** Reads the document at `p` into an instance. */
export function emitDocument(emitter: BsonEmitter, model: Model): Code {
  const slots = new Slots(emitter, model, new Map());
  emitLevel(emitter, model, slots, model.keys, []);
  for (const { paths } of emitter.ageing?.expectedIn(model) ?? [])
    emitter.failIf(js`${slots.at(paths[0] ?? [])?.value ?? js`F`} === F`);
  return slots.finish(() => []);
}
