import type { Path } from '../issues/issue.js';

/** A path that is kept for later. Places share their beginnings, so that many deep ones take little memory. */
export interface Place {
  readonly parent: Place | undefined;
  readonly step: string | number;
}

/** The steps from the top down to the place. No place is the top itself. */
export function pathOf(place: Place | undefined): (string | number)[] {
  const path = [];
  for (let each = place; each; each = each.parent) path.push(each.step);
  return path.reverse();
}

/** The place that these steps lead to from `place`. */
export function extend(place: Place | undefined, steps: Path): Place | undefined {
  let extended = place;
  for (const step of steps) extended = { parent: extended, step };
  return extended;
}

/** Whether the two are the same path. It stops at the first parent that they share, so it seldom walks to the top. */
export function isSame(one: Place | undefined, other: Place | undefined): boolean {
  let [left, right] = [one, other];
  while (left !== right && left && left.step === right?.step) {
    left = left.parent;
    right = right.parent;
  }
  return left === right;
}

/**
 * The place for a path, which shares its beginning with the one that was made before.
 *
 * @param recent - The places along the path that was last asked for. It is brought up to date.
 */
export function placeOf(path: Path, recent: Place[]): Place | undefined {
  for (let index = 0; index < path.length; index++) {
    const step = path[index] as string | number;
    if (recent[index]?.step === step) continue;
    recent.length = index;
    recent.push({ parent: recent.at(-1), step });
  }
  return path.length === 0 ? undefined : recent[path.length - 1];
}
