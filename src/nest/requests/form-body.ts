import { BadRequestException, HttpException, PayloadTooLargeException } from '@nestjs/common';
import { cached } from '../../core/values/cache.js';
import { mapValues } from '../../core/values/keys.js';
import { isList, isObject, type Dictionary } from '../../core/values/shapes.js';

/** A part as `@fastify/multipart` gives it. */
interface Part {
  readonly type: 'field' | 'file';
  readonly fieldname: string;
  readonly value?: unknown;
  readonly valueTruncated?: boolean;
  toBuffer(): Promise<Uint8Array>;
}

export interface HttpRequest {
  readonly headers: Dictionary;
  readonly body?: unknown;
  readonly query?: unknown;
  readonly isMultipart?: () => boolean;
  readonly parts?: () => AsyncIterable<Part>;
}

/** A part refers to the form that holds it, which no JSON from a client can do. */
function isPart(value: unknown): value is Part {
  return (
    isObject(value) &&
    isObject(value.fields) &&
    [value.fields[String(value.fieldname)]].flat().includes(value)
  );
}

/** One field of a form, whether the platform gives its value or a part that holds it. */
export async function formValueOf(part: unknown): Promise<unknown> {
  if (isList(part)) return Promise.all(part.map(formValueOf));
  if (!isPart(part)) return part;
  if (part.valueTruncated) throw new PayloadTooLargeException('A field of the form is too large.');
  return part.type === 'file' ? part.toBuffer() : part.value;
}

const FORM_TYPE = /^\s*(?:application\/x-www-form-urlencoded|multipart\/form-data)\s*(?:;|$)/i;

export function isForm({ headers }: HttpRequest): boolean {
  const type = headers['content-type'];
  return typeof type === 'string' && FORM_TYPE.test(type);
}

/** All that can go wrong here lies in the bytes that were sent. Fastify gives its limits a status of their own. */
async function readParts(request: HttpRequest): Promise<Dictionary> {
  const fields = new Map<string, unknown[]>();
  try {
    for await (const part of request.parts?.() ?? [])
      cached(fields, part.fieldname, () => []).push(await formValueOf(part));
  } catch (cause) {
    if (cause instanceof HttpException) throw cause;
    const isTooLarge = Reflect.get(Object(cause), 'statusCode') === 413;
    throw isTooLarge
      ? new PayloadTooLargeException('The form is too large.', { cause })
      : new BadRequestException('The multipart body is malformed.', { cause });
  }
  return mapValues(Object.fromEntries(fields), (values) => (values.length === 1 ? values[0] : values));
}

/** A request's parts can be read only once, and several arguments may want them. */
const forms = new WeakMap<HttpRequest, Promise<Dictionary>>();

/** The fields of a URL-encoded or multipart form, in whichever way the platform holds them. */
export async function formOf(request: HttpRequest, body: unknown): Promise<unknown> {
  if (!request.isMultipart?.() || request.parts === undefined) return body;
  if (!isObject(body)) return cached(forms, request, () => readParts(request));
  return Object.fromEntries(
    await Promise.all(
      Object.entries(body).map(async ([key, part]) => [key, await formValueOf(part)] as const),
    ),
  );
}
