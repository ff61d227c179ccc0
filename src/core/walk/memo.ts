import { FAIL } from './fail.js';
import { isAt, type Place } from './place.js';
import { groupPending, type Pending } from './run-pending.js';
import type { Walk } from './walk.js';

/** What a type made of a value at one place. */
interface Outcome {
  readonly node: object;
  readonly place: Place | undefined;
  readonly value: unknown;
  /** The async checks that it put aside, as one. */
  readonly pending: Pending | undefined;
  readonly next: Outcome | undefined;
}

/**
 * Keeps outcomes where one part of the input may be visited many times: by the alternatives of a union, and by the
 * `@Source` of each object around it. Each type then reads each part once, whatever the depth.
 */
export class Memo {
  private visits: number = 0;
  private outcomes: Map<object, Outcome> | undefined = undefined;

  /** What `step` gives, or gave before. A failure is walked again if its findings are wanted now. */
  visit<W extends Walk>(
    node: object,
    input: object,
    walk: W,
    step: (input: object, walk: W) => unknown,
  ): unknown {
    const visits = ++this.visits;
    let known = this.outcomes?.get(input);
    while (known && known.node !== node) known = known.next;
    // One object can stand in two places of a value, and each place needs a result of its own.
    if (known && !isAt(known.place, walk.path)) known = undefined;
    if (known && (known.value !== FAIL || walk.isQuiet)) {
      if (known.pending) walk.pending.push(known.pending);
      return known.value;
    }
    const firstPending = walk.pending.length;
    const value = step(input, walk);
    // A value with no objects inside it is not kept: what holds it is.
    if (known || this.visits === visits) return value;
    const place = walk.place();
    const pending = value === FAIL ? undefined : groupPending(walk, firstPending, place);
    const outcomes = (this.outcomes ??= new Map<object, Outcome>());
    outcomes.set(input, { node, place, value, pending, next: without(outcomes.get(input), node) });
    return value;
  }
}

/** Only a type's latest outcome for an object is kept, so that the list stays short. */
function without(outcome: Outcome | undefined, node: object): Outcome | undefined {
  if (outcome === undefined) return undefined;
  return outcome.node === node ? outcome.next : { ...outcome, next: without(outcome.next, node) };
}
