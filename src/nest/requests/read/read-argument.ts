import { BadRequestException, HttpException, type ExecutionContext } from '@nestjs/common';
import {
  type Call,
  DefinitionError,
  type Dictionary,
  type Finding,
  getKey,
  isBytes,
  isList,
  isObject,
  isPlainObject,
  isTooLarge,
  link,
  locatorFor,
  mapValues,
  modelOf,
  nestForm,
  refusal,
  type Result,
  resultOf,
  stepsOf,
  type Source,
  tryDeserializeMaybeAsync,
  tryParseSource,
  type TypeNode,
} from '../../../core/internal.js';
import { shapesOf, withApiKeys } from '../../models/property-keys.js';
import { inContext } from '../../scope/request-context.js';
import { headerItems, isListOfNumbers, isListOfText, pathItems } from '../forms/comma-lists.js';
import { formOf, hasContent, type HttpRequest, isForm, isPlaceholder } from '../forms/form-body.js';
import { typesAt } from '../forms/form-keys.js';
import { formTooLarge } from '../forms/multipart-parser.js';
import { nestedQueryOf } from '../forms/nested-keys.js';
import { fileFrom, filesIn, isStoredFile, storedFilesOf, type Uploads } from '../forms/uploads.js';
import { faultsInQuery, isQueryCut } from '../forms/url-encoded.js';
import { faultsUnder } from '../json-body/body-reader.js';
import { asSent, receivedBy, untouchedText } from '../json-body/received-body.js';
import { readsBody, type Reading } from '../plan/reading.js';
import type { Planner } from '../plan/route-plan.js';

type Outcome = Result<unknown> | Promise<Result<unknown>>;

const URI_TOO_LONG = 414;
const ABSENT: Result<unknown> = { ok: true, value: undefined };

function isLeftOut({ type }: Reading, { settings, plan }: Call, value: unknown): boolean {
  if (value === null) return settings.nulls === 'absent' && !plan.entry(type).node.takesNull;
  return (
    value === undefined || (value === '' && settings.from === 'form' && !plan.entry(type).node.takesAnyText)
  );
}

function isLeftUnread(body: unknown, request: HttpRequest): boolean {
  return isPlaceholder(body, request) && hasContent(request);
}

function refuse({ type }: Reading, faults: readonly Finding[], call: Call, source?: Source): Outcome {
  const refused = refusal(faults, call.settings, source && locatorFor(source, call.settings));
  refused.walk.hideSecrets(call.entry(type).secrets, undefined);
  return resultOf(refused);
}

/** Tells the class-transformer bridge what is being read, for borrowed decorators and for the old pipe's errors. */
function bridged(reading: Reading, call: Call, value: unknown, decode: () => Outcome): Outcome {
  if (!link.isInstalled) return decode();
  const { type, key, fallback: pipe } = reading;
  const { settings } = call;
  const depth = key === undefined ? 0 : 1;
  const argument = { pipe, node: call.entry(type).node, value, isForm: settings.from === 'form', depth };
  const noted = (result: Result<unknown>): Result<unknown> => {
    if (!result.ok) link.reads.set(result.issues, argument);
    return result;
  };
  link.reads.set(settings, argument);
  try {
    const outcome = decode();
    return 'ok' in outcome ? noted(outcome) : outcome.then(noted);
  } finally {
    link.reads.delete(settings);
  }
}

function read(reading: Reading, base: Call, sent: unknown, context: ExecutionContext | undefined): Outcome {
  const { type, key, isOptional, transport } = reading;
  // To a resolver, an argument that is null and one that was left out are different things.
  if (isOptional && sent === null && transport === 'graphql') return { ok: true, value: null };
  const isBody = readsBody(reading);
  const request: unknown = isBody ? context?.getArgByIndex(0) : undefined;
  const isDropped = isBody && context?.getType() === 'http' && isLeftUnread(sent, request as HttpRequest);
  const given = isDropped ? undefined : sent;
  // The parser knows nothing of the route's own options, which may be stricter.
  const received = isBody ? receivedBy(request, given) : undefined;
  const faults = received && faultsUnder(base.settings, received);
  if (faults?.length) return refuse(reading, faults, inContext(base, context), received?.source);
  if (isOptional && isLeftOut(reading, base, given)) return ABSENT;
  const call = inContext(base, context);
  const prefix = key === undefined ? [] : [key];
  if (reading.hasPropertyKeys) {
    const rekeyed = withApiKeys(call.entry(type).node, given, prefix);
    return bridged(reading, call, given, () =>
      Promise.resolve(tryDeserializeMaybeAsync(call, type, rekeyed.value, { prefix })).then((result) =>
        result.ok ? result : { ok: false, issues: result.issues.map(rekeyed.asSent) },
      ),
    );
  }
  const { value, source, lost } = asSent(given, prefix, request);
  if (lost?.length) return refuse(reading, lost, call);
  const locate = source && locatorFor(source, call.settings);
  return bridged(reading, call, value, () => tryDeserializeMaybeAsync(call, type, value, { prefix, locate }));
}

/** The part of a flat form that stands under one key, as `price[min]` stands under `price`. */
function partUnder(key: string, form: unknown, { settings }: Call): unknown {
  if (!isObject(form)) return undefined;
  const isBelow = (name: string): boolean => name.startsWith(`${key}[`) || name.startsWith(`${key}.`);
  const below = Object.keys(form).filter(isBelow);
  if (below.length === 0) return getKey(form, key);
  const entries = [key, ...below].map((name) => [`part${name.slice(key.length)}`, getKey(form, name)]);
  return (nestForm(Object.fromEntries(entries), settings.limits.maxDepth, () => false) as Dictionary).part;
}

/** What an argument takes of a form's fields. */
function partFor({ key, isScalar }: Reading, fields: unknown, call: Call): unknown {
  if (key === undefined) return fields;
  return isScalar && isObject(fields) ? getKey(fields, key) : partUnder(key, fields, call);
}

async function readAsForm(
  reading: Reading,
  value: unknown,
  context: ExecutionContext,
  uploads: Uploads,
): Promise<Result<unknown>> {
  const { key, place } = reading;
  const request = context.getArgByIndex<HttpRequest>(0);
  const call = place === 'form' ? reading.call : reading.call.with({ from: 'form' });
  // An earlier pipe has made something of this key.
  if (key !== undefined && value !== (isObject(request.body) ? getKey(request.body, key) : undefined))
    return read(reading, call, value, context);
  const body = key === undefined ? value : request.body;
  const { fields, isCut, faults = [] } = await formOf(request, body, reading, uploads);
  // Only the argument that reads a key knows its secrets.
  const own = faults.filter(
    ({ path: [name] }) => key === undefined || name === key || stepsOf(String(name), 0)[0] === key,
  );
  if (own.length > 0) return refuse(reading, own, inContext(call, context));
  const result = await read(reading, call, partFor(reading, fields, call), context);
  if (!isCut) return result;
  // What is missing may have stood in the part that was not read.
  const issues = result.ok ? [] : result.issues.filter(({ code }) => code !== 'missing');
  if (issues.length === 0) throw formTooLarge();
  return { ok: false, issues };
}

/** What a custom decorator or `@UploadedFile` gives. Its text comes from a header, a cookie or the like. */
function readCustom(reading: Reading, value: unknown, context: ExecutionContext | undefined): Outcome {
  const { call, type } = reading;
  const stored = [value].flat();
  const isUpload = stored.length > 0 && stored.every(isStoredFile);
  // A client's JSON can have the shape of a stored file, with any path. Only an interceptor puts one on the request.
  const uploaded: unknown[] = context?.getType() === 'http' ? storedFilesOf(context.getArgByIndex(0)) : [];
  if (
    !isUpload ||
    (context && !reading.isUpload && !stored.every((file) => uploaded.includes(file))) ||
    filesIn(call.entry(type).node).length === 0
  )
    return read(reading, typeof value === 'string' ? call.with({ from: 'form' }) : call, value, context);
  if (!context && !stored.every(({ buffer }) => isBytes(buffer)))
    throw new DefinitionError(
      'A pipe alone cannot tell an upload on disk from JSON that names a path. Import StrictJsonModule or use StrictJsonInterceptor, or keep uploads in memory.',
    );
  return Promise.all(stored.map(fileFrom)).then((files) =>
    read(reading, call, isList(value) ? files : files[0], context),
  );
}

/** Reads the value that Nest took from the request, or that an earlier pipe made of it. */
export function readGiven(
  reading: Reading,
  value: unknown,
  context: ExecutionContext | undefined,
  planner: Planner,
): Outcome {
  const { place, call } = reading;
  if (place === 'custom') return readCustom(reading, value, context);
  if (context?.getType() !== 'http') return read(reading, call, value, context);
  const request = context.getArgByIndex<HttpRequest>(0);
  if (readsBody(reading) && isForm(request))
    return readAsForm(reading, value, context, planner.planFor(context).uploads);
  if (place === 'query') return readQuery(reading, value, context);
  return read(reading, call, readsBody(reading) ? value : withLists(reading, value, request), context);
}

function readQuery(reading: Reading, value: unknown, context: ExecutionContext): Outcome {
  const { key, call, isScalar } = reading;
  const request = context.getArgByIndex<HttpRequest>(0);
  if (isQueryCut(request)) throw new HttpException('The query has too many parameters.', URI_TOO_LONG);
  const faults = faultsInQuery(request, reading);
  if (faults.length > 0) return refuse(reading, faults, inContext(call, context));
  const given = (): unknown =>
    key === undefined ? value : { ...(request.query as Dictionary), [key]: value };
  const nested = nestedQueryOf(request, given, reading);
  if (nested?.faults?.length) return refuse(reading, nested.faults, inContext(call, context));
  if (nested) return read(reading, call, partFor(reading, nested.fields, call), context);
  // Nest looks for the key itself, and queries come flat.
  const isBelow = key !== undefined && !isScalar && value === undefined;
  return read(reading, call, isBelow ? partUnder(key, request.query, call) : value, context);
}

/** Splits the lists in headers, route parameters or cookies. */
function withLists(reading: Reading, value: unknown, request: HttpRequest): unknown {
  const { place, key, call, type, hasPropertyKeys } = reading;
  // A path may name a field by its property.
  const typesOf = (name: string): TypeNode[] => [
    ...typesAt(reading, name),
    ...(hasPropertyKeys ? shapesOf(call.entry(type).node) : [])
      .flatMap((shape) => modelOf(shape)?.fields ?? [])
      .flatMap(({ property, node }) => (property === name ? [node] : [])),
  ];
  const split = (text: unknown, name: string): unknown => {
    if (typeof text !== 'string' || !text.includes(',')) return text;
    const types = typesOf(name);
    const isText = isListOfText(text, types);
    if (!isText && !isListOfNumbers(text, types)) return text;
    const items =
      place === 'header'
        ? headerItems(text)
        : place === 'param'
          ? pathItems(text, name, request)
          : text.split(',');
    if (!isText) return items && items.length > 1 ? items.map((item) => item.trim()) : text;
    if (items) return items;
    throw new BadRequestException(`The path does not show which commas separate the items of ${name}.`);
  };
  if (key !== undefined) return split(value, key);
  return isPlainObject(value) ? mapValues(value, split) : value;
}

/** The headers that the type declares, under its own spelling of them. Node gives their names in lower case. */
function headersFor({ call, type }: Reading, headers: Dictionary): Dictionary {
  const models = shapesOf(call.entry(type).node).map(modelOf);
  const declared = models.flatMap((model) => [...(model?.keys.keys() ?? [])]);
  const spellings = new Map(declared.map((name) => [name.toLowerCase(), name]));
  // Browsers and proxies add headers of their own, which must not count as unknown keys.
  const takesAll = models.some((model) => model === undefined || (model.rest ?? model.source));
  const names = takesAll ? Object.keys(headers) : [...spellings.keys()];
  return Object.fromEntries(names.map((name) => [spellings.get(name) ?? name, getKey(headers, name)]));
}

/** Takes the value of one of our parameter decorators from the request, and reads it. */
export function readDeclared(reading: Reading, context: ExecutionContext, planner: Planner): Outcome {
  const { place, type, call } = reading;
  const readValue = (value: unknown): Outcome => read(reading, call, value, context);
  if (context.getType() !== 'http')
    return readValue(context.getArgByIndex(context.getType() === 'rpc' ? 0 : 1));
  const request = context.switchToHttp().getRequest<HttpRequest>();
  if (place === 'form') return readAsForm(reading, request.body, context, planner.planFor(context).uploads);
  if (place === 'header') return readValue(withLists(reading, headersFor(reading, request.headers), request));
  if (place === 'query') return readQuery(reading, request.query, context);
  const untouched = untouchedText(request);
  if (untouched) {
    const source = isTooLarge(untouched.content, call.settings) ? undefined : untouched.source;
    return tryParseSource(inContext(call, context), type, source);
  }
  // Express's own parser makes `{}` of an empty body.
  const { 'content-length': length, 'transfer-encoding': chunks, 'content-type': format } = request.headers;
  if (reading.isOptional && length === '0') return ABSENT;
  const isUnread = isPlaceholder(request.body, request);
  if (reading.isOptional && isUnread && !hasContent(request)) return ABSENT;
  // A body that no parser has taken is not an absent one.
  const isUnparsed =
    (request.body === undefined || isUnread) &&
    (length ?? chunks) !== undefined &&
    typeof format === 'string' &&
    !/json/i.test(format);
  return read(isUnparsed ? { ...reading, isOptional: false } : reading, call, request.body, context);
}
