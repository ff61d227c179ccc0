import { nodeBuffer } from './node-buffer.js';

/** Standard base64 with its padding, for schemas. */
export const BASE64_PATTERN = '^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$';

// The same language as the pattern above, without a repeated group, which overflows the stack on megabytes.
const ALPHABET = /^[A-Za-z0-9+/]*={0,2}$/;
const CHUNK = 8192;

/** The bytes, if the text is standard base64 with its padding. `atob` alone would allow more. */
export function fromBase64(text: string): Uint8Array | undefined {
  if (text.length % 4 !== 0 || !ALPHABET.test(text)) return undefined;
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

/** Node has a much faster way. The other goes in chunks, since a call can take only so many arguments. */
export function toBase64(bytes: Uint8Array): string {
  if (nodeBuffer) return nodeBuffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
  let binary = '';
  for (let start = 0; start < bytes.length; start += CHUNK) {
    binary += String.fromCharCode(...bytes.subarray(start, start + CHUNK));
  }
  return btoa(binary);
}
