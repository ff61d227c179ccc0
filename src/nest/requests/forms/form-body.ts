import type { Readable } from 'node:stream';
import { PayloadTooLargeException } from '@nestjs/common';
import { cached, getKey, isList, isObject, setKey, type Dictionary } from '../../../core/internal.js';
import { MOST_UNDECLARED, partsOf, readParts, type Form, type Part } from './multipart.js';
import { fileFrom, storedFilesOf, type Uploads } from './uploads.js';

/** Express's or Fastify's request, with what the parsers of forms and uploads add to it. */
export interface HttpRequest {
  readonly headers: Dictionary;
  readonly body?: unknown;
  readonly query?: unknown;
  readonly file?: unknown;
  readonly files?: unknown;
  /** Fastify's request holds Node's, and Express's is Node's. */
  readonly raw?: Readable;
  readonly parts?: (options?: object) => AsyncIterable<Part>;
}

/** A part that `attachFieldsToBody` has read. It refers to the form that holds it, which no JSON from a client can do. */
function isAttached(value: unknown): value is Part & { toBuffer(): Promise<Uint8Array> } {
  return (
    isObject(value) &&
    isObject(value.fields) &&
    [value.fields[String(value.fieldname)]].flat().includes(value)
  );
}

/** One field of a form, whether the platform gives its value or a part that holds it. */
async function formValueOf(part: unknown, uploads: Uploads): Promise<unknown> {
  if (isList(part)) return Promise.all(part.map((each) => formValueOf(each, uploads)));
  if (!isAttached(part)) return part;
  if (part.valueTruncated) throw new PayloadTooLargeException('A field of the form is too large.');
  if (part.type !== 'file') return part.value;
  const bytes = await part.toBuffer();
  const isBytesWanted = uploads.roomFor(part.fieldname, part.mimetype) === undefined;
  return isBytesWanted ? bytes : new File([bytes], part.filename ?? '', { type: part.mimetype });
}

const FORM_TYPE = /^\s*(?:application\/x-www-form-urlencoded|(multipart\/form-data))\s*(?:;|$)/i;

function formTypeOf({ headers }: HttpRequest): RegExpExecArray | null {
  const type = headers['content-type'];
  return typeof type === 'string' ? FORM_TYPE.exec(type) : null;
}

/** Whether the content type is that of a URL-encoded or multipart form. The body is not looked at. */
export function isForm(request: HttpRequest): boolean {
  return formTypeOf(request) !== null;
}

/** The fields that a parser or an interceptor has read, with the files that the route has a `t.file` for. */
async function parsedForm(request: HttpRequest, body: Dictionary, uploads: Uploads): Promise<Form> {
  const fields: Dictionary = {};
  for (const [key, part] of Object.entries(body)) setKey(fields, key, await formValueOf(part, uploads));
  for (const stored of storedFilesOf(request)) {
    if (!uploads.takesFile(stored.fieldname)) continue;
    const [earlier, file] = [getKey(fields, stored.fieldname), await fileFrom(stored)];
    setKey(fields, stored.fieldname, earlier === undefined ? file : [earlier, file].flat());
  }
  return { fields };
}

/** A request's parts can be read only once, and several arguments may want them. */
const forms = new WeakMap<HttpRequest, Promise<Form>>();

/**
 * The fields of a URL-encoded or multipart form, in whichever way the platform holds them.
 *
 * @param mayRead - Whether to read the parts if nothing else has. The handler may be about to do so itself.
 */
export async function formOf(
  request: HttpRequest,
  body: unknown,
  uploads: Uploads,
  mayRead: boolean,
): Promise<Form> {
  if (formTypeOf(request)?.[1] === undefined) return { fields: body };
  if (isObject(body)) return parsedForm(request, body, uploads);
  const { raw } = request;
  const stream = raw ?? (request as HttpRequest & Readable);
  const isOpen = raw ? request.parts !== undefined : !stream.readableDidRead;
  if (!mayRead || !isOpen) return forms.get(request) ?? { fields: body };
  const options = uploads.isBounded ? { limits: { fileSize: Infinity } } : undefined;
  return cached(forms, request, () =>
    raw
      ? readParts(() => request.parts?.(options) as AsyncIterable<Part>, raw, uploads, Infinity)
      : readParts(() => partsOf(stream, request.headers), stream, uploads, MOST_UNDECLARED),
  );
}
