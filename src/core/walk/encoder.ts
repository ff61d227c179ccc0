import type { Finding } from '../issues/finding.js';
import type { Settings } from '../options/settings.js';
import type { Dictionary } from '../values/shapes.js';
import { isWellFormed } from '../values/text.js';
import { mapEntries } from './map-entries.js';
import { FAIL, Walk } from './walk.js';

/** A type's part in the encode stage. */
export interface Encodable {
  /** The outside value for an instance value, or `FAIL` after reporting why not. Shares nothing with its input. */
  encode(value: unknown, encoder: Encoder): unknown;
}

/** Why a value is being encoded. `'verify'` holds an instance value to the rules for input and throws the result away. */
export type Purpose = 'write' | 'verify';

/** One walk from instances to outside values. */
export class Encoder extends Walk {
  /** False leaves out the user's checks, for when there is no context to give them. */
  runsChecks: boolean = true;
  /** The container entered at each depth, to find a cycle by once the depth runs out. */
  private readonly ancestors: unknown[] = [];

  constructor(
    settings: Settings,
    readonly purpose: Purpose = 'write',
    depth?: number,
  ) {
    super(settings, depth);
  }

  /** A write runs rules only where a read of the same data would. */
  get runsRules(): boolean {
    return this.purpose !== 'write' || this.settings.storage;
  }

  at(step: string | number, node: Encodable, value: unknown): unknown {
    this.path.push(step);
    const result = value === undefined ? this.report('missing', {}) : node.encode(value, this);
    this.path.pop();
    return result;
  }

  enter(container: unknown): void {
    this.ancestors[this.path.length] = container;
    this.descend();
  }

  items(container: unknown, items: readonly unknown[], nodeAt: (index: number) => Encodable): unknown {
    this.enter(container);
    const list: unknown[] = [];
    for (let index = 0; index < items.length; index++) list.push(this.at(index, nodeAt(index), items[index]));
    return list.includes(FAIL) ? FAIL : list;
  }

  entries(container: unknown, object: Dictionary, node: Encodable): unknown {
    this.enter(container);
    return mapEntries(object, (value, key) =>
      this.allowsKey(key, object) ? this.at(key, node, value) : FAIL,
    );
  }

  /** Text as it is, unless BSON would change it. */
  text(value: string): unknown {
    return this.settings.bson && !isWellFormed(value)
      ? this.report('invalid_format', { format: 'unicode' })
      : value;
  }

  /** Whether a key that came from data would be read back as it is. Reports it if not. */
  allowsKey(key: string, siblings: object): boolean {
    if (this.settings.bson === undefined) return true;
    // The driver takes an object with `_bsontype` for one of its own, and reads `$ref` with `$id` as a DBRef.
    const isSpecial = key === '_bsontype' || (key === '$ref' && '$id' in siblings);
    if (!isSpecial && !key.includes('\0') && isWellFormed(key)) return true;
    this.reportAt([key], 'invalid_format', { format: 'mongo-key' });
    return false;
  }

  protected override tooDeep(limit: number): Finding {
    const seen = new Set<unknown>();
    const repeat = this.ancestors.findIndex(
      (container) => container !== undefined && seen.size === seen.add(container).size,
    );
    if (repeat < 0) return super.tooDeep(limit);
    return {
      code: 'limit',
      path: this.path.slice(0, repeat),
      params: { setting: 'maxDepth', limit, cycle: true },
    };
  }
}
