import { readKey } from '../json/read/read-key.js';
import { otherKey, skipValue } from '../json/read/skip-value.js';
import { skipColon } from '../json/structure.js';
import { js, type Code } from './code.js';
import { emitMatch } from './emit-match.js';
import { emitMembers } from './emit-members.js';
import type { Emitter } from './emitter.js';

/** What to do with the members of an object whose keys are mostly known. Each function starts at a value, and must leave `p` after it. */
export interface KeyReader {
  readonly keys: readonly string[];
  known(key: string): void;
  /** A function is given the code of the key, and sees to repeats itself. */
  readonly others: 'reject' | 'skip' | ((key: Code) => void);
  /** The text will be read again, so repeats need not be looked for. */
  readonly isLookahead?: boolean;
}

const KEYS_IN_WORD = 30;

/** Writes the skipping of the value at `p`, which is still checked for being JSON. */
export function emitSkip(
  emitter: Emitter,
  findsRepeats: boolean = emitter.settings.duplicateKeys === 'reject',
): void {
  emitter.line(js`p = ${emitter.constant(skipValue)}(s, p, ${emitter.depth}, ${findsRepeats});`);
}

/** Writes the loop over the members of the object at `p`. */
export function emitKeys(emitter: Emitter, reader: KeyReader): void {
  const { keys, others, isLookahead = false } = reader;
  const seen = Array.from({ length: isLookahead ? 0 : Math.ceil(keys.length / KEYS_IN_WORD) }, () =>
    emitter.local(js`0`),
  );
  const notesOthers = others === 'skip' && !isLookahead && emitter.settings.duplicateKeys === 'reject';
  const noted = notesOthers
    ? js`${emitter.local(js`undefined`)} ??= s.keysAt(${emitter.depth})`
    : js`undefined`;
  const indexes = emitter.constant(new Map(keys.map((key, at) => [key, at])));
  emitMembers(emitter, '{', () => {
    const index = emitMatch(emitter, keys, true);
    const key = typeof others === 'function' ? emitter.local(js`''`) : undefined;
    emitter.block(js`if (${index} < 0)`, () => {
      if (key === undefined) {
        emitter.line(js`${index} = ${emitter.constant(otherKey)}(s, p, ${indexes}, ${noted}); p = s.next;`);
        return;
      }
      emitter.line(js`${key} = ${emitter.constant(readKey)}(s, p);`);
      // Only a key that is spelt with escapes, or has space before its colon, may still be a known one.
      emitter.line(
        js`if (s.next - p !== ${key}.length + 2 || view.getUint8(s.next) !== 58) ${index} = ${indexes}.get(${key}) ?? -1;`,
      );
      emitter.line(js`p = ${emitter.constant(skipColon)}(s, s.next);`);
    });
    emitter.line(js`else if (view.getUint8(p) <= 32) p = s.skipSpace(p);`);
    emitter.block(js`switch (${index})`, () => {
      for (const [at, each] of keys.entries()) {
        emitter.block(js`case ${at}:`, () => {
          const [word, bit] = [seen[Math.floor(at / KEYS_IN_WORD)], 1 << (at % KEYS_IN_WORD)];
          if (word) emitter.line(js`if ((${word} & ${bit}) !== 0) return F; ${word} |= ${bit};`);
          reader.known(each);
          emitter.line(js`break;`);
        });
      }
      emitter.block(js`default:`, () => {
        if (typeof others === 'function') others(key as Code);
        else if (others === 'reject') emitter.line(js`return F;`);
        else emitSkip(emitter, notesOthers);
      });
    });
  });
}
