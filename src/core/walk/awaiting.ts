import { cached } from '../values/cache.js';
import { FAIL } from './fail.js';

/**
 * The promises of one async write. The encoder is synchronous, so it walks the value in rounds: each round
 * gathers the promises that it meets, and the next one finds their values here.
 */
export class Awaiting {
  /** How many times a promise was met, settled or not. */
  met: number = 0;
  private readonly open: Set<PromiseLike<unknown>> = new Set();
  private readonly values: Map<object, unknown> = new Map();
  private readonly reads: Map<object, Map<unknown, unknown>> = new Map();

  get isComplete(): boolean {
    return this.open.size === 0;
  }

  /** The promise's value, or `FAIL` until the next round. */
  valueOf(promise: PromiseLike<unknown>): unknown {
    this.met++;
    if (this.values.has(promise)) return this.values.get(promise);
    this.open.add(promise);
    return FAIL;
  }

  /** Reads a part of `owner` once for all rounds, since a getter may make a new promise each time. */
  once(owner: object, key: unknown, read: () => unknown): unknown {
    const known = this.reads.get(owner);
    if (known?.has(key)) return known.get(key);
    const value = read();
    if (typeof value === 'object' && value !== null)
      cached(this.reads, owner, () => new Map()).set(key, value);
    return value;
  }

  async settle(): Promise<void> {
    const open = [...this.open];
    this.open.clear();
    const values = await Promise.all(open);
    for (const [index, promise] of open.entries()) this.values.set(promise, values[index]);
  }
}
