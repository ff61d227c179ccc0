import { cached } from '../values/cache.js';
import { join, js, type Code } from './code.js';
import type { Emitter } from './emitter.js';

const encoder = new TextEncoder();

/** From this many cases, a jump table beats comparing them in turn. */
const MANY = 8;
const SPREAD = 0x9e3779b1 | 0;

/** The test that the bytes at `p` are these, from the byte `from` on, up to four at a time. */
function matches(bytes: Uint8Array, from: number): Code {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const tests: Code[] = [];
  for (let at = from; at < bytes.length; at += 4) {
    // The last word overlaps the one before it, unless the whole is shorter than a word.
    const start = Math.min(at, bytes.length - 4);
    if (start >= 0) tests.push(js`view.getInt32(p + ${start}, true) === ${view.getInt32(start, true)}`);
    else bytes.forEach((byte, index) => tests.push(js`view.getUint8(p + ${index}) === ${byte}`));
  }
  return tests.length === 0 ? js`true` : join(tests, js` && `);
}

/**
 * Writes code that finds which of these JSON texts stands at `p`, byte for byte, and steps over it.
 * The result is its index, or -1. No string is made. No text may be the start of another.
 */
export function emitMatch(emitter: Emitter, texts: readonly string[]): Code {
  const found = emitter.local(js`-1`);
  const bits = texts.length < MANY ? 0 : 32 - Math.clz32(texts.length);
  const groups = new Map<number, Code[]>();
  const short: Code[] = [];
  for (const [index, text] of texts.entries()) {
    const bytes = encoder.encode(text);
    const step = js`{ ${found} = ${index}; p += ${bytes.length}; }`;
    if (bytes.length < 4) {
      short.push(js`if (${matches(bytes, 0)}) ${step}`);
      continue;
    }
    const word = new DataView(bytes.buffer, bytes.byteOffset).getInt32(0, true);
    const label = bits === 0 ? word : Math.imul(word, SPREAD) >>> (32 - bits);
    cached(groups, label, () => []).push(js`if (${matches(bytes, bits === 0 ? 4 : 0)}) ${step}`);
  }
  const word = js`view.getInt32(p, true)`;
  emitter.block(
    js`switch (${bits === 0 ? word : js`Math.imul(${word}, ${SPREAD}) >>> ${32 - bits}`})`,
    () => {
      for (const [label, tests] of groups) emitter.line(js`case ${label}: ${join(tests, js` else `)} break;`);
    },
  );
  if (short.length > 0) emitter.line(js`if (${found} < 0) { ${join(short, js` else `)} }`);
  return found;
}
