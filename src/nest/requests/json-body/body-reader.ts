import { UnsupportedMediaTypeException } from '@nestjs/common';
import {
  expectEnd,
  issuesOf,
  isTooLarge,
  locatorFor,
  readDocument,
  refusal,
  Scanner,
  skipValue,
  sourceWithin,
  tooLarge,
  type Finding,
  type Settings,
  type Source,
} from '../../../core/internal.js';
import type { StrictJsonPipeOptions } from '../../config/options.js';
import { exceptionFor } from '../../errors/exceptions.js';
import { withRequest } from '../../scope/request-context.js';
import { charsetOf, decoderFor, textIn } from '../forms/charsets.js';
import { plannerOf } from '../plan/route-plan.js';
import { checkPoisoning, mayPoison, type PoisoningOptions } from './prototype-poisoning.js';
import { attachBody, type Received } from './received-body.js';

/** The part of Express's or Fastify's request that is needed to read a JSON body. */
export interface IncomingRequest {
  body?: unknown;
  rawBody?: unknown;
  readonly headers: { readonly 'content-type'?: string | undefined };
}

/** Gives the options of the app's global `StrictJsonPipe`. */
export type AppOptions = () => StrictJsonPipeOptions;

const UNKNOWN_CHARSET = 'The charset of the body is not supported. Send UTF-8.';

/** Whether the text is JSON, found without building anything. A false no only costs a second look. */
function isSound(source: Source, settings: Settings): boolean {
  const scanner = Scanner.open(source, settings.limits);
  try {
    const refusesDuplicates = settings.duplicateKeys === 'reject';
    expectEnd(scanner, skipValue(scanner, scanner.skipSpace(scanner.start), 0, refusesDuplicates));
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

/** The bytes as they are for a Unicode charset, which the reader tells by itself, and decoded for any other. Undefined for an unknown one. */
function inCharset(
  bytes: Uint8Array,
  charset: string | undefined,
): Uint8Array | string | Finding | undefined {
  if (charset === undefined || /^utf-?(?:8|16|32)/i.test(charset)) return bytes;
  const encoding = decoderFor(charset)?.encoding;
  return encoding && (textIn(encoding, bytes) ?? { code: 'encoding', path: [], params: { encoding } });
}

/**
 * Checks the JSON body of a request, on either platform. Gives the request its `body`, or returns a promise of the
 * exception to answer with.
 */
export function acceptBody(
  request: IncomingRequest,
  bytes: Uint8Array,
  appOptions: AppOptions,
  poisoning?: PoisoningOptions,
): Promise<unknown> | undefined {
  if (bytes.length === 0) return undefined;
  const { call } = plannerOf(appOptions());
  const { settings } = call;
  const refuse = async (faults: readonly Finding[], source?: Source): Promise<unknown> => {
    const { walk } = refusal(faults, withRequest(call, request).settings);
    return exceptionFor(issuesOf(walk, locatorFor(source, settings)), 'body', appOptions(), 'http');
  };
  // The app may write into `rawBody` before the body is read.
  const own = bytes === request.rawBody ? new Uint8Array(bytes) : bytes;
  const content = inCharset(own, charsetOf(request.headers['content-type']));
  if (content === undefined) return Promise.resolve(new UnsupportedMediaTypeException(UNKNOWN_CHARSET));
  if (typeof content === 'object' && 'code' in content) return refuse([content]);
  const source = sourceWithin(content, settings);
  if (source === undefined) return refuse([tooLarge(settings)]);
  const faults = faultsIn(source, settings);
  if (faults.length > 0) return refuse(faults, source);
  attachBody(request, { source, content, settings });
  if (poisoning === undefined || !mayPoison(source)) return undefined;
  const poisoned = checkPoisoning(request.body, poisoning, settings.limits.maxIssues);
  return poisoned.length > 0 ? refuse(poisoned, source) : undefined;
}
