import {
  cached,
  getKey,
  isBytes,
  isContainer,
  isList,
  isObject,
  isPlainObject,
  setKey,
  stepsOf,
  type Dictionary,
  type Finding,
  type Settings,
} from '../../../core/internal.js';
import { multipartOptionsOf, type MultipartOptions } from '../../internals/platforms.js';
import { textIn } from './charsets.js';
import type { HttpRequest } from './form-body.js';
import { MOST_STEPS, singlesOf } from './form-keys.js';
import { MIB } from './form-limits.js';
import { partTooLarge } from './multipart-parser.js';
import type { Form } from './multipart.js';
import { holdsFile, isJson, jsonValueOf } from './part-values.js';
import { fileFrom, storedFilesOf, type StoredFile, type Uploads } from './uploads.js';

/** A part as `@fastify/multipart` attaches it to the body. */
interface AttachedPart {
  readonly type: 'field' | 'file';
  readonly fieldname: string;
  readonly filename?: string | undefined;
  readonly mimetype: string;
  readonly value?: unknown;
  readonly valueTruncated?: boolean;
  readonly file?: { readonly truncated?: boolean };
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

/** The options under which Fastify's plugin has read the request, with the route's own limits. */
function pluginOptionsOf(request: HttpRequest): MultipartOptions {
  if (request.parts === undefined || request.isMultipart?.() !== true) return {};
  const options = multipartOptionsOf(request);
  const own = request.routeOptions?.config?.multipartOptions;
  return { ...options, ...own, limits: { ...options.limits, ...own?.limits } };
}

/** Whether parsed JSON has a number so large that it was surely rounded. As text it would pass for exact. */
function isRounded(value: unknown, depth: number = 0): boolean {
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return (
    isContainer(value) &&
    (depth > MOST_STEPS || Object.values(value).some((each) => isRounded(each, depth + 1)))
  );
}

/** Puts a value under flat keys, as `a[0][b]`. A list of single values stays, since its key may have been repeated. */
function spread(fields: Dictionary, key: string, value: unknown, depth: number = 0): void {
  // Multer's objects have no prototype. A client must not add to one that the app has put there.
  const isNested = isList(value)
    ? Object.values(value).some(isContainer)
    : isPlainObject(value) && Object.getPrototypeOf(value) === null;
  if (isNested && depth < MOST_STEPS)
    for (const [step, part] of Object.entries(value as object))
      spread(fields, `${key}[${step}]`, part, depth + 1);
  else add(fields, key, value);
}

function add(fields: Dictionary, key: string, value: unknown): void {
  const earlier = getKey(fields, key);
  setKey(fields, key, earlier === undefined ? value : [earlier, value].flat());
}

/** Multer nests the keys of text, and leaves those of files flat. Both must be flat to meet in one object. */
function withFlatKeys(mixed: Dictionary): Dictionary {
  const steps = Object.keys(mixed).map((key) => stepsOf(key, 1));
  const shared = new Set(steps.flatMap(([first, next]) => (next === undefined ? [] : first)));
  const fields: Dictionary = {};
  for (const [key, value] of Object.entries(mixed)) (shared.has(key) ? spread : add)(fields, key, value);
  return fields;
}

/** Makes of the parts that another parser has read what our own reader would, as far as that parser has kept them. */
class ParsedParts {
  readonly faults: Finding[] = [];

  constructor(
    private readonly uploads: Uploads,
    private readonly plugin: MultipartOptions,
    private readonly settings: Settings,
  ) {}

  /** One field of the body, whether the platform gives its value or a part that holds it. */
  async field(name: string, part: unknown): Promise<unknown> {
    if (isList(part)) return Promise.all(part.map((each) => this.field(name, each)));
    const {
      attachFieldsToBody,
      throwFileSizeLimit,
      limits: { fieldSize = MIB, fileSize = MIB } = {},
    } = this.plugin;
    if (!isAttached(part)) {
      if (attachFieldsToBody !== 'keyValues') return part;
      // Only its length shows that such a value may have been cut.
      if (typeof part === 'string' && Buffer.byteLength(part) >= fieldSize)
        throw partTooLarge(name, fieldSize - 1);
      if (isBytes(part) && throwFileSizeLimit === false && part.length >= fileSize)
        throw partTooLarge(name, fileSize - 1);
      return part;
    }
    const { type, mimetype, filename = '', value } = part;
    if (part.valueTruncated) throw partTooLarge(name, fieldSize);
    if (type !== 'file') {
      if (!isJson({ type: mimetype })) return value;
      // The plugin parses only `application/json`, and no `+json`.
      if (mimetype !== 'application/json') return this.json(name, String(value));
      return isRounded(value) ? value : this.json(name, JSON.stringify(value));
    }
    const bytes = await part.toBuffer();
    if (part.file?.truncated) throw partTooLarge(name, fileSize);
    if (this.isJsonBlob(name, mimetype)) return this.jsonIn(name, bytes);
    const isBytesWanted = this.uploads.roomFor(name, mimetype) === undefined;
    return isBytesWanted ? bytes : new File([bytes], filename, { type: mimetype });
  }

  /** The value for a file that an interceptor has taken. Undefined if it is left to the handler. */
  async stored(stored: StoredFile): Promise<unknown> {
    const { uploads } = this;
    const { fieldname: name, mimetype } = stored;
    if (uploads.takesFile(name)) {
      if (!this.isJsonBlob(name, mimetype)) return fileFrom(stored);
    } else if (uploads.areTakenApart || (stored.buffer ?? stored.path) === undefined) return undefined;
    const singles = uploads.typesAt(name).flatMap(singlesOf);
    const isBytesWanted = singles.some(({ kind }) => kind === 'bytes');
    // A text field may have the name of a file that the handler takes from the request.
    const isText = singles.every(({ takesAnyText }) => takesAnyText);
    if (singles.length === 0 || (isText && uploads.mayTakeRequest)) return undefined;
    if (!isBytesWanted && !this.isJsonBlob(name, mimetype))
      return uploads.mayTakeRequest ? undefined : fileFrom(stored);
    const file = await fileFrom(stored);
    const { maxBytes } = this.settings.limits;
    if (file.size > maxBytes) throw partTooLarge(name, maxBytes);
    const bytes = Buffer.from(await file.arrayBuffer());
    return isBytesWanted ? bytes : this.jsonIn(name, bytes);
  }

  private isJsonBlob(name: string, type: string): boolean {
    return !holdsFile({ type, filename: '' }, this.uploads.typesAt(name));
  }

  private jsonIn(name: string, bytes: Uint8Array): unknown {
    const text = textIn('UTF-8', bytes);
    if (text === undefined)
      this.faults.push({ code: 'encoding', path: [name], params: { encoding: 'UTF-8' } });
    return this.json(name, text ?? '');
  }

  private json(name: string, text: string): unknown {
    return jsonValueOf(text, name, this.uploads.typesAt(name), this.settings, this.faults);
  }
}

/** The fields that a parser or an interceptor has read, with the files that the route has a field for. */
export async function parsedForm(
  request: HttpRequest,
  body: Dictionary,
  uploads: Uploads,
  settings: Settings,
): Promise<Form> {
  const plugin = pluginOptionsOf(request);
  const parts = new ParsedParts(uploads, plugin, settings);
  const fields: Dictionary = {};
  for (const [key, part] of Object.entries(body)) setKey(fields, key, await parts.field(key, part));
  const files = new Map<string, unknown[]>();
  for (const stored of storedFilesOf(request)) {
    const value = await parts.stored(stored);
    if (value !== undefined) cached(files, stored.fieldname, () => []).push(value);
  }
  for (const [name, list] of files) add(fields, name, list.length === 1 ? list[0] : list);
  return { fields: plugin.attachFieldsToBody ? fields : withFlatKeys(fields), faults: parts.faults };
}
