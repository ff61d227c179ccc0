import { allOf, js, type Code } from '../../compile/code.js';
import type { Emitters } from '../../compile/compilable.js';
import type { Emitter } from '../../compile/emitter.js';
import { readString } from '../../json/read/read-string.js';
import type { Scanner } from '../../json/scanner.js';
import type { Settings } from '../../options/settings.js';
import { isWellFormed } from '../../values/text.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';

// eslint-disable-next-line no-control-regex -- these are what JSON escapes
const NEEDS_ESCAPE = /["\\\u0000-\u001f\ud800-\udfff]/;
const SHORT = 12;

/** What goes between the quotes of a JSON string. */
export function escapeJson(text: string): string {
  if (text.length > SHORT) return NEEDS_ESCAPE.test(text) ? JSON.stringify(text).slice(1, -1) : text;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit < 0x20 || unit === 0x22 || unit === 0x5c || unit >= 0xd800)
      return JSON.stringify(text).slice(1, -1);
  }
  return text;
}

/** The code that reads a string at `p` and gives `convert` of it, or undefined if no string is there. */
export function ifString(emitter: Emitter, convert: (text: Code) => Code = (text) => text): Code {
  return js`view.getUint8(p) === 34 ? ${convert(js`${emitter.constant(readString)}(s, p)`)} : undefined`;
}

/** The node of `String`. */
export const stringNode: TypeNode = {
  name: 'String',
  kind: 'string',
  takesAnyText: true,
  decode: (value, decoder) => (typeof value === 'string' ? value : decoder.wrongType('string', value)),
  encode: (value, encoder) =>
    typeof value === 'string' ? encoder.text(value) : encoder.wrongType('string', value),
  schema: () => ({ type: 'string' }),
  emitDecode: (emitter, input) => emitter.only(input, js`typeof ${input} === 'string'`),
  emitRead: (emitter) => emitter.attemptRead(stringNode, ifString(emitter)),
  emitEncode(emitter, input) {
    const isStorable = emitter.settings.bson ? js`${emitter.constant(isWellFormed)}(${input})` : true;
    return emitter.passIf('encode', stringNode, input, allOf(js`typeof ${input} === 'string'`, isStorable));
  },
  emitText: (emitter, input) => [
    '"',
    js`${emitter.constant(escapeJson)}(${emitter.encode(stringNode, input)})`,
    '"',
  ],
};

/** In a query string, a plus that was not escaped arrives as a space. */
export function plusFault(
  text: string,
  fits: (text: string) => boolean,
  walk: Walk,
): { reason: 'unescaped_plus' } | undefined {
  const isMeant = walk.settings.from === 'form' && text.includes(' ') && fits(text.replaceAll(' ', '+'));
  return isMeant ? { reason: 'unescaped_plus' } : undefined;
}

/** The usual values of a type that is text outside. Each function gives undefined for what the plain stages must look into. */
export interface TextShortcuts {
  /** Tried first on JSON text, to read the bytes where they lie. */
  readonly scan?: (scanner: Scanner, at: number, settings: Settings) => unknown;
  readonly read: (text: string, settings: Settings) => unknown;
  /** What it gives must need no escapes, as must all that the type writes. */
  readonly write: (value: unknown, settings: Settings) => string | undefined;
}

/** Gives a node the generated code of a type that is text outside. */
export function withTextCode(node: TypeNode, { scan, read, write }: TextShortcuts): TypeNode {
  return Object.assign(node, {
    emitDecode(emitter, input) {
      const value = js`typeof ${input} === 'string' ? ${emitter.constant(read)}(${input}, o) : undefined`;
      return emitter.attempt('decode', node, input, value);
    },
    emitRead(emitter) {
      const value = ifString(emitter, (text) => js`${emitter.constant(read)}(${text}, o)`);
      return emitter.attemptRead(node, scan ? js`${emitter.constant(scan)}(s, p, o) ?? (${value})` : value);
    },
    emitEncode: (emitter, input) =>
      emitter.attempt('encode', node, input, js`${emitter.constant(write)}(${input}, o)`),
    emitText: (emitter, input) => ['"', emitter.encode(node, input), '"'],
  } satisfies Emitters);
}
