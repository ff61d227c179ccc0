import {
  readDocument,
  Utf8Stream,
  type Finding,
  type Position,
  type Settings,
  type Source,
} from '../../core/internal.js';

/** A stretch of a file, and where it starts: a document's text, or a fault between documents. */
export type Piece =
  /** A document over the size limit has no source: its bytes were never kept. */
  | { readonly at: Position; readonly source: Source | undefined }
  | { readonly at: Position; readonly fault: Finding };

/** A document whose end has not come yet. */
interface Open {
  readonly at: Position;
  /** Its bytes in earlier chunks. */
  parts: Uint8Array[];
  size: number;
  depth: number;
  state: 'outside' | 'string' | 'escape';
  /** The last byte outside a string that is not white space. */
  last: number;
  /** The first line that may start the next document, if this one turns out to be cut short. */
  fork: { readonly at: Position; readonly offset: number } | undefined;
}

/** What may come between documents. The middle three are inside the file's array, and `end` is right after it. */
type Gap = 'start' | 'first item' | 'item' | 'comma' | 'end' | 'lines';

const [TAB, FEED, RETURN, SPACE, QUOTE, COMMA, COLON] = [0x09, 0x0a, 0x0d, 0x20, 0x22, 0x2c, 0x3a];
const [OPEN_LIST, BACKSLASH, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5c, 0x5d, 0x7b, 0x7d];

const isSpace = (byte: number | undefined): boolean =>
  byte === SPACE || byte === FEED || byte === RETURN || byte === TAB;

function trimmed(bytes: Uint8Array): Uint8Array {
  let end = bytes.length;
  while (isSpace(bytes[end - 1])) end--;
  return bytes.subarray(0, end);
}

/**
 * Cuts a file into documents, and holds one at a time. They are the items of its array, or else values that each start
 * on a new line, indented or not. Only brackets and quotes are followed here; the core's reader judges the rest.
 *
 * A broken document ends before the next line that starts with `{` and is indented no deeper than itself.
 */
export class DocumentSplitter {
  readonly text: Utf8Stream = new Utf8Stream();
  private pieces: Piece[] = [];
  private gap: Gap = 'start';
  private open: Open | undefined = undefined;
  private line: number = 1;
  private column: number = 1;
  private isLineBlank: boolean = true;
  private afterReturn: boolean = false;
  private lastComma: Position | undefined = undefined;
  private hasBegun: boolean = false;
  /** The text is being read again after a broken document. It then has no forks, so that no byte is read a third time. */
  private isRereading: boolean = false;

  constructor(private readonly settings: Settings) {}

  /** Whether an array or an object has begun. */
  get hasValue(): boolean {
    return this.gap !== 'start';
  }

  /** The pieces that `chunk` completes. Undefined ends the input. The chunk must not be written to afterwards. */
  push(chunk: Uint8Array | undefined): Piece[] {
    const bytes = this.text.push(chunk);
    const hasMark = !this.hasBegun && bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    this.hasBegun ||= bytes.length > 0;
    this.scan(hasMark ? bytes.subarray(3) : bytes);
    if (chunk === undefined) this.end();
    return this.pieces.splice(0);
  }

  private get isInArray(): boolean {
    return this.gap === 'first item' || this.gap === 'item' || this.gap === 'comma';
  }

  private get here(): Position {
    return { line: this.line, column: this.column };
  }

  private scan(bytes: Uint8Array): void {
    let start = 0;
    for (let index = 0; index < bytes.length; index++) {
      const byte = bytes[index] as number;
      while (this.open && this.endsBefore(this.open, byte, index - start)) {
        this.close(this.open, bytes.subarray(start, index));
        start = index;
      }
      if (!this.open && !isSpace(byte)) {
        this.between(byte);
        start = index;
      }
      if (this.open) follow(this.open, byte);
      this.move(byte);
    }
    if (this.open) this.keep(this.open, bytes.subarray(start));
  }

  private move(byte: number): void {
    if (byte === FEED || byte === RETURN) {
      if (byte === RETURN || !this.afterReturn) this.line++;
      this.column = 1;
      this.isLineBlank = true;
    } else {
      if (byte >> 6 !== 2) this.column++;
      if (byte > SPACE) this.isLineBlank = false;
    }
    this.afterReturn = byte === RETURN;
  }

  /** @param length - How many of the document's bytes this chunk has had. */
  private endsBefore(open: Open, byte: number, length: number): boolean {
    if (byte === FEED || byte === RETURN) return open.depth <= 0;
    if (open.state !== 'outside') return false;
    if (open.depth <= 0) return this.isInArray && (byte === COMMA || byte === CLOSE_LIST);
    if (byte !== OPEN_OBJECT || !this.isLineBlank || this.column > open.at.column) return false;
    const wantsValue = open.last === COLON || open.last === COMMA || open.last === OPEN_LIST;
    if (!wantsValue || this.isRereading) return true;
    if (open.size <= this.settings.limits.maxBytes)
      open.fork ??= { at: this.here, offset: open.size + length };
    return false;
  }

  /** Takes a byte that is in no document: a part of the array, or a document's first. */
  private between(byte: number): void {
    if (this.gap === 'start' && byte === OPEN_LIST) {
      this.gap = 'first item';
    } else if (this.isInArray && byte === CLOSE_LIST) {
      if (this.lastComma) this.fault({ reason: 'trailing_comma' }, this.lastComma);
      this.gap = 'end';
    } else if (this.isInArray && byte === COMMA) {
      if (this.gap !== 'comma') this.fault({ reason: 'unexpected', expected: 'a value' });
      [this.gap, this.lastComma] = ['item', this.here];
    } else {
      if (this.gap === 'comma') this.fault({ reason: 'unexpected', expected: 'a comma or ]' });
      // Anything but an object is refused on its own.
      if (this.gap === 'end' && byte === OPEN_OBJECT) this.fault({ reason: 'text_after_value' });
      // A title or a comment may stand above the array.
      if (this.gap === 'end' || (this.gap === 'start' && byte === OPEN_OBJECT)) this.gap = 'lines';
      this.lastComma = undefined;
      this.open = { at: this.here, parts: [], size: 0, depth: 0, state: 'outside', last: 0, fork: undefined };
    }
  }

  private keep(open: Open, part: Uint8Array): void {
    open.parts.push(part);
    open.size += part.length;
    if (open.size <= this.settings.limits.maxBytes) return;
    if (open.fork) this.reread(open, open.fork, Buffer.concat(open.parts));
    else open.parts = [];
  }

  private close(open: Open, tail: Uint8Array): void {
    const bytes = open.parts.length > 0 ? Buffer.concat([...open.parts, tail]) : tail;
    if (open.fork && 'fault' in readDocument(this.sourceOf(bytes), this.settings))
      this.reread(open, open.fork, bytes);
    else this.give(open.at, open.size + tail.length, bytes, open.depth <= 0);
  }

  /** Ends a broken document at its fork, and reads what followed as documents of their own. */
  private reread({ at }: Open, fork: NonNullable<Open['fork']>, bytes: Uint8Array): void {
    this.give(at, fork.offset, bytes.subarray(0, fork.offset), false);
    ({ line: this.line, column: this.column } = fork.at);
    this.isRereading = true;
    this.scan(bytes.subarray(fork.offset));
    this.isRereading = false;
  }

  private give(at: Position, size: number, bytes: Uint8Array, isClosed: boolean): void {
    const fits = size <= this.settings.limits.maxBytes;
    this.pieces.push({ at, source: fits ? this.sourceOf(trimmed(bytes)) : undefined });
    this.open = undefined;
    if (this.isInArray) this.gap = isClosed ? 'comma' : 'item';
  }

  private sourceOf(content: Uint8Array): Source {
    return { content, origin: this.text.origin ?? 'UTF-8' };
  }

  private fault(params: object, at: Position = this.here): void {
    this.pieces.push({ at, fault: { code: 'syntax', path: [], params } });
  }

  private end(): void {
    while (this.open) this.close(this.open, new Uint8Array(0));
    // A last item that is cut short has said so itself.
    if (this.isInArray && (this.gap !== 'item' || this.lastComma)) this.fault({ reason: 'cut_short' });
  }
}

/** Notes what a byte does to the strings and brackets of a document. */
function follow(open: Open, byte: number): void {
  if (open.state === 'outside') {
    if (byte === QUOTE) open.state = 'string';
    else if (byte === OPEN_OBJECT || byte === OPEN_LIST) open.depth++;
    else if (byte === CLOSE_OBJECT || byte === CLOSE_LIST) open.depth--;
    if (byte > SPACE) open.last = byte;
  } else if (byte === FEED || byte === RETURN) {
    // No string goes on past its line, so a stray quote does no harm beyond it.
    open.state = 'outside';
  } else if (open.state === 'escape') {
    open.state = 'string';
  } else if (byte === QUOTE || byte === BACKSLASH) {
    open.state = byte === QUOTE ? 'outside' : 'escape';
  }
}
