import { cached } from '../values/cache.js';
import { classOf, isList, isMap, isSet, tagOf } from '../values/shapes.js';
import { FAIL } from './fail.js';

/**
 * How deep to look for promises in a settled value. What lies deeper is more likely an ORM's own structures than data.
 */
const LEVELS_SEARCHED = 12;

/**
 * The promises of one async write. The encoder is synchronous, so it walks the value in rounds: each round
 * gathers the promises that it meets, and the next one finds their values here.
 */
export class Awaiting {
  /** How many times a promise was met, settled or not. */
  met: number = 0;
  private readonly open: Set<PromiseLike<unknown>> = new Set();
  private readonly values: Map<object, unknown> = new Map();
  private readonly searched: Set<object> = new Set();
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
    const catchRejections = (value: unknown): unknown => (
      this.catchRejections(value, LEVELS_SEARCHED),
      value
    );
    const values = await Promise.all(open.map((promise) => Promise.resolve(promise).then(catchRejections)));
    for (const [index, promise] of open.entries()) this.values.set(promise, values[index]);
  }

  /** The promises in a value are met only in the next round. One that rejects before then must not end the process. */
  private catchRejections(value: unknown, levels: number): void {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
    // Another thenable may be a query, which runs when it is asked.
    if (tagOf(value) === 'Promise' && classOf(value)?.name === 'Promise') {
      void (value as Promise<unknown>).then(
        (settled) => {
          this.catchRejections(settled, levels - 1);
        },
        () => undefined,
      );
    } else if (levels > 0 && this.searched.size < this.searched.add(value).size) {
      const parts: unknown[] =
        isList(value) || isMap(value) || isSet(value)
          ? [...value.values()]
          : Object.keys(value).map((key): unknown => Object.getOwnPropertyDescriptor(value, key)?.value);
      for (const part of parts) this.catchRejections(part, levels - 1);
    }
  }
}
