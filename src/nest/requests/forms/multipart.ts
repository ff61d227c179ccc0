import { PassThrough, type Readable } from 'node:stream';
import { Busboy, type BusboyHeaders } from '@fastify/busboy';
import { BadRequestException, HttpException, PayloadTooLargeException } from '@nestjs/common';
import { cached, mapValues } from '../../../core/internal.js';
import type { Uploads } from './uploads.js';

/** A part as `@fastify/multipart` gives it. */
export interface Part {
  readonly type: 'field' | 'file';
  readonly fieldname: string;
  readonly filename?: string | undefined;
  readonly mimetype: string;
  readonly value?: unknown;
  readonly valueTruncated?: boolean;
  readonly file?: Readable & { readonly truncated?: boolean };
}

/** The fields of a form. It is cut if a file was so much too large that the rest was not read. */
export interface Form {
  readonly fields: unknown;
  readonly isCut?: boolean;
}

/** This much of the files that will be refused is read and thrown away, to find the issues of the fields after them. */
const MOST_DISCARDED = 1024 * 1024;
/** On Express, what the parts with no `maxBytes` may hold together, and how many parts there may be. Fastify has the same defaults. */
export const MOST_UNDECLARED = 1024 * 1024;
const MOST_PARTS = 1000;

/** The 413 for a multipart form that is over a limit on its bytes or its number of parts. */
export const formTooLarge = (cause?: unknown): HttpException =>
  new PayloadTooLargeException('The form is too large.', { cause });

/** The parts of a request that no parser has taken. */
export function partsOf(request: Readable, headers: object): AsyncIterable<Part> {
  const parts = new PassThrough({ objectMode: true });
  const parser = new Busboy({
    headers: headers as BusboyHeaders,
    limits: { parts: MOST_PARTS, fieldSize: MOST_UNDECLARED },
  });
  let open: Readable | undefined;
  const fail = (error: unknown): void => {
    open?.destroy(error as Error);
    parts.destroy(error as Error);
  };
  const add = (part: Part): boolean => parts.writable && parts.write(part);
  parser
    .on('field', (fieldname, value, _, valueTruncated, __, mimetype) =>
      add({ type: 'field', fieldname, value, valueTruncated, mimetype }),
    )
    .on('file', (fieldname, file, filename, _, mimetype) => {
      open = file.on('error', fail);
      add({ type: 'file', fieldname, file, filename, mimetype });
    })
    .on('partsLimit', () => {
      fail(formTooLarge());
    })
    .on('error', fail)
    .on('finish', () => parts.end());
  request.on('close', () => {
    if (!request.readableEnded) fail(new Error('The client has gone.'));
  });
  request.pipe(parser);
  return parts.on('error', () => undefined);
}

/**
 * Reads the parts of one form, and keeps no more of a file than its type could take. Throws a 400 or a 413, as all that
 * can go wrong lies in the bytes that were sent. Fastify gives its limits a status of their own.
 *
 * @param mostUndeclared - For the parts with no `maxBytes`, where the platform has no limit of its own.
 */
export async function readParts(
  parts: () => AsyncIterable<Part>,
  stream: Readable,
  uploads: Uploads,
  mostUndeclared: number,
): Promise<Form> {
  const bytes = { declared: 0, undeclared: 0, discarded: 0 };
  const count = (kind: 'declared' | 'undeclared', more: number): void => {
    bytes[kind] += more;
    if (bytes.declared > uploads.most || bytes.undeclared > mostUndeclared) throw formTooLarge();
  };
  const valueOf = async (part: Part): Promise<unknown> => {
    const { file, value, filename = '', mimetype } = part;
    if (part.valueTruncated) throw new PayloadTooLargeException('A field of the form is too large.');
    if (file === undefined) {
      count('undeclared', typeof value === 'string' ? value.length : 0);
      return value;
    }
    const room = uploads.roomFor(part.fieldname, mimetype);
    const most = room ?? Infinity;
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of file as AsyncIterable<Uint8Array>) {
      size += chunk.length;
      if (size <= most) {
        count(most < Infinity ? 'declared' : 'undeclared', chunk.length);
        chunks.push(chunk);
      } else if ((bytes.discarded += chunk.length) > MOST_DISCARDED) break;
    }
    if (file.truncated) throw formTooLarge();
    if (room === undefined) return Buffer.concat(chunks);
    if (size <= room) return new File(chunks, filename, { type: mimetype });
    // It has only the size and the type for which it will be refused.
    return Object.defineProperty(new File([], filename, { type: mimetype }), 'size', { value: size });
  };

  const fields = new Map<string, unknown[]>();
  try {
    for await (const part of parts()) {
      cached(fields, part.fieldname, () => []).push(await valueOf(part));
      if (bytes.discarded > MOST_DISCARDED) break;
    }
  } catch (cause) {
    if (cause instanceof HttpException) throw cause;
    throw Reflect.get(Object(cause), 'statusCode') === 413
      ? formTooLarge(cause)
      : new BadRequestException('The multipart body is malformed.', { cause });
  } finally {
    // A client may not look at the answer until it has sent everything.
    stream.unpipe().resume();
  }
  return {
    fields: mapValues(Object.fromEntries(fields), (values) => (values.length === 1 ? values[0] : values)),
    isCut: bytes.discarded > MOST_DISCARDED,
  };
}
