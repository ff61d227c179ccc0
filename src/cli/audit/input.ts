/** The text of a file or of standard input, unpacked if it is gzip. */
import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import { addAbortSignal, pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf, Utf8Stream } from '../../core/internal.js';
import { CommandError } from '../command-error.js';

const STANDARD_INPUT = '-';
const HEAD_BYTES = 512;
/** Where the length of a BSON document has a control byte, even if its first byte is a bracket. */
const LENGTH_BYTES = 4;

/** What a message calls the input. */
export const nameOf = (file: string): string => (file === STANDARD_INPUT ? 'Standard input' : file);

/** The first bytes of a stream, and the whole of it. */
async function peeked(stream: AsyncIterable<Buffer>): Promise<[head: Buffer, all: AsyncIterable<Buffer>]> {
  const rest = stream[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const next = await rest.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return [head.subarray(0, HEAD_BYTES), all()];
}

/** A stray control character in what starts as JSON spoils only its own document. */
function isBinary(head: Buffer): boolean {
  const stream = new Utf8Stream();
  const text = Buffer.concat([stream.push(head), stream.push(undefined)]);
  const control = text.findIndex((byte) => byte < 0x20 && !'\t\n\r'.includes(String.fromCharCode(byte)));
  if (stream.origin === 'UTF-32') return true;
  return control >= 0 && (control < LENGTH_BYTES || !/^\s*[[{]/.test(text.toString()));
}

/** The chunks of the input, and then undefined. */
export async function* chunksOf(
  file: string,
  folder: string,
  signal?: AbortSignal,
): AsyncGenerator<Buffer | undefined> {
  const stream = file === STANDARD_INPUT ? process.stdin : createReadStream(resolve(folder, file));
  try {
    let [head, all] = await peeked(signal ? addAbortSignal(signal, stream) : stream);
    // An error of either stream comes out when the last is read.
    if (head[0] === 0x1f && head[1] === 0x8b)
      [head, all] = await peeked(pipeline(all, createGunzip(), () => undefined));
    if (isBinary(head))
      throw new CommandError(
        `${nameOf(file)} is not text in UTF-8 or UTF-16. If it is from mongodump, run bsondump on it. Unpack any archive but gzip first.`,
      );
    yield* all;
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof CommandError) throw error;
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') throw new CommandError(`There is no file ${file}.`);
    throw new CommandError(
      `${nameOf(file)} cannot be read: ${code === 'EISDIR' ? 'it is a folder.' : messageOf(error)}`,
    );
  }
  yield undefined;
}
