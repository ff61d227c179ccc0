import { js, type Code } from '../../compile/code.js';
import { emitIsAmong } from '../../compile/emit-match.js';
import type { Emitter } from '../../compile/emitter.js';
import type { Settings } from '../../options/settings.js';
import { emitStore } from '../../types/collections/record.js';
import { coreOf, leavesChecks, type TypeNode } from '../../types/node.js';
import type { Catchall, Model } from '../model.js';
import { rejectsUnknown } from '../read/input-policy.js';

/** Writes the loop over the entries of an object that are not undefined, and have none of these keys. */
export function emitOtherEntries(
  emitter: Emitter,
  object: Code,
  known: Iterable<string>,
  body: (key: Code, value: Code) => void,
): void {
  const key = emitter.name();
  emitter.block(js`for (const ${key} in ${object})`, () => {
    const value = emitter.local(js`${object}[${key}]`);
    emitter.line(js`if (${value} === undefined || ${emitIsAmong(emitter, key, [...known])}) continue;`);
    body(key, value);
  });
}

/** Gathers the unknown keys of one object for its `@Rest`. */
export interface RestReader {
  /** Takes all those of a value. */
  readonly takeFrom: (input: Code) => void;
  /** Takes one from JSON text, whose value is at `p`. */
  readonly read: (key: Code) => void;
  /** The property and its value, which has been held to the rules for the whole. */
  readonly finish: () => readonly [string, Code];
}

/** Starts the record of one object's `@Rest`. */
export function restReader(emitter: Emitter, model: Model, { property, node }: Catchall): RestReader {
  const [record, item] = [emitter.local(js`{}`), coreOf(node).item as TypeNode];
  // Keys that a field has elsewhere.
  const reserved = [...model.reserved.keys()].filter((each) => !model.keys.has(each));
  const take = (key: Code, maySkip: boolean, read: () => Code): void => {
    const refusal = maySkip && !rejectsUnknown(model, emitter.settings) ? js`continue` : js`return F`;
    emitter.line(js`if (${emitIsAmong(emitter, key, reserved)}) ${refusal};`);
    emitter.failIf(js`Object.hasOwn(${record}, ${key})`);
    emitStore(emitter, record, key, read());
  };
  return {
    takeFrom(input) {
      emitOtherEntries(emitter, input, model.keys.keys(), (key, value) => {
        take(key, true, () => emitter.decode(item, value));
      });
    },
    read(key) {
      take(key, false, () => emitter.read(item));
    },
    finish: () => [property, emitter.decodeAround(node, coreOf(node), () => record)],
  };
}

/** Whether generated code can fill the model's `@Rest` and `@Source` under these options. */
export function readsCatchalls(
  { rest, source, keys }: Model,
  { representation, bson, from }: Settings,
): boolean {
  const catchalls = [rest, source].flatMap((each) => (each?.isRead ? [each] : []));
  // A document's `_id`, a tolerated tag and a form's blanks each have a rule of their own.
  const isSpecial =
    representation === 'mongo' ||
    bson !== undefined ||
    from === 'form' ||
    [...keys.values()].includes('tolerated');
  return catchalls.every(({ node }) => !isSpecial && !leavesChecks(node));
}
