import { readString } from '../json/read/read-string.js';
import { skipColon } from '../json/structure.js';
import { cached } from '../values/cache.js';
import { anyOf, join, js, type Code, type Hole } from './code.js';
import type { Emitter } from './emitter.js';

const encoder = new TextEncoder();

/** From this many cases, a jump table beats comparing them in turn. */
const MANY = 8;
/** From this many cases, or this many that start alike, the string is read and looked up. */
const TOO_MANY = 256;
const TOO_MANY_ALIKE = 32;
const SPREAD = 0x9e3779b1 | 0;

/** The test that the bytes at `p` are these, from the byte `from` on, up to four at a time. */
function matches(bytes: Uint8Array, from: number): Code {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const tests: Code[] = [];
  for (let at = from; at < bytes.length; at += 4) {
    // The last word overlaps the one before it.
    const start = Math.min(at, bytes.length - 4);
    tests.push(js`view.getInt32(p + ${start}, true) === ${view.getInt32(start, true)}`);
  }
  return tests.length === 0 ? js`true` : join(tests, js` && `);
}

function emitLookUp(emitter: Emitter, strings: readonly string[], isKey: boolean): Code {
  const indexes = emitter.constant(new Map(strings.map((each, index) => [each, index])));
  const found = emitter.local(
    js`view.getUint8(p) === 34 ? ${indexes}.get(${emitter.constant(readString)}(s, p)) ?? -1 : -1`,
  );
  emitter.line(
    js`if (${found} >= 0) p = ${isKey ? js`${emitter.constant(skipColon)}(s, s.next)` : js`s.next`};`,
  );
  return found;
}

/**
 * Writes code that finds which of these strings stands at `p`, and steps over it, and over the colon after a key.
 * The result is its index, or -1. A few strings, each of four bytes or more, are matched byte for byte, so that none is made.
 */
export function emitMatch(emitter: Emitter, strings: readonly string[], isKey: boolean): Code {
  if (strings.length >= TOO_MANY) return emitLookUp(emitter, strings, isKey);
  const texts = strings.map((each) => JSON.stringify(each) + (isKey ? ':' : ''));
  const found = emitter.name();
  const bits = texts.length < MANY ? 0 : 32 - Math.clz32(texts.length);
  const groups = new Map<number, Code[]>();
  for (const [index, text] of texts.entries()) {
    const bytes = encoder.encode(text);
    if (bytes.length < 4) return emitLookUp(emitter, strings, isKey);
    const step = js`{ ${found} = ${index}; p += ${bytes.length}; }`;
    const word = new DataView(bytes.buffer, bytes.byteOffset).getInt32(0, true);
    const label = bits === 0 ? word : Math.imul(word, SPREAD) >>> (32 - bits);
    cached(groups, label, () => []).push(js`if (${matches(bytes, bits === 0 ? 4 : 0)}) ${step}`);
  }
  if ([...groups.values()].some(({ length }) => length >= TOO_MANY_ALIKE))
    return emitLookUp(emitter, strings, isKey);
  emitter.line(js`let ${found} = -1;`);
  const word = js`view.getInt32(p, true)`;
  emitter.block(
    js`switch (${bits === 0 ? word : js`Math.imul(${word}, ${SPREAD}) >>> ${32 - bits}`})`,
    () => {
      for (const [label, tests] of groups) emitter.line(js`case ${label}: ${join(tests, js` else `)} break;`);
    },
  );
  return found;
}

/** Up to this many values are compared one by one. */
const FEW = 16;

/** The test that a value is one of these. */
export function emitIsAmong(emitter: Emitter, value: Code, values: readonly Hole[]): Code {
  if (values.length > FEW) return js`${emitter.constant(new Set(values))}.has(${value})`;
  return anyOf(values.map((each) => js`${value} === ${each}`));
}
