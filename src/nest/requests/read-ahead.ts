import {
  cached,
  FAIL,
  mayRunUserCode,
  newNotes,
  readFast,
  type Entry,
  type Settings,
  type Source,
} from '../../core/internal.js';
import type { Reading } from './reading.js';

/** What a parser did with a body before its handler was known. */
interface Guess {
  readonly owner: ReadAhead;
  readonly route: string;
  /** The argument that the body was read for, if that worked and the value has not been taken. */
  reading: Reading | undefined;
  value: unknown;
}

/** On Express a route is told by its URL, which comes from the client. */
const MOST_ROUTES = 256;

const guesses = newNotes<Guess>();
const verdicts = new WeakMap<Entry, boolean>();

/**
 * A body must be known to be JSON before the guards run, and is read as its type after them. To do both in one pass,
 * the parser reads it as the type that its route took last time. That is done only for a type that runs none of the
 * user's code, so a wrong guess or a guard's refusal leaves no trace.
 */
export class ReadAhead {
  private readonly readings: Map<string, Reading> = new Map();

  /** @param settings - Those by which the parser judges a text. */
  constructor(private readonly settings: Settings) {}

  /** True if the text has been read, and so is sound JSON. */
  tryOn(source: Source, route: string): boolean {
    const reading = this.readings.get(route);
    const entry = reading?.call.entry(reading.type);
    const value = reading && entry && isSafe(entry) ? readFast(reading.call.settings, entry, source) : FAIL;
    guesses.set(source, { owner: this, route, reading: value === FAIL ? undefined : reading, value });
    return value !== FAIL;
  }

  /** Notes how a route reads its body, unless its options let a text pass that the parser's do not. */
  learn(route: string, reading: Reading): void {
    const { readings, settings } = this;
    if (readings.get(route) === reading) return;
    if (readings.size >= MOST_ROUTES) readings.clear();
    if (isAsStrict(reading.call.settings, settings)) readings.set(route, reading);
  }
}

/** Whether `these` refuse every text that `those` do, its size apart. */
export function isAsStrict(these: Settings, those: Settings): boolean {
  return (
    (these.duplicateKeys === 'reject' || those.duplicateKeys !== 'reject') &&
    these.limits.maxDepth <= those.limits.maxDepth &&
    these.limits.maxNumberLength <= those.limits.maxNumberLength
  );
}

function isSafe(entry: Entry): boolean {
  return cached(verdicts, entry, () => !mayRunUserCode(entry.node));
}

/** The value that the parser has read for just this argument, or else `FAIL`. Each is given out once. */
export function takeReadAhead(source: Source, reading: Reading): unknown {
  const guess = guesses.get(source);
  if (guess === undefined) return FAIL;
  if (guess.reading !== reading) {
    guess.owner.learn(guess.route, reading);
    return FAIL;
  }
  const { value } = guess;
  // The request outlives its handler, and would keep the value from dying young.
  guess.reading = guess.value = undefined;
  return value;
}
