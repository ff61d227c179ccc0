/** A decoder that refuses bad bytes. Undefined if the charset is unknown. */
export function decoderFor(charset: string): InstanceType<typeof TextDecoder> | undefined {
  try {
    // In UTF-8, U+FEFF says nothing of the order of bytes, and is a character like any other.
    return new TextDecoder(charset, { fatal: true, ignoreBOM: /^utf-?8$/i.test(charset) });
  } catch {
    return undefined;
  }
}

/** The text of the bytes. Undefined if they are not valid in the charset, or it is unknown and they are not plain ASCII. */
export function textIn(charset: string, bytes: Uint8Array): string | undefined {
  // The web's decoders take ASCII for a name of Windows-1252, and would make two characters of one in UTF-8.
  const decoder = /^(?:us-)?ascii$/i.test(charset) ? undefined : decoderFor(charset);
  if (decoder === undefined) {
    const text = Buffer.from(bytes).toString('latin1');
    return /[^\t\r\n -~]/.test(text) ? undefined : text;
  }
  try {
    // Node 20 reads Windows-1252 as Latin-1 unless it is streaming.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

/** The bytes of a text with `%XX` escapes, in which any other character stands for one byte. */
export function percentDecoded(text: string): Buffer {
  const byteOf = (escape: string): string => String.fromCharCode(parseInt(escape.slice(1), 16));
  return Buffer.from(text.replace(/%[\da-f]{2}/gi, byteOf), 'latin1');
}
