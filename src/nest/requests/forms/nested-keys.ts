import { isDeepStrictEqual } from 'node:util';
import { cached, getKey, isObject, setKey, type Dictionary, type Finding } from '../../../core/internal.js';
import type { Reading } from '../plan/reading.js';
import { percentDecoded } from './charsets.js';
import type { HttpRequest } from './form-body.js';
import { typesAt } from './form-keys.js';
import type { Form } from './multipart.js';
import { isLatin1 } from './url-encoded.js';

// Express's extended parser, qs, nests keys by their brackets. It drops what stands between and after those, and any
// `__proto__`. The pairs under such a key are read again from the text, and given flat, as Fastify gives them.

type Pair = readonly [key: string, value: string];

const MAY_BE_NESTED = /[[\]]|%5[bd]|__proto__/i;
const ONLY_BRACKETS = /^[^[\].]+(?:\[[^[\]]*\])*$/;
/** qs takes the rest of a query's key for one step. In a body it refuses what is too deep. */
const DEEPEST_IN_QUERY = 5;

/** The first step of a key, whichever parser has read it. */
const nameOf = (key: string): string => /^\[?([^[\].=]*)/.exec(key)?.[1] ?? '';

/** All pairs under each name that has a key which qs misreads. */
function misreadIn(text: string, encoding: BufferEncoding, deepest: number): Map<string, Pair[]> {
  const decoded = (half: string): string => percentDecoded(half.replaceAll('+', ' ')).toString(encoding);
  const all = new Map<string, Pair[]>();
  const [nested, odd] = [new Set<string>(), new Set<string>()];
  for (const pair of text.split('&').filter(Boolean)) {
    const [sentKey = ''] = pair.split('=', 1);
    const [key, value] = [decoded(sentKey), pair.slice(sentKey.length + 1)];
    const name = nameOf(key);
    cached(all, name, () => []).push([key, decoded(value)]);
    // qs ends a key at the first `]=`, even if that stands in the value.
    const isLost =
      /(?:^|\[)__proto__(?:$|[[\]])/.test(key) || (!key.endsWith(']') && /(?:\]|%5d)=/i.test(value));
    if (isLost || key.includes('[')) nested.add(name);
    if (isLost || !ONLY_BRACKETS.test(key) || key.split('[').length > deepest + 1) odd.add(name);
  }
  return new Map([...all].filter(([name]) => nested.has(name) && odd.has(name)));
}

/**
 * The fields, with the pairs that were sent in place of what qs made of them. What a guard or a middleware has changed must
 * not be undone, so a misread key is refused there, and wherever that cannot be told.
 *
 * @param parsed - What the parser gave, if that is known.
 */
function reread(
  fields: Dictionary,
  parsed: Dictionary | undefined,
  misread: ReadonlyMap<string, Pair[]>,
  reading: Reading,
): Form {
  if (misread.size === 0) return { fields };
  const changed = new Set(parsed ? [] : misread.keys());
  for (const key of Object.keys({ ...parsed, ...fields }))
    if (parsed && misread.has(nameOf(key)) && !isDeepStrictEqual(getKey(fields, key), getKey(parsed, key)))
      changed.add(nameOf(key));
  const exact: Dictionary = {};
  for (const [key, value] of Object.entries(fields))
    if (!misread.has(nameOf(key)) || changed.has(nameOf(key))) setKey(exact, key, value);
  const faults: Finding[] = [];
  for (const [name, pairs] of misread) {
    if (!changed.has(name)) {
      const values = new Map<string, string[]>();
      for (const [key, value] of pairs) cached(values, key, () => []).push(value);
      for (const [key, list] of values) setKey(exact, key, list.length === 1 ? list[0] : list);
      continue;
    }
    // A parser that does not nest has kept each key as it was sent.
    const isKept = pairs.every(([key]) => Object.hasOwn(parsed ?? fields, key));
    if (!isKept && typesAt(reading, name).length > 0)
      faults.push({
        code: 'unknown_key',
        path: [name],
        params: { allowed: [] },
        message: 'has a key that cannot be read here; put each step in brackets, as in a[0][b]',
      });
  }
  return { fields: exact, faults };
}

/** The JSON text of each body as its parser gave it. */
const parsedBodies = new WeakMap<object, string>();

/** Remembers a URL-encoded body that Express has just parsed, if it may have to be read again. */
export function noteParsedBody(request: HttpRequest): void {
  const { rawBody, body } = request;
  if (Buffer.isBuffer(rawBody) && MAY_BE_NESTED.test(rawBody.toString('latin1')))
    parsedBodies.set(request, JSON.stringify(body));
}

/** The fields of a URL-encoded body. They are as the platform gave them unless its bytes were kept. */
export function nestedBodyOf(request: HttpRequest, fields: unknown, reading: Reading): Form {
  const { raw, rawBody } = request;
  const text = raw === undefined && Buffer.isBuffer(rawBody) ? rawBody.toString('latin1') : '';
  if (!isObject(fields) || !MAY_BE_NESTED.test(text)) return { fields };
  const noted = parsedBodies.get(request);
  const misread = misreadIn(text, isLatin1(request) ? 'latin1' : 'utf8', Infinity);
  return reread(
    fields,
    noted === undefined ? undefined : (JSON.parse(noted) as Dictionary),
    misread,
    reading,
  );
}

/** The fields of a query, if Express is set to read it with qs and that has misread it. */
export function nestedQueryOf(
  request: HttpRequest,
  fields: () => unknown,
  reading: Reading,
): Form | undefined {
  if (request.raw !== undefined || request.app?.get('query parser') !== 'extended') return undefined;
  const text = (request.url ?? '').replace(/^[^?]*\??/, '');
  // A list may have both `total=true` and `total[gte]=10`, which qs runs together.
  const deepest = reading.isList ? 0 : DEEPEST_IN_QUERY;
  const misread = MAY_BE_NESTED.test(text) ? misreadIn(text, 'utf8', deepest) : undefined;
  const given = misread?.size ? fields() : undefined;
  if (!misread || !isObject(given)) return undefined;
  const parse = request.app.get('query parser fn') as (text: string) => Dictionary;
  return reread(given, parse(text), misread, reading);
}
