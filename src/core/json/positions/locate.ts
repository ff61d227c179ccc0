import type { Finding, Position } from '../../issues/finding.js';
import type { Limits } from '../../options/options.js';
import { cached } from '../../values/cache.js';
import { readString } from '../read/read-string.js';
import { skipValue } from '../read/skip-value.js';
import { Scanner } from '../scanner.js';
import type { Source } from '../source.js';
import { advance, enter, skipColon } from '../structure.js';

/** One step of the paths being looked for, and where it turned out to be. */
interface Target {
  readonly children: Map<string | number, Target>;
  key?: number;
  value?: number;
}

const newTarget = (): Target => ({ children: new Map() });

/**
 * Finds the line and column of each finding by reading the text again, which is why a valid text pays
 * nothing for positions. A key that is missing is placed at the object that lacks it.
 */
export function locate(source: Source, limits: Limits, findings: readonly Finding[]): Map<Finding, Position> {
  const all = findings.flatMap(withBranches);
  const root = newTarget();
  const routes = all.map(({ path, offset }) => {
    let target = root;
    const steps = offset === undefined ? path : [];
    return [root, ...steps.map((step) => (target = cached(target.children, step, newTarget)))];
  });
  const scanner = Scanner.open(source, limits);
  try {
    root.value = scanner.skipSpace(scanner.start);
    if (root.children.size > 0) visit(scanner, root.value, root);
    const offsets = all.map((finding, index) => finding.offset ?? offsetOf(finding, routes[index] ?? []));
    const positions = positionsOf(scanner, offsets);
    return new Map(
      all.map((finding, index) => [finding, positions.get(offsets[index] ?? 0) ?? { line: 1, column: 1 }]),
    );
  } finally {
    scanner.release();
  }
}

function withBranches(finding: Finding): Finding[] {
  return [finding, ...(finding.branches ?? []).flatMap(({ findings }) => findings.flatMap(withBranches))];
}

function offsetOf({ code }: Finding, route: readonly Target[]): number {
  // A step that lies before its parent belongs to an earlier value of a repeated key.
  let found: Target | undefined;
  for (const target of route) {
    if (target.value === undefined || target.value < (found?.value ?? 0)) break;
    found = target;
  }
  const isAboutKey = found === route.at(-1) && (code === 'unknown_key' || code === 'read_only');
  return (isAboutKey ? found?.key : undefined) ?? found?.value ?? 0;
}

function visit(scanner: Scanner, at: number, target: Target | undefined): number {
  if (target) target.value = at;
  const opener = scanner.view.getUint8(at);
  if (!target?.children.size || (opener !== 0x7b && opener !== 0x5b)) return skipValue(scanner, at, 0, false);
  const closer = opener + 2;
  for (let position = enter(scanner, at, 0, closer), index = 0; position >= 0; index++) {
    const child = target.children.get(opener === 0x7b ? readString(scanner, position) : index);
    if (child) child.key = position;
    const value = opener === 0x7b ? skipColon(scanner, scanner.next) : position;
    position = advance(scanner, visit(scanner, value, child), closer);
  }
  return scanner.next;
}

const isPlainWord = (word: number): boolean => ((word | (word - 0x20202020)) & 0x80808080) === 0;

function positionsOf({ view, start }: Scanner, offsets: readonly number[]): Map<number, Position> {
  const positions = new Map<number, Position>();
  let line = 1;
  let column = 1;
  let at = start;
  for (const offset of offsets.toSorted((a, b) => a - b)) {
    for (; at < offset; at++) {
      // Four bytes of ASCII from the space up are four columns.
      while (at + 4 < offset && isPlainWord(view.getInt32(at))) {
        at += 4;
        column += 4;
      }
      const byte = view.getUint8(at);
      if (byte === 0x0a || (byte === 0x0d && view.getUint8(at + 1) !== 0x0a)) [line, column] = [line + 1, 1];
      else if (byte >> 6 !== 2) column++;
    }
    positions.set(offset, { line, column });
  }
  return positions;
}
