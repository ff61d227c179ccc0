import type { Dictionary } from '../core/values/shapes.js';
import { dotted } from './stored-path.js';

/** The parts of an update, gathered by stored path. */
export class Changes {
  readonly sets: Map<string, unknown> = new Map();
  /** What the stored document must have for the update to leave it readable. */
  readonly conditions: Map<string, unknown> = new Map();
  private readonly unsets: Set<string> = new Set();

  set(keys: readonly string[], value: unknown): void {
    this.sets.set(dotted(keys), value);
  }

  unset(keys: readonly string[]): void {
    this.unsets.add(dotted(keys));
  }

  require(keys: readonly string[], condition: Dictionary): void {
    this.conditions.set(dotted(keys), condition);
  }

  /** With nothing to do this is `{ $set: {} }`: drivers refuse an update with no operator, and `{}` could replace the document. */
  toUpdate(): Dictionary {
    const $unset = Object.fromEntries([...this.unsets].map((path) => [path, '']));
    const $set = Object.fromEntries(this.sets);
    return this.unsets.size === 0 ? { $set } : this.sets.size === 0 ? { $unset } : { $set, $unset };
  }
}
