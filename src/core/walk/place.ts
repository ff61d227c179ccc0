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

export function isAt(place: Place | undefined, path: Path): boolean {
  let index = path.length;
  for (let each = place; each; each = each.parent) if (each.step !== path[--index]) return false;
  return index === 0;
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
