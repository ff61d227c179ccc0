import { UnsupportedMediaTypeException } from '@nestjs/common';
import {
  expectEnd,
  isTooLarge,
  locatorFor,
  readDocument,
  refusal,
  resultOf,
  Scanner,
  skipValue,
  sourceWithin,
  tooLarge,
  type Finding,
  type Settings,
  type Source,
} from '../../../core/internal.js';
import { callFor, type StrictJsonPipeOptions } from '../../config/options.js';
import { exceptionFor } from '../../errors/exceptions.js';
import { checkPoisoning, mayPoison, type PoisoningOptions } from './prototype-poisoning.js';
import { attachBody, type Received } from './received-body.js';

/** The part of Express's or Fastify's request that is needed to read a JSON body. */
export interface IncomingRequest {
  body?: unknown;
  rawBody?: unknown;
  readonly headers: { readonly 'content-type'?: string | undefined };
}

const CHARSET = /;\s*charset\s*=\s*"?([^";\s]+)/i;

/** Whether the text is JSON, found without building anything. A false no only costs a second look. */
function isSound(source: Source, settings: Settings): boolean {
  const scanner = Scanner.open(source, settings.limits);
  try {
    expectEnd(
      scanner,
      skipValue(scanner, scanner.skipSpace(scanner.start), 0, settings.duplicateKeys === 'reject'),
    );
    return true;
  } catch {
    return false;
  } finally {
    scanner.release();
  }
}

function faultsIn(source: Source, settings: Settings): readonly Finding[] {
  if (isSound(source, settings)) return [];
  const document = readDocument(source, settings);
  return 'fault' in document ? [document.fault] : document.duplicates;
}

/** Whether `these` refuse every text that `those` do, its size apart. */
function isAsStrict(these: Settings, those: Settings): boolean {
  return (
    (these.duplicateKeys === 'reject' || those.duplicateKeys !== 'reject') &&
    these.limits.maxDepth <= those.limits.maxDepth &&
    these.limits.maxNumberLength <= those.limits.maxNumberLength
  );
}

/** What a route's own options refuse in a text that the parser's let pass. */
export function faultsUnder(settings: Settings, received: Received): readonly Finding[] {
  if (isTooLarge(received.content, settings)) return [tooLarge(settings)];
  return isAsStrict(received.settings, settings) ? [] : faultsIn(received.source, settings);
}

/** The bytes as they are for a Unicode charset, which the reader tells by itself, and decoded for any other. */
function inCharset(bytes: Uint8Array, charset: string | undefined): Uint8Array | string | Finding {
  if (charset === undefined || /^utf-?(?:8|16|32)/i.test(charset)) return bytes;
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(charset, { fatal: true });
  } catch {
    throw new UnsupportedMediaTypeException('The charset of the body is not supported. Send UTF-8.');
  }
  try {
    // Node 20 reads Windows-1252 as Latin-1 unless it is streaming.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return { code: 'encoding', path: [], params: { encoding: decoder.encoding } };
  }
}

/** Checks the JSON bodies of requests, on either platform. */
export class BodyReader {
  private readonly settings: Settings;

  constructor(private readonly options: StrictJsonPipeOptions) {
    this.settings = callFor(options).settings;
  }

  /** Gives the request its `body`, or returns a promise of the exception to answer with. */
  accept(
    request: IncomingRequest,
    bytes: Uint8Array,
    poisoning?: PoisoningOptions,
  ): Promise<unknown> | undefined {
    const { settings } = this;
    let content: ReturnType<typeof inCharset>;
    try {
      // The app may write into `rawBody` before the body is read.
      const own = bytes === request.rawBody ? new Uint8Array(bytes) : bytes;
      content = inCharset(own, CHARSET.exec(request.headers['content-type'] ?? '')?.[1]);
    } catch (error) {
      return Promise.resolve(error);
    }
    if (typeof content === 'object' && 'code' in content) return this.refuse([content], undefined, request);
    const source = sourceWithin(content, settings);
    if (source === undefined) return this.refuse([tooLarge(settings)], source, request);
    const faults = faultsIn(source, settings);
    if (faults.length > 0) return this.refuse(faults, source, request);
    attachBody(request, { source, content, settings });
    const poisoned =
      poisoning && mayPoison(source)
        ? checkPoisoning(request.body, poisoning, settings.limits.maxIssues)
        : [];
    return poisoned.length > 0 ? this.refuse(poisoned, source, request) : undefined;
  }

  private async refuse(
    faults: readonly Finding[],
    source: Source | undefined,
    request: IncomingRequest,
  ): Promise<unknown> {
    const settings = { ...this.settings, context: { ...this.settings.context, request } };
    const result = resultOf(refusal(faults, settings, locatorFor(source, settings)));
    return exceptionFor(result.ok ? [] : result.issues, 'body', this.options, 'http');
  }
}
