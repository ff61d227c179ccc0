import { pipeline, Transform } from 'node:stream';
import { tagOf } from '../../core/internal.js';
import { isNodeStream } from '../models/raw-bodies.js';

/** What to do with the items of a stream. Each function may give a promise. */
export interface ItemWriter {
  write(item: unknown): unknown;
  /** Throws what the client may see of an error. */
  fail(error: unknown): Promise<never>;
}

const isChunk = (item: unknown): boolean => ArrayBuffer.isView(item) || tagOf(item) === 'ArrayBuffer';

/**
 * A stream of the same kind with each item written. It reads only as fast as it is read, and closes its source.
 *
 * @param whole - Writes the source as one value, for a Nest that does not stream iterables.
 */
export function mapStream(source: AsyncIterable<unknown>, writer: ItemWriter, whole: () => unknown): unknown {
  const write = async (item: unknown): Promise<unknown> => (isChunk(item) ? item : await writer.write(item));
  if (isNodeStream(source)) {
    const written = new Transform({
      objectMode: true,
      transform(item, _, done) {
        write(item).then((value) => {
          done(null, value);
        }, done);
      },
    });
    // Nest 11 on Express sends a stream as JSON, which would show the items that are waiting in it.
    Object.assign(written, { toJSON: () => ({}) });
    // An error reaches the reader through the stream itself.
    return pipeline(source, written, () => undefined);
  }
  if (tagOf(source) === 'ReadableStream') {
    return (source as ReadableStream<unknown>).pipeThrough(
      new TransformStream({
        async transform(item, controller) {
          controller.enqueue(await write(item));
        },
      }),
    );
  }
  // An async generator would not pass on a `return` while it waits for an item, or before its first.
  let iterator: AsyncIterator<unknown> | undefined;
  const opened = (): AsyncIterator<unknown> => (iterator ??= source[Symbol.asyncIterator]());
  const close = async (): Promise<IteratorResult<unknown>> => (
    await opened().return?.(),
    { done: true, value: undefined }
  );
  const written = {
    [Symbol.asyncIterator]: () => written,
    async next(): Promise<IteratorResult<unknown>> {
      try {
        const step = await opened().next();
        return step.done ? step : { done: false, value: await write(step.value) };
      } catch (error) {
        await close();
        return writer.fail(error);
      }
    },
    return: close,
    toJSON: whole,
  };
  return written;
}
