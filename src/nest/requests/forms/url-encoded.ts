import { isUtf8 } from 'node:buffer';
import type { Finding } from '../../../core/internal.js';
import type { Reading } from '../plan/reading.js';
import { percentDecoded } from './charsets.js';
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
 */
function misreadPairs(text: string, reading: Reading, takesStrayPercent: boolean): Finding[] {
  if (!MAY_BE_MISREAD.test(text)) return [];
  const isMisread = (half: string): boolean =>
    (!takesStrayPercent && STRAY_PERCENT.test(half) && ESCAPE.test(half)) || !isUtf8(percentDecoded(half));
  const faults: Finding[] = [];
  for (const pair of text.split('&')) {
    if (!MAY_BE_MISREAD.test(pair)) continue;
    const [sentKey = ''] = pair.split('=', 1);
    if (!isMisread(sentKey) && !isMisread(pair.slice(sentKey.length))) continue;
    const key = percentDecoded(sentKey.replaceAll('+', ' ')).toString();
    if (typesAt(reading, key).length === 0) continue;
    if (
      faults.push({ code: 'encoding', path: [key], params: { encoding: 'UTF-8' } }) >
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

/** What the platform has misread in a URL-encoded body, if its bytes were kept. Express reads Latin-1 where that is declared. */
export function faultsInUrlEncoded({ rawBody, raw, headers }: HttpRequest, reading: Reading): Finding[] {
  const isLatin1 = raw === undefined && /charset="?iso-8859-1/i.test(String(headers['content-type']));
  return Buffer.isBuffer(rawBody) && !isLatin1
    ? misreadPairs(rawBody.toString('latin1'), reading, false)
    : [];
}
