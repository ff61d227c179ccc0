import { finished, type Readable } from 'node:stream';
import { cached, setKey, type Dictionary, type Finding, type Settings } from '../../../core/internal.js';
import { textIn } from './charsets.js';
import type { FormLimits, FormOptions } from './form-limits.js';
import {
  formTooLarge,
  malformed,
  MultipartParser,
  partTooLarge,
  type PartListener,
} from './multipart-parser.js';
import { CHARSET_FIELD } from './form-keys.js';
import { boundaryOf, partHeadersOf, type PartHeaders, type Undecoded } from './part-headers.js';
import { holdsFile, isJson, jsonValueOf } from './part-values.js';
import type { Uploads } from './uploads.js';

/** The fields of a form. It is cut if a file was so much too large that the rest was not read. */
export interface Form {
  readonly fields: unknown;
  readonly isCut?: boolean;
  /** Why some of its text cannot be read at all. */
  readonly faults?: readonly Finding[];
}

interface Part {
  readonly headers: PartHeaders;
  readonly isFile: boolean;
  /** How much is worth keeping of a part that is to be a `File`. */
  readonly room: number | undefined;
  readonly chunks: Buffer[];
  /** How many of the chunks have been joined from smaller ones. */
  joined: number;
  size: number;
}

/** What each total of a form counts. */
const TOTALS = {
  ...{ parts: 'parts', fields: 'texts', files: 'files', text: 'bytes of text' },
  framing: 'bytes of headers and boundaries',
  undeclared: 'bytes of text and of files with no limit of their own',
  declared: 'bytes of files',
};
type Total = keyof typeof TOTALS & keyof FormLimits;

/** This much of the files that will be refused is read and thrown away, to find the issues of the fields after them. */
const MOST_DISCARDED = 1024 * 1024;
/** A client decides how small the chunks are, and each costs a hundred bytes of its own. So this many are joined. */
const MOST_LOOSE_CHUNKS = 256;
const DEFAULT_TYPE = 'text/plain';

/** A file's name without any folders, which RFC 7578 says not to use. */
function baseName(path: string): string {
  const name = path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
  return name === '.' || name === '..' ? '' : name;
}

/** Gathers the parts of one form within its limits, and keeps no more of a file than its type could take. */
class FormBuilder implements PartListener {
  private readonly parts: Part[] = [];
  private readonly totals: Map<Total, number> = new Map();
  private discarded: number = 0;

  constructor(
    private readonly uploads: Uploads,
    private readonly options: FormOptions,
  ) {}

  get isCut(): boolean {
    return this.discarded > MOST_DISCARDED;
  }

  begin(lines: string): void {
    this.count('parts', 1);
    const headers = partHeadersOf(lines);
    const { type = DEFAULT_TYPE, transferEncoding } = headers;
    const name = headers.name.bytes.toString();
    const types = this.uploads.typesAt(name);
    const isFile =
      this.options.isPartAFile?.(name, type, headers.filename?.bytes.toString()) ?? holdsFile(headers, types);
    // Bytes in text are base64 whether or not the part says so.
    const isBase64 = transferEncoding === 'base64' && !isFile && types.some(({ kind }) => kind === 'bytes');
    if (transferEncoding !== undefined && !isBase64) throw malformed('A part has a transfer encoding.');
    this.count(isFile ? 'files' : 'fields', 1);
    const room = isFile ? this.uploads.roomFor(name, type) : undefined;
    this.parts.push({ headers, isFile, room, chunks: [], joined: 0, size: 0 });
  }

  content(bytes: Buffer): void {
    const part = this.parts.at(-1) as Part;
    const { isFile, room = Infinity, chunks } = part;
    const { fieldSize, fileSize } = this.options.limits;
    part.size += bytes.length;
    const limit = isFile ? fileSize : fieldSize;
    if (room === Infinity && part.size > limit) throw partTooLarge(part.headers.name.bytes.toString(), limit);
    if (part.size > room) {
      this.discarded += bytes.length;
      chunks.length = 0;
      return;
    }
    if (!isFile) this.count('text', bytes.length);
    this.count(room < Infinity ? 'declared' : 'undeclared', bytes.length);
    if (chunks.push(bytes) - part.joined === MOST_LOOSE_CHUNKS)
      part.joined = chunks.push(Buffer.concat(chunks.splice(part.joined)));
  }

  framing(length: number): void {
    this.count('framing', length);
  }

  /** Decodes the parts. Only now is their charset known, as the field that names it may come last. */
  form(settings: Settings): Form {
    const { uploads, options, isCut } = this;
    const named = this.parts.find(
      ({ headers, isFile }) => !isFile && headers.name.bytes.toString() === CHARSET_FIELD,
    );
    const usual = (named && Buffer.concat(named.chunks).toString()) || undefined;
    const faults: Finding[] = [];
    const textOf = ({ bytes, charset = usual ?? 'UTF-8' }: Undecoded, key: string): string => {
      const text = textIn(charset, bytes);
      // The charset's name is the client's text too.
      if (text === undefined)
        faults.push({ code: 'encoding', path: [key], params: { encoding: charset.slice(0, 40) } });
      return text ?? '';
    };
    const valueOf = ({ headers, isFile, room, chunks, size }: Part, name: string): unknown => {
      const { filename, type = DEFAULT_TYPE, charset } = headers;
      if (room !== undefined) {
        const path = filename ? textOf(filename, name) : '';
        const file = new File(chunks, options.preservePath ? path : baseName(path), { type });
        // One that was not kept has only the size and the type for which it will be refused.
        return size <= room ? file : Object.defineProperty(file, 'size', { value: size });
      }
      const bytes = Buffer.concat(chunks);
      if (isFile) return bytes;
      if (!isJson(headers)) return textOf({ bytes, charset: charset ?? usual ?? options.defCharset }, name);
      const text = textOf({ bytes, charset: charset ?? 'UTF-8' }, name);
      return jsonValueOf(text, name, uploads.typesAt(name), settings, faults);
    };

    const values = new Map<string, unknown[]>();
    for (const part of this.parts) {
      const name = textOf(part.headers.name, part.headers.name.bytes.toString());
      if (part !== named || uploads.typesAt(name).length > 0)
        cached(values, name, () => []).push(valueOf(part, name));
    }
    const fields: Dictionary = {};
    for (const [name, list] of values) setKey(fields, name, list.length === 1 ? list[0] : list);
    return { fields, isCut, faults };
  }

  private count(total: Total, more: number): void {
    const sum = (this.totals.get(total) ?? 0) + more;
    const limit = this.options.limits[total];
    if (sum > limit) throw formTooLarge(`it may have at most ${String(limit)} ${TOTALS[total]}`);
    this.totals.set(total, sum);
  }
}

/** Reads a multipart form from a request's stream. Rejects with a 400 or a 413 as soon as the bytes call for one. */
export async function readMultipart(
  stream: Readable,
  contentType: string,
  uploads: Uploads,
  options: FormOptions,
  settings: Settings,
): Promise<Form> {
  const builder = new FormBuilder(uploads, options);
  const parser = new MultipartParser(boundaryOf(contentType), options.limits.headerSize, builder);
  await new Promise<void>((resolve, reject) => {
    // The stream goes on flowing, since a client may not look at the answer until it has sent everything.
    const stop = (error?: Error): void => {
      stream.off('data', take);
      stopWaiting();
      if (error) reject(error);
      else resolve();
    };
    const take = (chunk: Buffer): void => {
      try {
        parser.write(chunk);
        if (builder.isCut) stop();
      } catch (error) {
        stop(error as Error);
      }
    };
    const stopWaiting = finished(stream, { writable: false }, (error) => {
      stop(error ? malformed('The client has gone.') : undefined);
    });
    stream.on('data', take).resume();
  });
  if (!builder.isCut) parser.end();
  return builder.form(settings);
}
