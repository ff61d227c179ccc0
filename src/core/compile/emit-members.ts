import { advance, enter } from '../json/structure.js';
import { js, type Code } from './code.js';
import type { Compilable } from './compilable.js';
import type { Emitter } from './emitter.js';

/** Gives the writer of the loop over the members of the object or list at `p`. Its `body` starts at a member and must leave `p` after it. */
export function loopOver(emitter: Emitter, opener: '{' | '['): (body: () => void) => void {
  const closer = opener.charCodeAt(0) + 2;
  return (body) => {
    emitter.line(js`p = ${emitter.constant(enter)}(s, p, ${emitter.depth}, ${closer});`);
    emitter.inside(() => {
      emitter.block(js`while (p >= 0)`, () => {
        body();
        emitter.line(js`if (view.getUint8(p) !== 44) p = ${emitter.constant(advance)}(s, p, ${closer});`);
        emitter.line(js`else if (view.getUint8(++p) <= 32) p = s.skipSpace(p);`);
      });
    });
    emitter.line(js`p = s.next;`);
  };
}

/** Reads the object or list at `p`. Anything but that kind of container goes to the plain reader and decoder. */
export function emitMembers(
  emitter: Emitter,
  node: Compilable,
  opener: '{' | '[',
  write: (loop: (body: () => void) => void) => Code,
): Code {
  return emitter.choose(
    js`view.getUint8(p) === ${opener.charCodeAt(0)}`,
    () => write(loopOver(emitter, opener)),
    () => emitter.attempt('read', node, undefined, js`undefined`),
  );
}
