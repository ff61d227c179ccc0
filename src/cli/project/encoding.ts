import { isUtf8 } from 'node:buffer';

/** A file's text, and the way back to bytes like those it came from. */
export interface Decoded {
  readonly text: string;
  encode(text: string): Buffer;
}

const BOM = '\uFEFF';

/** Reads UTF-16 by its byte order mark, else UTF-8 if valid, else Latin-1. The mark is not part of the text. */
export function decode(bytes: Buffer): Decoded {
  const mark = bytes.toString('hex', 0, 3);
  if (/^(?:fffe|feff)/.test(mark) && bytes.length % 2 === 0) {
    const ordered = (buffer: Buffer): Buffer => (mark.startsWith('feff') ? buffer.swap16() : buffer);
    return {
      text: ordered(Buffer.from(bytes)).toString('utf16le', 2),
      encode: (text) => ordered(Buffer.from(BOM + text, 'utf16le')),
    };
  }
  // Latin-1 gives each byte back as it was, whichever code page the file is really in.
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
  const prefix = bytes.subarray(0, mark === 'efbbbf' ? 3 : 0);
  return {
    text: bytes.toString(encoding, prefix.length),
    encode: (text) => Buffer.concat([prefix, Buffer.from(text, encoding)]),
  };
}
