import { contentOf, type JsonText, type Source } from './source.js';
import { join, NOTHING, Utf8Stream } from './utf8-stream.js';

/** JSON Lines as text, bytes, a Node or web stream, or any iterable of chunks cut anywhere. */
export type LineSource =
  | JsonText
  | Iterable<JsonText>
  | AsyncIterable<JsonText>
  | {
      getReader(): {
        read(): Promise<{ done: boolean; value?: JsonText | undefined }>;
        cancel(): Promise<void>;
      };
    };

/** A line that is not blank. One over the size limit has no source: its bytes were never kept. */
export interface Line {
  readonly number: number;
  readonly source: Source | undefined;
}

const SLICE = 64 * 1024;

/** The chunks of a source, none larger than a slice, so that a large text is not copied whole. */
export async function* chunksOf(source: LineSource): AsyncGenerator<string | Uint8Array, void> {
  for await (const chunk of iterate(source)) {
    const content = contentOf(chunk);
    for (let start = 0; start < content.length; start += SLICE) {
      yield typeof content === 'string'
        ? content.slice(start, start + SLICE)
        : content.subarray(start, start + SLICE);
    }
  }
}

async function* iterate(source: LineSource): AsyncGenerator<unknown, void> {
  if (typeof source === 'string' || ArrayBuffer.isView(source)) {
    yield source;
  } else if (Symbol.asyncIterator in source || Symbol.iterator in source) {
    yield* source;
  } else if ('getReader' in source) {
    // Safari's streams cannot be iterated.
    const reader = source.getReader();
    try {
      for (let step = await reader.read(); !step.done; step = await reader.read()) yield step.value;
    } finally {
      await reader.cancel();
    }
  } else {
    yield source;
  }
}

function isBlank(line: Uint8Array): boolean {
  const start = line[0] === 0xef && line[1] === 0xbb && line[2] === 0xbf ? 3 : 0;
  return line.every((byte, index) => index < start || byte === 0x20 || byte === 0x09);
}

/** Cuts chunks into lines at LF, CRLF or CR, holding no more than one line. */
export class LineSplitter {
  private readonly text: Utf8Stream = new Utf8Stream();
  private parts: Uint8Array[] = [];
  private size: number = 0;
  private number: number = 1;
  private afterReturn: boolean = false;

  constructor(private readonly maxBytes: number) {}

  /** The lines that `chunk` completes. Undefined ends the input. */
  *push(chunk: string | Uint8Array | undefined): Generator<Line, void> {
    const bytes = this.text.push(chunk);
    let start = 0;
    let feed = -1;
    let carriageReturn = -1;
    const find = (byte: number): number => (bytes.indexOf(byte, start) + 1 || bytes.length + 1) - 1;
    while (start < bytes.length) {
      if (feed < start) feed = find(0x0a);
      if (carriageReturn < start) carriageReturn = find(0x0d);
      const end = Math.min(feed, carriageReturn);
      const closesPair = this.afterReturn && feed === start;
      this.afterReturn = end === carriageReturn && end < bytes.length;
      if (end === bytes.length) this.keep(bytes.subarray(start));
      else if (!closesPair) yield* this.finish(bytes.subarray(start, end));
      start = end + 1;
    }
    if (chunk === undefined) yield* this.finish(NOTHING);
  }

  private keep(part: Uint8Array): void {
    this.size += part.length;
    // Copied, because a stream may reuse its buffer.
    if (this.size <= this.maxBytes) this.parts.push(new Uint8Array(part));
    else this.parts = [];
  }

  private *finish(tail: Uint8Array): Generator<Line, void> {
    const number = this.number++;
    const fits = this.size + tail.length <= this.maxBytes;
    const content = this.parts.length > 0 && fits ? join([...this.parts, tail]) : tail;
    this.parts = [];
    this.size = 0;
    if (!fits) yield { number, source: undefined };
    else if (!isBlank(content))
      yield { number, source: { content, origin: this.text.origin ?? 'UTF-8', isLine: true } };
  }
}
