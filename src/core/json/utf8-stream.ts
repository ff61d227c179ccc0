import { sniff, type Origin } from './source.js';
import { Utf16Transcoder } from './utf16.js';

export const NOTHING = new Uint8Array(0);

export function join(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** Turns chunks of text, or of bytes in UTF-8 or UTF-16, into UTF-8. They may be cut anywhere. */
export class Utf8Stream {
  /** Undefined until there are enough bytes to tell the encoding by. */
  origin: Origin | undefined = undefined;
  private transcoder: Utf16Transcoder | undefined = undefined;
  /** The first bytes, until the encoding is known. */
  private head: Uint8Array = NOTHING;

  /** The bytes that `chunk` completes. Undefined ends the input. */
  push(chunk: string | Uint8Array | undefined): Uint8Array {
    if (typeof chunk === 'string') {
      this.origin ??= 'string';
      return (this.transcoder ??= new Utf16Transcoder()).fromString(chunk, false);
    }
    const isLast = chunk === undefined;
    let bytes = chunk ?? NOTHING;
    if (this.origin === undefined) {
      bytes = this.head = join([this.head, bytes]);
      if (bytes.length < 4 && !isLast) return NOTHING;
      this.origin = sniff(bytes);
    }
    if (!this.origin.startsWith('UTF-16') && !(isLast && this.transcoder)) return bytes;
    return (this.transcoder ??= new Utf16Transcoder(this.origin === 'UTF-16LE')).fromBytes(bytes, isLast);
  }
}
