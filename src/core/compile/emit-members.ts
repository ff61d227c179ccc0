import { advance, enter } from '../json/structure.js';
import { js, type Code } from './code.js';
import type { Compilable } from './compilable.js';
import type { Emitter } from './emitter.js';

/** Writes the loop over the members of the object or list at `p`. `body` starts at a member and must leave `p` after it. */
export function emitMembers(emitter: Emitter, opener: '{' | '[', body: () => void): void {
  const closer = opener.charCodeAt(0) + 2;
  emitter.line(js`p = ${emitter.constant(enter)}(s, p, ${emitter.depth}, ${closer});`);
  emitter.inside(() => {
    emitter.block(js`while (p >= 0)`, () => {
      body();
      emitter.line(js`if (view.getUint8(p) !== 44) p = ${emitter.constant(advance)}(s, p, ${closer});`);
      emitter.line(js`else if (view.getUint8(++p) <= 32) p = s.skipSpace(p);`);
    });
  });
  emitter.line(js`p = s.next;`);
}

/** Reads the object or list at `p` by `read`. Anything but that kind of container goes to the plain reader and decoder. */
export function emitContainer(emitter: Emitter, node: Compilable, opener: '{' | '[', read: () => Code): Code {
  const isOpened = js`view.getUint8(p) === ${opener.charCodeAt(0)}`;
  return emitter.choose(isOpened, read, () => emitter.attemptRead(node, js`undefined`));
}
