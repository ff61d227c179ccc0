import { advance, enter } from '../json/structure.js';
import { js, type Code } from './code.js';
import type { Compilable, Emitter } from './emitter.js';

/**
 * Writes the loop over the members of the object or list at `p`. `body` starts at a member and must leave
 * `p` after it. Anything but that kind of container goes to the plain reader and decoder.
 */
export function emitMembers(
  emitter: Emitter,
  node: Compilable,
  opener: '{' | '[',
  write: (loop: (body: () => void) => void) => Code,
): Code {
  const code = opener.charCodeAt(0);
  const loop = (body: () => void): void => {
    emitter.line(js`p = ${emitter.constant(enter)}(s, p, ${emitter.depth}, ${code + 2});`);
    emitter.inside(() => {
      emitter.block(js`while (p >= 0)`, () => {
        body();
        emitter.line(js`if (view.getUint8(p) !== 44) p = ${emitter.constant(advance)}(s, p, ${code + 2});`);
        emitter.line(js`else if (view.getUint8(++p) <= 32) p = s.skipSpace(p);`);
      });
    });
    emitter.line(js`p = s.next;`);
  };
  return emitter.choose(
    js`view.getUint8(p) === ${code}`,
    () => write(loop),
    () => emitter.attempt('read', node, undefined, js`undefined`),
  );
}
