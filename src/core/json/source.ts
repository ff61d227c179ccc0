import { DefinitionError } from '../issues/errors.js';
import { kindOf } from '../issues/received.js';
import { isBytes, tagOf } from '../values/shapes.js';
import { Utf16Transcoder } from './utf16.js';

/** JSON as a string, or as bytes in UTF-8 or UTF-16. */
export type JsonText = string | Uint8Array | ArrayBuffer;

/** Where the text came from. Only a string may hold half a surrogate pair, as it may for `JSON.parse`. */
export type Origin = 'string' | 'UTF-8' | 'UTF-16LE' | 'UTF-16BE' | 'UTF-32';

/** Input for the scanner: a string, or UTF-8 bytes whatever their origin. */
export interface Source {
  readonly content: string | Uint8Array;
  readonly origin: Origin;
  /** The text is one record of JSON Lines. */
  readonly isLine?: boolean;
}

/** JSON starts with an ASCII character, so zero bytes give UTF-16 away even without a byte-order mark. */
export function sniff(bytes: Uint8Array): Origin {
  if (bytes.length < 2) return 'UTF-8';
  const first = bytes[0];
  const second = bytes[1];
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) {
    return bytes[2] === 0 && bytes[3] === 0 ? 'UTF-32' : 'UTF-16LE';
  }
  if (first === 0 && second === 0) return 'UTF-32';
  return first === 0 || (first === 0xfe && second === 0xff) ? 'UTF-16BE' : 'UTF-8';
}

/** The string or the bytes of a {@link JsonText}. Anything else is a `DefinitionError`. */
export function contentOf(text: unknown): string | Uint8Array {
  if (typeof text === 'string' || isBytes(text)) return text;
  if (tagOf(text) === 'ArrayBuffer') return new Uint8Array(text as ArrayBuffer);
  throw new DefinitionError(
    `JSON text must be a string or bytes, got ${kindOf(text)}. For a value that is already parsed, use deserialize.`,
  );
}

/** Finds the encoding of bytes, and turns UTF-16 into UTF-8. */
export function sourceOf(content: string | Uint8Array): Source {
  if (typeof content === 'string') return { content, origin: 'string' };
  const origin = sniff(content);
  if (origin !== 'UTF-16LE' && origin !== 'UTF-16BE') return { content, origin };
  return { content: new Utf16Transcoder(origin === 'UTF-16LE').fromBytes(content, true), origin };
}
