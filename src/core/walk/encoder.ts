import type { Finding } from '../issues/finding.js';
import type { Path } from '../issues/issue.js';
import type { Settings } from '../options/settings.js';
import { isMappedDocument, unwrapRelation, withholderOf } from '../values/relations.js';
import { dropsPromise, isThenable, type Class, type Dictionary } from '../values/shapes.js';
import { isWellFormed } from '../values/text.js';
import type { Awaiting } from './awaiting.js';
import { FAIL } from './fail.js';
import { mapEntries } from './map-entries.js';
import { Walk } from './walk.js';

/** A type's part in the encode stage. */
export interface Encodable {
  /** The outside value for an instance value, or `FAIL` after reporting why not. Shares nothing with its input. */
  encode(value: unknown, encoder: Encoder): unknown;
}

/**
 * Why a value is being encoded. `'write'` makes output. `'verify'` holds an instance value to the rules for input, and
 * throws the result away. `'compare'` writes what input can set, to tell two values apart.
 */
export type Purpose = 'write' | 'verify' | 'compare';

/** Writes a value as a model, which is a type of a later stage. */
export type ObjectWriter = (model: object, value: unknown, encoder: Encoder) => unknown;

/** Runs a getter or an `@Output` on an object. */
export type Masked = (self: unknown, context: unknown, view: readonly string[]) => unknown;

/** How getters and hooks are run. The parameters are the model, the field and the hooks of a later stage. */
export interface Outputs {
  hookedValue(field: object, hooks: object | undefined, writing: object, encoder: Encoder): unknown;
  /** Puts a mask around an `@Output`, or with none around the field's getter, if that needs one. */
  mask(model: object, field: object, output?: object): Masked | undefined;
}

/** The one time that generated code gives all the timestamps of a write. Whoever starts a write clears it. */
export const writeClock: { now: Date | undefined } = { now: undefined };

/** The time on {@link writeClock}, which the first call of a write sets. */
export function timeOfWrite(): Date {
  return (writeClock.now ??= new Date());
}

/** Whether BSON would give this key back as it is, whatever stands beside it. */
export function isOrdinaryKey(key: string): boolean {
  return key !== '_bsontype' && key !== '$ref' && !key.includes('\0') && isWellFormed(key);
}

/** One walk from instances to outside values. */
export class Encoder extends Walk {
  /** False leaves out the user's checks, for when there is no context to give them. */
  runsChecks: boolean = true;
  /** The value that a tagged type last picked a case for. */
  chosenCase: unknown = undefined;
  /** Says which required fields may be absent, where the result need not be whole, as for an update or a log. */
  mayLack: ((field: { readonly isGuarded: boolean; readonly isUnseen?: boolean }) => boolean) | undefined =
    undefined;
  /** Told of each object that a model is about to write, and of the object that it writes into. */
  onObject: ((model: { readonly name: string }, given: Dictionary, output: Dictionary) => void) | undefined =
    (model, given, output) => {
      if (this.purpose === 'write') withholderOf(given)?.(model, given, output, this);
    };
  /** Gives the type of the value's own class, where an instance of a subclass is held to that class's rules. */
  subclassNode: ((value: unknown, declared: Class | undefined) => Encodable | undefined) | undefined =
    undefined;
  /** Writes each model in place of `encodeObject`. The writers bring it, so that a bundle which only reads lacks its code. */
  writeObject: ObjectWriter | undefined = undefined;
  /** The writers bring this too. A walk that lacks it refuses to write a field with a getter or a hook. */
  outputs: Outputs | undefined = undefined;
  private time: Date | undefined = undefined;
  /** The promises that an async write is waiting for. */
  awaiting: Awaiting | undefined = undefined;
  /** The container entered at each depth, to find a cycle by once the depth runs out. */
  private readonly ancestors: unknown[] = [];

  constructor(
    settings: Settings,
    readonly purpose: Purpose = 'write',
    depth?: number,
  ) {
    super(settings, depth);
  }

  /** One time for all the timestamps of a write. */
  get now(): Date {
    return (this.time ??= this.isHandedOver ? timeOfWrite() : new Date());
  }

  /** The API also writes a value in the exact form that a database's driver gives it, such as a date as text. */
  get takesRows(): boolean {
    return this.purpose === 'write' && !this.settings.storage && !this.settings.bson;
  }

  /**
   * Whether this is text from a row, for a type that coerces to convert. A quiet walk leaves it, so that a union first
   * looks for an alternative that takes the text as it is.
   */
  convertsText(value: unknown): value is string {
    return typeof value === 'string' && this.takesRows && !this.isQuiet;
  }

  /** A write runs rules only where a read of the same data would. */
  get runsRules(): boolean {
    return this.purpose === 'verify' || (this.purpose === 'write' && this.settings.storage);
  }

  at(step: string | number, node: Encodable, value: unknown): unknown {
    this.path.push(step);
    const result = this.here(node, value);
    this.path.pop();
    return result;
  }

  here(node: Encodable, given: unknown): unknown {
    const value = this.settled(given);
    if (value === FAIL) return FAIL;
    return value === undefined ? this.report('missing', {}) : node.encode(value, this);
  }

  /** The value behind a promise or an ORM's wrapper, and any other value as it is. Only an async write may meet a promise. */
  settled(value: unknown, steps: Path = []): unknown {
    if (!isThenable(value)) return unwrapRelation(value);
    if (this.awaiting) return unwrapRelation(this.awaiting.valueOf(value));
    dropsPromise(value);
    return this.reportAt(steps, 'invalid_type', {
      expected: 'value',
      received: 'Promise',
      reason: 'not_awaited',
    });
  }

  /** Runs a getter or the like, whose result must be the same in each round of an async write. */
  once(owner: object, key: unknown, read: () => unknown): unknown {
    return this.awaiting ? this.awaiting.once(owner, key, read) : read();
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
    if (isOrdinaryKey(key) || (key === '$ref' && !('$id' in siblings))) return true;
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

/** Whether `settled` would give another value, or the value hides keys of its own. Generated code leaves both to the encoder. */
export function isWrapped(value: unknown): boolean {
  return (
    isThenable(value) || isMappedDocument(value) || !!withholderOf(value) || unwrapRelation(value) !== value
  );
}
