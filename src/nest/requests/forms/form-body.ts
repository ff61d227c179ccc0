import type { Readable } from 'node:stream';
import { isObject, isPlainObject, without, type Dictionary } from '../../../core/internal.js';
import type { MultipartOptions } from '../../internals/platforms.js';
import type { Reading } from '../plan/reading.js';
import { CHARSET_FIELD } from './form-keys.js';
import { formOptionsOf } from './form-limits.js';
import { readMultipart, type Form } from './multipart.js';
import { nestedBodyOf } from './nested-keys.js';
import { parsedForm } from './parsed-form.js';
import type { Uploads } from './uploads.js';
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
  readonly routeOptions?: {
    readonly url?: string;
    readonly bodyLimit?: number;
    readonly config?: { readonly multipartOptions?: MultipartOptions };
  };
  /** These are Express's. */
  readonly route?: { readonly path?: unknown };
  readonly app?: { get(setting: string): unknown };
  /** These are there once `@fastify/multipart` is registered. */
  readonly parts?: unknown;
  isMultipart?(): boolean;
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

/** Leaves out a `_charset_` that names what the form was read as. One that names another charset is an unknown key. */
function withoutCharset(form: Form, uploads: Uploads): Form {
  const { fields } = form;
  const charset = isObject(fields) ? fields[CHARSET_FIELD] : undefined;
  const isSpent =
    typeof charset === 'string' &&
    /^(?:utf-?8)?$/i.test(charset) &&
    uploads.typesAt(CHARSET_FIELD).length === 0;
  return isSpent ? { ...form, fields: without(fields as Dictionary, CHARSET_FIELD) } : form;
}

/** The fields of a URL-encoded or multipart form, in whichever way the platform holds them. */
export async function formOf(
  request: HttpRequest,
  body: unknown,
  reading: Reading,
  uploads: Uploads,
): Promise<Form> {
  const type = formTypeOf(request);
  if (type === null) return { fields: body };
  if (type[1] === undefined) {
    const faults = faultsInUrlEncoded(request, reading);
    return faults.length > 0
      ? { fields: body, faults }
      : withoutCharset(nestedBodyOf(request, body, reading), uploads);
  }
  const stream = request.raw ?? (request as HttpRequest & Readable);
  // Only the stream can say whether it has been read. A body may have been put there by a middleware or a guard.
  const isUnread = stream.readable && !stream.readableDidRead;
  // Fastify does not hand its plugin the body of a GET.
  const isTaken = !request.raw || (request.parts !== undefined && request.isMultipart?.() === true);
  if (uploads.isFormWanted && isUnread && isTaken && !forms.has(request))
    forms.set(
      request,
      readMultipart(stream, type.input, uploads, formOptionsOf(request, uploads), reading.call.settings),
    );
  const form = await forms.get(request);
  if (isPlaceholder(body, request)) return form ?? { fields: undefined };
  if (!isObject(body)) return form ?? { fields: body };
  const given = withoutCharset(await parsedForm(request, body, uploads, reading.call.settings), uploads);
  return form
    ? { ...form, fields: { ...(form.fields as Dictionary), ...(given.fields as Dictionary) } }
    : given;
}
