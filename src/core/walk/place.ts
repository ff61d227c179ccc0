import type { Path } from '../issues/issue.js';

/** A path that is kept for later. Places share their beginnings, so that many deep ones take little memory. */
export interface Place {
  readonly parent: Place | undefined;
  readonly step: string | number;
}

export function pathOf(place: Place | undefined): (string | number)[] {
  const path = [];
  for (let each = place; each; each = each.parent) path.push(each.step);
  return path.reverse();
}

export function extend(place: Place | undefined, steps: Path): Place | undefined {
  let extended = place;
  for (const step of steps) extended = { parent: extended, step };
  return extended;
}

/** Takes only as many steps as the two do not share. */
export function isSame(one: Place | undefined, other: Place | undefined): boolean {
  let [left, right] = [one, other];
  while (left !== right && left && left.step === right?.step) {
    left = left.parent;
    right = right.parent;
  }
  return left === right;
}

/** @param recent - The places along the path that was last asked for. It is brought up to date. */
export function placeOf(path: Path, recent: Place[]): Place | undefined {
  for (let index = 0; index < path.length; index++) {
    const step = path[index] as string | number;
    if (recent[index]?.step === step) continue;
    recent.length = index;
    recent.push({ parent: recent.at(-1), step });
  }
  return path.length === 0 ? undefined : recent[path.length - 1];
}
