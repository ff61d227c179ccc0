import type { Readable } from 'node:stream';
import { StreamableFile } from '@nestjs/common';
import { isList, tagOf } from '../../core/internal.js';

/** Whether the value can be piped, as a stream of Node's or of another package's can. */
export const isNodeStream = (value: object): value is Readable =>
  'pipe' in value && typeof value.pipe === 'function';

/** Whether the platform sends the value as it is, and never as JSON. */
export function isRawBody(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || isList(value)) return false;
  if (value instanceof StreamableFile || ArrayBuffer.isView(value) || isNodeStream(value)) return true;
  return ['ReadableStream', 'Response', 'Blob'].includes(tagOf(value));
}

/** Whether the value is a stream whose items may be objects. */
export function isItemStream(value: unknown): value is AsyncIterable<unknown> {
  if (typeof value !== 'object' || value === null || !(Symbol.asyncIterator in value)) return false;
  return isNodeStream(value) ? value.readableObjectMode : !('locked' in value && value.locked === true);
}
