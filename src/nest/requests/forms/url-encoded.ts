import { isAscii, isUtf8 } from 'node:buffer';
import type { Finding } from '../../../core/internal.js';
import type { Reading } from '../plan/reading.js';
import { charsetOf, percentDecoded } from './charsets.js';
import type { HttpRequest } from './form-body.js';
import { typesAt } from './form-keys.js';

const ESCAPE = /%[\da-f]{2}/i;
const STRAY_PERCENT = /%(?![\da-f]{2})/i;
const MAY_BE_MISREAD = /[%\x80-\xff]/;

/**
 * Finds the pairs that a platform's parser has misread without a word. It gives U+FFFD for bytes that are not UTF-8, or
 * else leaves every escape of that value as it is. Keys that the argument has no use for do not matter.
 *
 * @param text - Each character stands for one byte.
 * @param takesStrayPercent - The parser decodes the escapes in `100%%20more`.
 * @param isOtherCharset - The text is said not to be UTF-8, so the parser has read only its ASCII for sure.
 */
function misreadPairs(
  text: string,
  reading: Reading,
  takesStrayPercent: boolean,
  isOtherCharset: boolean = false,
): Finding[] {
  if (!MAY_BE_MISREAD.test(text)) return [];
  const hasStrayPercent = (half: string): boolean =>
    !takesStrayPercent && STRAY_PERCENT.test(half) && ESCAPE.test(half);
  const isMisread = (half: string): boolean =>
    hasStrayPercent(half) || !(isOtherCharset ? isAscii : isUtf8)(percentDecoded(half));
  const faults: Finding[] = [];
  for (const pair of text.split('&')) {
    if (!MAY_BE_MISREAD.test(pair)) continue;
    const [sentKey = ''] = pair.split('=', 1);
    const misread = [sentKey, pair.slice(sentKey.length)].find(isMisread);
    if (misread === undefined) continue;
    const key = percentDecoded(sentKey.replaceAll('+', ' ')).toString();
    if (!reading.isList && typesAt(reading, key).length === 0) continue;
    const message = hasStrayPercent(misread)
      ? 'has a % that starts no escape; write it as %25'
      : isOtherCharset
        ? 'is in a charset that is not read here; send it as UTF-8'
        : undefined;
    if (
      faults.push({ code: 'encoding', path: [key], params: { encoding: 'UTF-8' }, message }) >
      reading.call.settings.limits.maxIssues
    )
      break;
  }
  return faults;
}

/** The path and the query string, as they were sent. */
export function targetOf({ originalUrl, url }: HttpRequest): [path: string, query: string] {
  const target = originalUrl ?? url ?? '';
  const mark = target.indexOf('?');
  return mark < 0 ? [target, ''] : [target.slice(0, mark), target.slice(mark + 1)];
}

/** Express's parsers of queries drop the pairs after this many. */
const MOST_PAIRS_ON_EXPRESS = 1000;

/** Whether the query has more pairs than the platform has read. An app may have given Express a parser that reads them all. */
export function isQueryCut(request: HttpRequest): boolean {
  const [, query] = targetOf(request);
  if (request.raw !== undefined || query.length <= MOST_PAIRS_ON_EXPRESS) return false;
  const pairs = query.split('&');
  if (!pairs.slice(MOST_PAIRS_ON_EXPRESS).some(Boolean)) return false;
  const countOf = (value: unknown): number =>
    typeof value === 'object' && value !== null
      ? Object.values(value).reduce((sum: number, each) => sum + countOf(each), 0)
      : 1;
  return countOf(request.query) < pairs.filter(Boolean).length;
}

/** What the platform has misread in the query string. */
export function faultsInQuery(request: HttpRequest, reading: Reading): Finding[] {
  return misreadPairs(targetOf(request)[1], reading, request.raw === undefined);
}

/** Whether the request says that its body is ISO-8859-1, the one charset besides UTF-8 that Express reads. */
export function isLatin1({ headers }: HttpRequest): boolean {
  return charsetOf(headers['content-type'])?.toLowerCase() === 'iso-8859-1';
}

/** The text that Fastify's parser was given in place of each body in ISO-8859-1. */
const recoded = new WeakMap<object, string>();

/** A URL-encoded body for a parser that knows only UTF-8. */
export function asUtf8(request: HttpRequest, body: Buffer): Buffer {
  if (!isLatin1(request)) return body;
  const text = body
    .toString('latin1')
    .replace(/%[89a-f][\da-f]|[\x80-\xff]/gi, (byte) =>
      encodeURIComponent(percentDecoded(byte).toString('latin1')),
    );
  recoded.set(request, text);
  return Buffer.from(text);
}

/** What the platform has misread in a URL-encoded body, if its bytes were kept. */
export function faultsInUrlEncoded(request: HttpRequest, reading: Reading): Finding[] {
  const { rawBody, raw, headers } = request;
  if (!Buffer.isBuffer(rawBody) || (raw === undefined && isLatin1(request))) return [];
  const text = recoded.get(request);
  if (text !== undefined) return misreadPairs(text, reading, false);
  const isOtherCharset = !/^utf-?8$/i.test(charsetOf(headers['content-type']) ?? 'utf-8');
  return misreadPairs(rawBody.toString('latin1'), reading, false, isOtherCharset);
}
