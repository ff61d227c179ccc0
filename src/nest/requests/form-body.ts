import { PayloadTooLargeException } from '@nestjs/common';
import { cached } from '../../core/values/cache.js';
import { mapValues } from '../../core/values/keys.js';
import { isList, isObject } from '../../core/values/shapes.js';

/** A part as `@fastify/multipart` gives it. */
interface Part {
  readonly type: 'field' | 'file';
  readonly fieldname: string;
  readonly value?: unknown;
  readonly valueTruncated?: boolean;
  toBuffer(): Promise<Uint8Array>;
}

export interface HttpRequest {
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

async function valueOf(part: unknown): Promise<unknown> {
  if (isList(part)) return Promise.all(part.map(valueOf));
  if (!isPart(part)) return part;
  if (part.valueTruncated) throw new PayloadTooLargeException('A field of the form is too large.');
  return part.type === 'file' ? part.toBuffer() : part.value;
}

/** The fields of a URL-encoded or multipart form, in whichever way the platform holds them. */
export async function formOf(request: HttpRequest): Promise<unknown> {
  const { body } = request;
  if (!request.isMultipart?.() || request.parts === undefined) return body;
  if (isObject(body))
    return Object.fromEntries(
      await Promise.all(Object.entries(body).map(async ([key, part]) => [key, await valueOf(part)] as const)),
    );
  const fields = new Map<string, unknown[]>();
  for await (const part of request.parts())
    cached(fields, part.fieldname, () => []).push(await valueOf(part));
  return mapValues(Object.fromEntries(fields), (values) => (values.length === 1 ? values[0] : values));
}
