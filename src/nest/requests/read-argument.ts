import type { ExecutionContext } from '@nestjs/common';
import type { Result } from '../../core/issues/result.js';
import type { Call } from '../../core/mapper/call.js';
import { tryDeserializeMaybeAsync } from '../../core/mapper/deserialize.js';
import { locatorFor, tryParseSource } from '../../core/mapper/parse.js';
import { withApiKeys } from '../property-keys.js';
import { formOf, formValueOf, isForm, type HttpRequest } from './form-body.js';
import { headersFor } from './headers.js';
import type { Reading } from './reading.js';
import { asSent, untouchedSource } from './received-body.js';
import { rawBytes } from './reflected-types.js';
import { requestOf } from './request-context.js';

type Outcome = Result<unknown> | Promise<Result<unknown>>;

const ABSENT: Result<unknown> = { ok: true, value: undefined };

function inContext(call: Call, context: ExecutionContext | undefined): Call {
  return context ? call.with({ context: { ...call.settings.context, request: requestOf(context) } }) : call;
}

function isLeftOut({ type }: Reading, { settings, plan }: Call, value: unknown): boolean {
  if (value === null) return settings.nulls === 'absent' && !plan.entry(type).node.takesNull;
  return (
    value === undefined || (value === '' && settings.from === 'form' && !plan.entry(type).node.takesAnyText)
  );
}

function read(reading: Reading, base: Call, given: unknown, context: ExecutionContext | undefined): Outcome {
  const { type, key, isOptional, transport } = reading;
  // To a resolver, an argument that is null and one that was left out are different things.
  if (isOptional && given === null && transport === 'graphql') return { ok: true, value: null };
  if (isOptional && isLeftOut(reading, base, given)) return ABSENT;
  const call = inContext(base, context);
  const prefix = key === undefined ? [] : [key];
  if (reading.hasPropertyKeys) {
    const rekeyed = withApiKeys(call.entry(type).node, given, prefix);
    return Promise.resolve(tryDeserializeMaybeAsync(call, type, rekeyed.value, { prefix })).then((result) =>
      result.ok ? result : { ok: false, issues: result.issues.map(rekeyed.asSent) },
    );
  }
  const { value, source } = asSent(given);
  return tryDeserializeMaybeAsync(call, type, value, {
    prefix,
    locate: source && locatorFor(source, call.settings),
  });
}

/** Reads the value that Nest took from the request, or that an earlier pipe made of it. */
export function readGiven(reading: Reading, value: unknown, context: ExecutionContext | undefined): Outcome {
  const { place, key, type, call, formCall } = reading;
  // A custom decorator's text comes from a header, a cookie or the like.
  if (place === 'custom') return read(reading, typeof value === 'string' ? formCall : call, value, context);
  const request =
    place === 'body' && context?.getType() === 'http' ? context.getArgByIndex<HttpRequest>(0) : undefined;
  if (request === undefined || type === rawBytes || !isForm(request))
    return read(reading, call, value, context);
  const form = key === undefined ? formOf(request, value) : formValueOf(value);
  return form.then((fields) => read(reading, formCall, fields, context));
}

/** Takes the value of one of our parameter decorators from the request, and reads it. */
export function readDeclared(reading: Reading, context: ExecutionContext): Outcome {
  const { place, type, call } = reading;
  const readValue = (value: unknown): Outcome => read(reading, call, value, context);
  if (context.getType() !== 'http')
    return readValue(context.getArgByIndex(context.getType() === 'rpc' ? 0 : 1));
  const request = context.switchToHttp().getRequest<HttpRequest>();
  if (place === 'form') return formOf(request, request.body).then(readValue);
  if (place === 'header') return readValue(headersFor(reading, request.headers));
  if (place === 'query') return readValue(request.query);
  const source = untouchedSource(request);
  if (source) return tryParseSource(inContext(call, context), type, source);
  // Express's own parser makes `{}` of an empty body.
  const { 'content-length': length, 'transfer-encoding': chunks, 'content-type': format } = request.headers;
  if (reading.isOptional && length === '0') return ABSENT;
  // A body that no parser has taken is not an absent one.
  const isUnparsed =
    request.body === undefined &&
    (length ?? chunks) !== undefined &&
    typeof format === 'string' &&
    !/json/i.test(format);
  return read(isUnparsed ? { ...reading, isOptional: false } : reading, call, request.body, context);
}
