/** A decoder that refuses bad bytes. Undefined if the charset is unknown. */
export function decoderFor(charset: string): InstanceType<typeof TextDecoder> | undefined {
  try {
    // In UTF-8, U+FEFF says nothing of the order of bytes, and is a character like any other.
    return new TextDecoder(charset, { fatal: true, ignoreBOM: /^utf-?8$/i.test(charset) });
  } catch {
    return undefined;
  }
}

/** Charsets that have no exact decoder here, and that spell ASCII as ASCII does. UTF-7 and EBCDIC do not. */
const LIKE_ASCII =
  /^(?:(?:us-?)?ascii|binary|utf-?8.+|iso[-_]?8859[-_]?\d+|(?:cp|ibm|ms|windows)-?(?:437|8[56]\d|9[345]\d))$/i;
/** Node's decoders for these give controls and private characters for bytes that they do not know. */
const HAS_GAPS = /^(?:big5|euc-|gbk|iso-2022|shift_jis|windows-874)/;
const FILLER = /[\x80-\x9f\ue000-\uf8ff]/;
/** Node's decoders for these swap three of ASCII's controls. */
const SWAPS_CONTROLS = ['shift_jis', 'ibm866'];
const SWAPPED = [0x1a, 0x1c, 0x7f];
const BY_MARK = new Map(Object.entries({ feff: 'utf-16be', fffe: 'utf-16le' }));

/** The text of the bytes. Undefined if they are not valid in the charset, or cannot be decoded for sure. */
export function textIn(label: string, bytes: Uint8Array): string | undefined {
  if (bytes.length === 0) return '';
  // The web's decoders take ASCII for a name of Windows-1252, and would make two characters of one in UTF-8.
  let decoder = /^(?:us-)?ascii$/i.test(label) ? undefined : decoderFor(label);
  if (decoder === undefined) {
    const text = Buffer.from(bytes).toString('latin1');
    return LIKE_ASCII.test(label) && !/[^\t\r\n -~]/.test(text) ? text : undefined;
  }
  if (decoder.encoding.startsWith('utf-16')) {
    const marked = BY_MARK.get(Buffer.from(bytes.subarray(0, 2)).toString('hex'));
    const named = /[bl]e\s*$/i.test(label) ? decoder.encoding : undefined;
    // With neither, RFC 2781 and the web disagree on the order of bytes.
    if (named ? (marked ?? named) !== named : !marked) return undefined;
    decoder = new TextDecoder(named ?? marked, { fatal: true });
  }
  const { encoding } = decoder;
  if (SWAPS_CONTROLS.includes(encoding) && SWAPPED.some((byte) => bytes.includes(byte))) return undefined;
  try {
    // Node 20 reads Windows-1252 as Latin-1 unless it is streaming.
    const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
    return HAS_GAPS.test(encoding) && FILLER.test(text) ? undefined : text;
  } catch {
    return undefined;
  }
}

/** The charset that a content type names. */
export function charsetOf(contentType: unknown): string | undefined {
  return typeof contentType === 'string'
    ? /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(contentType)?.[1]
    : undefined;
}

/** The bytes of a text with `%XX` escapes, in which any other character stands for one byte. */
export function percentDecoded(text: string): Buffer {
  const byteOf = (escape: string): string => String.fromCharCode(parseInt(escape.slice(1), 16));
  return Buffer.from(text.replace(/%[\da-f]{2}/gi, byteOf), 'latin1');
}
