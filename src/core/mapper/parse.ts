import { DefinitionError } from '../issues/errors.js';
import type { Finding } from '../issues/finding.js';
import type { Result } from '../issues/result.js';
import { locate } from '../json/positions/locate.js';
import { isTooLarge, readDocument, tooLarge } from '../json/read/read-document.js';
import { Scanner } from '../json/scanner.js';
import { contentOf, sourceOf, type Source } from '../json/source.js';
import { chunksOf, LineSplitter, type LineSource } from '../json/split-lines.js';
import { expectEnd, skipSpace } from '../json/structure.js';
import { MODEL_READER } from '../models/emit/emit-object-in.js';
import type { Settings } from '../options/settings.js';
import { FAIL } from '../walk/fail.js';
import type { Locator } from '../walk/issues-of.js';
import { nesting } from '../walk/nesting.js';
import { Walk } from '../walk/walk.js';
import type { Call } from './call.js';
import { decodePlainly, resultOf, withAsyncChecks, type Walked } from './deserialize.js';
import type { Entry } from './plan.js';

/** The result for one record of JSON Lines. */
export type LineResult<T> = Result<T> & { readonly line: number };

/** @param firstLine - The line that the source starts on, when it is one line of many. */
export function locatorFor(source: Source | undefined, settings: Settings, firstLine: number = 1): Locator {
  return (findings) => {
    const positions = source && locate(source, settings.limits, findings);
    return (finding) => {
      const { line, column } = positions?.get(finding) ?? { line: 1, column: 1 };
      return { line: line + firstLine - 1, column };
    };
  };
}

/** The generated reader's answer, or `FAIL`. */
export function readFast(settings: Settings, entry: Entry, source: Source | undefined): unknown {
  const read = entry.plan.reader(entry, MODEL_READER);
  if (read === undefined || source === undefined || (entry.isAsync && settings.pending === undefined))
    return FAIL;
  const scanner = Scanner.open(source, settings.limits);
  nesting.depth++;
  try {
    const value = read(scanner, 0, settings, skipSpace(scanner, scanner.start));
    if (value !== FAIL) expectEnd(scanner, scanner.next);
    return value;
  } catch {
    return FAIL;
  } finally {
    nesting.depth--;
    scanner.release();
  }
}

/** A source is undefined when its text was over the size limit. */
export function readPlainly(
  entry: Entry,
  source: Source | undefined,
  settings: Settings,
  firstLine?: number,
): Walked {
  if (settings.from === 'form')
    throw new DefinitionError(
      `The option from: 'form' is for values, not JSON text. Use deserialize, or coerce: true.`,
    );
  const document = source ? readDocument(source, settings) : { fault: tooLarge(settings) };
  const locator = locatorFor(source, settings, firstLine);
  if ('value' in document)
    return decodePlainly(entry, document.value, settings, { found: document.duplicates, locate: locator });
  const refused = refusal([document.fault], settings, locator);
  refused.walk.hideSecrets(entry.secrets, undefined);
  return refused;
}

/** A walk that has failed with these findings, for an input that is refused before its type is tried. */
export function refusal(findings: readonly Finding[], settings: Settings, locator?: Locator): Walked {
  const walk = new Walk(settings);
  walk.run(() => findings.map((finding) => walk.add(finding)));
  return { walk, value: FAIL, locate: locator };
}

/** The source of a text, or undefined if it is over the size limit. */
export function sourceWithin(text: unknown, settings: Settings): Source | undefined {
  const content = contentOf(text);
  return isTooLarge(content, settings) ? undefined : sourceOf(content);
}

/** A promise only if the type has async checks. */
export function tryParseSource(
  call: Call,
  type: unknown,
  source: Source | undefined,
  firstLine?: number,
): Result<unknown> | Promise<Result<unknown>> {
  const entry = call.entry(type);
  const plain = (): Walked => readPlainly(entry, source, call.settings, firstLine);
  if (entry.isAsync) return withAsyncChecks(call, (settings) => readFast(settings, entry, source), plain);
  const value = readFast(call.settings, entry, source);
  return value === FAIL ? resultOf(plain()) : { ok: true, value };
}

/** The work of a mapper's `parseLines`. It closes the input when its own caller stops. */
export async function* parseLines(
  call: Call,
  type: unknown,
  input: LineSource,
): AsyncGenerator<LineResult<unknown>, void> {
  // A wrong model is reported even if there are no lines.
  call.entry(type);
  const splitter = new LineSplitter(call.settings.limits.maxBytes);
  const chunks = chunksOf(input);
  try {
    for (let isDone = false; !isDone;) {
      const step = await chunks.next();
      isDone = step.done === true;
      for (const { number: line, source } of splitter.push(step.done ? undefined : step.value)) {
        const outcome = tryParseSource(call, type, source, line);
        const result = 'ok' in outcome ? outcome : await outcome;
        yield result.ok
          ? { ok: true, value: result.value, line }
          : { ok: false, issues: result.issues, line };
      }
    }
  } finally {
    await chunks.return();
  }
}
