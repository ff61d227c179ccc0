import { js, type Code } from '../../compile/code.js';
import { emitIsAmong } from '../../compile/emit-match.js';
import type { Emitter } from '../../compile/emitter.js';
import type { Settings } from '../../options/settings.js';
import { emitStore } from '../../types/collections/record.js';
import { coreOf, leavesChecks, type TypeNode } from '../../types/node.js';
import type { Catchall, Model } from '../model.js';
import { rejectsUnknown } from '../read/input-policy.js';

/** Gathers the unknown keys of one object for its `@Rest`. */
export class RestReader {
  private readonly record: Code;
  private readonly item: TypeNode;

  constructor(
    private readonly emitter: Emitter,
    private readonly model: Model,
    private readonly rest: Catchall,
  ) {
    this.record = emitter.local(js`{}`);
    this.item = coreOf(rest.node).item as TypeNode;
  }

  /**
   * @param read - Writes the reading of the key's value by a type.
   * @param skip - Writes what becomes of a key that a field has elsewhere.
   */
  take(key: Code, read: (item: TypeNode) => Code, skip: () => void): void {
    const { emitter, model, record } = this;
    const reserved = [...model.reserved.keys()].filter((each) => !model.keys.has(each));
    emitter.block(js`if (${emitIsAmong(emitter, key, reserved)})`, () => {
      if (rejectsUnknown(model, emitter.settings)) emitter.line(js`return F;`);
      else skip();
    });
    emitter.block(js`else`, () => {
      emitter.failIf(js`Object.hasOwn(${record}, ${key})`);
      emitStore(emitter, record, key, read(this.item));
    });
  }

  /** The property and its value, which has been held to the rules for the whole. */
  finish(): readonly [string, Code] {
    const { emitter, rest } = this;
    return [
      rest.property,
      emitter.substituting(
        coreOf(rest.node),
        () => this.record,
        () => emitter.decode(rest.node, js`undefined`),
      ),
    ];
  }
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
