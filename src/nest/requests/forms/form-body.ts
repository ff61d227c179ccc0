import type { Readable } from 'node:stream';
import {
  cached,
  getKey,
  isList,
  isObject,
  isPlainObject,
  setKey,
  type Dictionary,
} from '../../../core/internal.js';
import type { Reading } from '../plan/reading.js';
import { formOptionsOf } from './form-limits.js';
import { fieldTooLarge, readMultipart, type Form } from './multipart.js';
import { fileFrom, storedFilesOf, type Uploads } from './uploads.js';
import { faultsInUrlEncoded } from './url-encoded.js';

/** Express's or Fastify's request, with what the parsers of forms and uploads add to it. */
export interface HttpRequest {
  readonly headers: Dictionary;
  readonly body?: unknown;
  readonly rawBody?: unknown;
  readonly url?: string;
  readonly originalUrl?: string;
  readonly query?: unknown;
  readonly file?: unknown;
  readonly files?: unknown;
  /** Fastify's request holds Node's, and Express's is Node's. */
  readonly raw?: Readable;
  readonly routeOptions?: { readonly bodyLimit?: number };
  /** These are there once `@fastify/multipart` is registered. */
  readonly parts?: unknown;
  isMultipart?(): boolean;
}

/** A part as `@fastify/multipart` attaches it to the body. */
interface AttachedPart {
  readonly type: 'field' | 'file';
  readonly fieldname: string;
  readonly filename?: string | undefined;
  readonly mimetype: string;
  readonly value?: unknown;
  readonly valueTruncated?: boolean;
  toBuffer(): Promise<Uint8Array>;
}

/** A part that `attachFieldsToBody` has read. It refers to the form that holds it, which no JSON from a client can do. */
function isAttached(value: unknown): value is AttachedPart {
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
  if (part.valueTruncated) throw fieldTooLarge();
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
  const files = new Map<string, File[]>();
  for (const stored of storedFilesOf(request))
    if (uploads.takesFile(stored.fieldname))
      cached(files, stored.fieldname, () => []).push(await fileFrom(stored));
  for (const [name, list] of files) {
    const earlier = getKey(fields, name);
    setKey(fields, name, earlier === undefined && list.length === 1 ? list[0] : [earlier ?? [], list].flat());
  }
  return { fields };
}

/** Whether the request says that it has content. */
export function hasContent({ headers }: HttpRequest): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

/**
 * Whether this body is only the `{}` that body-parser 1 gives to a request that it leaves unread. JSON is not counted, as
 * a serverless host may have parsed it without the stream.
 */
export function isPlaceholder(body: unknown, request: HttpRequest): boolean {
  return (
    (request as Partial<Readable>).readableDidRead === false &&
    isPlainObject(body) &&
    Object.keys(body).length === 0 &&
    body === request.body &&
    !/^\s*application\/json/i.test(String(request.headers['content-type']))
  );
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
  reading: Reading,
  uploads: Uploads,
  mayRead: boolean,
): Promise<Form> {
  const type = formTypeOf(request);
  if (type?.[1] === undefined)
    return { fields: body, faults: type ? faultsInUrlEncoded(request, reading) : [] };
  const stream = request.raw ?? (request as HttpRequest & Readable);
  // Only the stream can say whether it has been read. A body may have been put there by a middleware or a guard.
  const isUnread = stream.readable && !stream.readableDidRead;
  // Fastify does not hand its plugin the body of a GET.
  const isTaken = !request.raw || (request.parts !== undefined && request.isMultipart?.() === true);
  if (mayRead && isUnread && isTaken && !forms.has(request))
    forms.set(
      request,
      readMultipart(stream, type.input, uploads, formOptionsOf(request, uploads), reading.call.settings),
    );
  const form = await forms.get(request);
  if (isPlaceholder(body, request)) return form ?? { fields: undefined };
  if (!isObject(body)) return form ?? { fields: body };
  const given = await parsedForm(request, body, uploads);
  return form
    ? { ...form, fields: { ...(form.fields as Dictionary), ...(given.fields as Dictionary) } }
    : given;
}
