import { isStackOverflow } from '../../issues/errors.js';
import type { Finding } from '../../issues/finding.js';
import type { Settings } from '../../options/settings.js';
import { Fault } from '../fault.js';
import { Scanner } from '../scanner.js';
import type { Source } from '../source.js';
import { expectEnd } from '../structure.js';
import { diagnose } from './diagnose.js';
import { readValue, type Trail } from './read-value.js';

/** A text as a tree, with its repeated keys; or the one fault that makes it unreadable. */
export type Document =
  { readonly value: unknown; readonly duplicates: readonly Finding[] } | { readonly fault: Finding };

/** The finding for a text that is over `maxBytes`. */
export function tooLarge({ limits }: Settings): Finding {
  return { code: 'limit', path: [], params: { setting: 'maxBytes', limit: limits.maxBytes } };
}

/** Whether a text is over `maxBytes`, counting a string as its UTF-8. */
export function isTooLarge(content: string | Uint8Array, { limits }: Settings): boolean {
  if (content.length > limits.maxBytes) return true;
  return (
    typeof content === 'string' &&
    content.length * 3 > limits.maxBytes &&
    new TextEncoder().encode(content).length > limits.maxBytes
  );
}

/** Reads a whole text with the plain reader. Bad text gives a fault, and never throws. */
export function readDocument(source: Source, settings: Settings): Document {
  if (source.origin === 'UTF-32')
    return { fault: { code: 'encoding', path: [], params: { encoding: 'UTF-32' }, offset: 0 } };
  const scanner = Scanner.open(source, settings.limits);
  const duplicates: Finding[] = [];
  const trail: Trail = {
    path: [],
    depth: 0,
    onDuplicate(offset, depth) {
      if (settings.duplicateKeys === 'last' || duplicates.length > settings.limits.maxIssues) return;
      duplicates.push({ code: 'duplicate_key', path: trail.path.slice(0, depth), params: {}, offset });
    },
  };
  try {
    const value = readValue(scanner, scanner.skipSpace(scanner.start), 0, trail);
    expectEnd(scanner, scanner.next);
    return { value, duplicates };
  } catch (error) {
    if (error instanceof Fault) {
      // A stray quote in a value makes the rest of it look like the next key.
      const near = [
        ...trail.path.slice(0, trail.open ?? 0),
        ...(error.wanted === 'a colon' ? [trail.previousKey ?? 0] : []),
      ];
      return { fault: { ...diagnose(scanner, error, source, trail.path.slice(0, trail.depth)), near } };
    }
    if (!isStackOverflow(error)) throw error;
    return {
      fault: {
        code: 'limit',
        path: [],
        params: { setting: 'maxDepth', limit: trail.path.length },
        offset: 0,
      },
    };
  } finally {
    scanner.release();
  }
}
