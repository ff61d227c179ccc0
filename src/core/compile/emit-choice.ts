import { concat, type Code } from './code.js';
import type { Compilable, Emitters } from './compilable.js';
import type { Emitter } from './emitter.js';

/**
 * Writes the code that picks which of a type's parts is to write a value.
 *
 * @param write - Writes the value by that part.
 * @param plainly - Leaves the choice to the plain encoder.
 */
export type Choice = (
  emitter: Emitter,
  input: Code,
  write: (part: Compilable) => Code,
  plainly: () => Code,
) => Code;

/** The two writers of a type that only passes each value on to one of its parts. */
export function writersFrom(node: Compilable, choose: Choice): Pick<Emitters, 'emitEncode' | 'emitText'> {
  return {
    emitEncode(emitter, input) {
      const write = (part: Compilable): Code => emitter.encode(part, input);
      return choose(emitter, input, write, () => emitter.plainly('encode', node, input));
    },
    emitText(emitter, input) {
      const write = (part: Compilable): Code => concat(emitter.text(part, input));
      return [choose(emitter, input, write, () => emitter.plainText(node, input))];
    },
  };
}
