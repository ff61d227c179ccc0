import type { Limits } from '../options/options.js';
import { nodeBuffer, type NodeBuffer } from '../values/node-buffer.js';
import { isWellFormed } from '../values/text.js';
import { SeenKeys } from './seen-keys.js';
import type { Source } from './source.js';
import { Utf16Transcoder } from './utf16.js';

/** Zeros after the text end every loop without a bounds check, even one that reads eight bytes at a time. */
const PADDING = 12;
const SHARED_SIZE = 64 * 1024;

/**
 * Strings are cut from a view of this many bytes. V8 keeps a string's parent alive, so a view of the
 * whole text would let one short value hold on to megabytes.
 */
const WINDOW = 4096;

const hasLatin1Slice = nodeBuffer !== undefined && 'latin1Slice' in nodeBuffer.alloc(0);
const encoder = new TextEncoder();
let utf8: InstanceType<typeof TextDecoder> | undefined;
let latin1: InstanceType<typeof TextDecoder> | undefined;

function allocate(size: number): Uint8Array {
  return nodeBuffer && hasLatin1Slice ? nodeBuffer.alloc(size) : new Uint8Array(size);
}

/** The bytes of one text. Reading functions take a position and leave the next one in `next`. */
export class Scanner {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  start: number = 0;
  end: number = 0;
  next: number = 0;
  maxDepth: number = 0;
  maxNumberLength: number = 0;
  allowsLoneSurrogates: boolean = false;
  /** Bytes read twice in search of a tag. */
  lookedAhead: number = 0;
  private readonly seenKeys: SeenKeys[] = [];
  private window: string = '';
  private windowStart: number = 0;
  private windowEnd: number = 0;

  private static spare: Scanner | undefined = undefined;

  private constructor(size: number) {
    this.bytes = allocate(size + PADDING);
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
  }

  /** A scanner over a copy of the source. Small texts reuse one buffer, so call `release` when done. */
  static open({ content, origin }: Source, limits: Limits): Scanner {
    let scanner: Scanner;
    if (typeof content !== 'string') {
      scanner = Scanner.ofSize(content.length);
      scanner.bytes.set(content);
      scanner.end = content.length;
    } else if (content.length * 3 > SHARED_SIZE || !isWellFormed(content)) {
      const bytes = isWellFormed(content)
        ? encoder.encode(content)
        : new Utf16Transcoder().fromString(content, true);
      return Scanner.open({ content: bytes, origin }, limits);
    } else {
      scanner = Scanner.ofSize(SHARED_SIZE);
      scanner.end = hasLatin1Slice
        ? (scanner.bytes as NodeBuffer).utf8Write(content, 0, SHARED_SIZE)
        : encoder.encodeInto(content, scanner.bytes).written;
    }
    const { view, end } = scanner;
    view.setInt32(end, 0);
    view.setInt32(end + 4, 0);
    view.setInt32(end + 8, 0);
    scanner.start = view.getUint32(0) >>> 8 === 0xefbbbf ? 3 : 0;
    scanner.maxDepth = limits.maxDepth;
    scanner.maxNumberLength = limits.maxNumberLength;
    scanner.allowsLoneSurrogates = origin === 'string';
    scanner.lookedAhead = 0;
    // A short string in ASCII is its own window.
    const isWindow = typeof content === 'string' && content.length === end && end <= WINDOW;
    scanner.window = isWindow ? content : '';
    scanner.windowStart = 0;
    scanner.windowEnd = isWindow ? end : 0;
    return scanner;
  }

  private static ofSize(size: number): Scanner {
    if (size > SHARED_SIZE) return new Scanner(size);
    const scanner = Scanner.spare ?? new Scanner(SHARED_SIZE);
    Scanner.spare = undefined;
    return scanner;
  }

  release(): void {
    if (this.bytes.length === SHARED_SIZE + PADDING) Scanner.spare = this;
  }

  /** An empty set for the keys of an object. Only one object is open at each depth, so they take turns. */
  keysAt(depth: number): SeenKeys {
    while (this.seenKeys.length <= depth) this.seenKeys.push(new SeenKeys());
    return (this.seenKeys[depth] as SeenKeys).clear();
  }

  /** The first position from `at` that is not white space. */
  skipSpace(at: number): number {
    const { view } = this;
    for (let position = at; ; position++) {
      const byte = view.getUint8(position);
      if (byte === 0x0a) {
        // Indentation is stepped over four spaces at a time, and then by as many as are left.
        let others: number;
        while ((others = view.getInt32(position + 1, true) ^ 0x20202020) === 0) position += 4;
        position += (31 - Math.clz32(others & (0 - others))) >> 3;
      } else if (byte > 0x20) {
        return position;
      } else if (byte !== 0x20 && byte !== 0x0d && byte !== 0x09) {
        return position;
      }
    }
  }

  /** The text of a stretch that is known to be ASCII. */
  ascii(start: number, end: number): string {
    if (end > this.windowEnd || start < this.windowStart) this.moveWindow(start, end);
    return this.window.substring(start - this.windowStart, end - this.windowStart);
  }

  /** The text of a stretch, or undefined if it may not be valid UTF-8. */
  utf8(start: number, end: number): string | undefined {
    const text = hasLatin1Slice
      ? (this.bytes as NodeBuffer).utf8Slice(start, end)
      : (utf8 ??= new TextDecoder('utf-8', { ignoreBOM: true })).decode(this.bytes.subarray(start, end));
    return text.includes('\ufffd') ? undefined : text;
  }

  private moveWindow(start: number, end: number): void {
    this.windowStart = start;
    this.windowEnd = Math.max(end, Math.min(this.end, start + WINDOW));
    this.window = hasLatin1Slice
      ? (this.bytes as NodeBuffer).latin1Slice(start, this.windowEnd)
      : (latin1 ??= new TextDecoder('latin1')).decode(this.bytes.subarray(start, this.windowEnd));
  }
}
