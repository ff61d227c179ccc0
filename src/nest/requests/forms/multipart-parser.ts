// Multipart is parsed here because a form needs each part's bytes and charset, a count of its header bytes, a stop at a
// field's own limit, and a refusal in place of a skipped part. Each of these libraries lacks one:
//
// - `@fastify/busboy` 3.2 and `busboy` 1.6 pass over a part with a padded boundary or no `Content-Disposition` in
//   silence, and give text already decoded, with U+FFFD for bad bytes. The first can give bytes, but then no charset.
// - `@hapi/pez` 6.1 gives a part with no filename only as decoded text.
// - `@remix-run/multipart-parser` 1.1 is ESM only, and gives a part only once it has all of it.
//
// Fastify's plugin is still what lets a multipart request reach a route, and its options set the limits. Multer and
// `attachFieldsToBody` run before any pipe, so what they have read is taken as it is.
import { BadRequestException, HttpException, HttpStatus, PayloadTooLargeException } from '@nestjs/common';
import { shorten } from '../../../core/internal.js';

const LONGEST_NAME = 100;

/** The 413 for a multipart form that is over a limit on its bytes or its number of parts. */
export const formTooLarge = (reason?: string): HttpException =>
  new PayloadTooLargeException({
    ...HttpException.createBody('The form is too large.', 'Payload Too Large', HttpStatus.PAYLOAD_TOO_LARGE),
    ...(reason && { reason }),
  });

/** The 413 for one part that is over a limit of this many bytes. */
export const partTooLarge = (name: string, limit: number): HttpException =>
  formTooLarge(`${JSON.stringify(shorten(name, LONGEST_NAME))} may have at most ${String(limit)} bytes`);

/** The 400 for a body that breaks RFC 2046 or RFC 7578. The reason is kept as its cause. */
export const malformed = (reason: string): HttpException =>
  new BadRequestException('The multipart body is malformed.', { cause: new Error(reason) });

/** Is told of a body's parts as they come. It stops the parser by throwing. */
export interface PartListener {
  /** A part begins. Each character of its header lines stands for one byte. */
  begin(headers: string): void;
  /** More of the content of the part that began last. */
  content(bytes: Buffer): void;
  /** This many bytes were no part's content. */
  framing(length: number): void;
}

const CRLF = '\r\n';
const DASH = 0x2d;
/** What may stand between a boundary and a part's headers, and after the closing boundary. */
const PADDING = /^[ \t]*(?:\r\n|$)/;
const AFTER_CLOSE = /^[ \t]*(?:[\r\n]|$)/;

/**
 * Splits a multipart body into its parts, by the grammar of RFC 2046, section 5.1.1. What it cannot read it refuses, so
 * that no part is passed over.
 */
export class MultipartParser {
  private readonly delimiter: Buffer;
  private state: 'preamble' | 'headers' | 'content' | 'closed' | 'epilogue' = 'preamble';
  /** What cannot be judged until more has come. The first boundary needs no line break before it, so one is supplied. */
  private pending: Buffer = Buffer.from(CRLF);
  /** How many of the pending bytes end the headers. They also start the delimiter, if the part has no content. */
  private shared: number = 0;
  private isEmpty: boolean = true;

  constructor(
    boundary: string,
    private readonly mostInHeaders: number,
    private readonly listener: PartListener,
  ) {
    this.delimiter = Buffer.from(`${CRLF}--${boundary}`, 'latin1');
  }

  write(chunk: Buffer): void {
    this.isEmpty &&= chunk.length === 0;
    this.pending = this.pending.length === 0 ? chunk : Buffer.concat([this.pending, chunk]);
    while (this.advance());
  }

  /** Throws if the body was cut short. One with no bytes at all has no parts. */
  end(): void {
    if (this.state !== 'closed' && this.state !== 'epilogue' && !this.isEmpty)
      throw malformed('It ends before its closing boundary.');
  }

  /** Takes what it can of the pending bytes. True if the state has changed, so that more may be taken. */
  private advance(): boolean {
    if (this.state === 'preamble' || this.state === 'content') return this.readToDelimiter();
    if (this.state === 'headers') return this.readHeaders();
    if (this.state === 'closed') {
      const rest = this.pending.toString('latin1');
      if (!AFTER_CLOSE.test(rest)) throw malformed('Text follows the closing boundary on its line.');
      if (/[\r\n]/.test(rest)) this.state = 'epilogue';
    }
    this.skip(this.pending.length);
    return false;
  }

  private readToDelimiter(): boolean {
    const { pending, delimiter, shared } = this;
    const found = pending.indexOf(delimiter);
    const end = found >= 0 ? found : Math.max(0, pending.length - delimiter.length + 1);
    if (this.state === 'preamble') this.listener.framing(end);
    else if (end > shared) this.listener.content(pending.subarray(shared, end));
    this.pending = pending.subarray(end);
    this.shared = Math.max(0, shared - end);
    if (found < 0) return false;
    this.skip(delimiter.length);
    this.state = 'headers';
    return true;
  }

  private readHeaders(): boolean {
    const { pending } = this;
    if (pending[0] === DASH && pending[1] === DASH) {
      this.skip(2);
      this.state = 'closed';
      return true;
    }
    const end = pending.indexOf(CRLF + CRLF);
    // The last three bytes may be the start of the blank line.
    if ((end < 0 ? pending.length - 3 : end) > this.mostInHeaders)
      throw formTooLarge(`the headers of a part may have at most ${String(this.mostInHeaders)} bytes`);
    if (end < 0) return false;
    const text = pending.toString('latin1', 0, end);
    const padding = PADDING.exec(text)?.[0];
    if (padding === undefined) throw malformed('Text follows a boundary on its line.');
    this.skip(end + CRLF.length);
    this.shared = CRLF.length;
    this.state = 'content';
    this.listener.begin(text.slice(padding.length));
    return true;
  }

  private skip(length: number): void {
    this.pending = this.pending.subarray(length);
    this.listener.framing(length);
  }
}
