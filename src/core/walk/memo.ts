import { FAIL } from './fail.js';
import { extend, isSame, type Place } from './place.js';
import { groupPending, type Pending } from './run-pending.js';
import type { Walk } from './walk.js';

/** What a type made of a value at one place. */
interface Outcome {
  readonly node: object;
  readonly place: Place | undefined;
  readonly value: unknown;
  /** The async checks that it put aside, as one. */
  readonly pending: Pending | undefined;
  /** How many keys it dropped. */
  readonly lost: number;
  /** Another type's outcome for the same value and place. */
  readonly next: Outcome | undefined;
}

/**
 * Keeps outcomes where one part of the input may be visited many times: by the alternatives of a union, and by the
 * `@Source` of each object around it. Each type then reads each part once, whatever the depth.
 */
export class Memo {
  private visits: number = 0;
  /** The place of the visit that is under way, and the length of its path. */
  private place: Place | undefined = undefined;
  private depth: number = 0;
  private outcomes: Map<object, Outcome> | undefined = undefined;

  /** What `step` gives, or gave before. A failure is walked again if its findings are wanted now. */
  visit<W extends Walk>(
    node: object,
    input: object,
    walk: W,
    step: (input: object, walk: W) => unknown,
  ): unknown {
    const visits = ++this.visits;
    const { place: outer, depth } = this;
    const latest = this.outcomes?.get(input);
    let place = extend(outer, walk.path.slice(depth));
    // One object can stand in two places of a value, and each place needs a result of its own.
    let known = latest && isSame(latest.place, place) ? latest : undefined;
    if (known) place = known.place;
    while (known && known.node !== node) known = known.next;
    if (known && (known.value !== FAIL || walk.isQuiet)) {
      if (known.pending) walk.pending.push(known.pending);
      walk.lost += known.lost;
      return known.value;
    }
    const firstPending = walk.pending.length;
    const lostBefore = walk.lost;
    let value: unknown;
    this.place = place;
    this.depth = walk.path.length;
    try {
      value = step(input, walk);
    } finally {
      this.place = outer;
      this.depth = depth;
    }
    // A value with no objects inside it is cheap to read again, so only the outcome of what holds it is kept.
    if (known || this.visits === visits) return value;
    const pending = value === FAIL ? undefined : groupPending(walk, firstPending, place);
    const outcomes = (this.outcomes ??= new Map<object, Outcome>());
    const others = outcomes.get(input);
    const next = others?.place === place ? others : undefined;
    outcomes.set(input, { node, place, value, pending, lost: walk.lost - lostBefore, next });
    return value;
  }
}
