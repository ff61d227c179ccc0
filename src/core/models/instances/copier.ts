import { DefinitionError } from '../../issues/errors.js';
import { binarySubtypes, withSubtype } from '../../values/bson.js';
import { peek, setKey } from '../../values/keys.js';
import { accessorsOf } from '../../values/lineage.js';
import { noteOrigin, originOf } from '../../values/origin.js';
import {
  bsonTypeOf,
  classOf,
  dropsPromise,
  isBytes,
  isDate,
  isList,
  isMap,
  isPlainObject,
  isSet,
  tagOf,
  type Dictionary,
} from '../../values/shapes.js';
import { hasPrivateState } from '../../values/source-text.js';
import { rebuild } from './rebuild.js';
import { shapeOfValue, type Shapes } from './shape.js';

/** The text of a URL or of its parameters, which is all that they hold. */
const urlTextOf = (value: object): string | undefined =>
  ['URL', 'URLSearchParams'].includes(tagOf(value))
    ? (value as { toString(): string }).toString()
    : undefined;

/**
 * Makes deep copies of data and of model instances. An instance of any other class is shared, as nothing is known of
 * its insides.
 */
export class Copier {
  /** Whether each copy of a model remembers its original, by which `diff` matches the items of a list. */
  notesOriginals: boolean = false;
  private readonly copies: Map<object, unknown> = new Map();

  /** @param mayShare - Whether an instance of a model that cannot be copied whole is shared, or is a `DefinitionError`. */
  constructor(
    readonly shapes: Shapes,
    private readonly mayShare: boolean,
  ) {}

  copy(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (this.copies.has(value)) return this.copies.get(value);
    if (isDate(value)) return this.note(value, new Date(value.getTime()));
    if (isBytes(value))
      return this.note(value, withSubtype(Uint8Array.prototype.slice.call(value), binarySubtypes.get(value)));
    if (isList(value)) {
      const list = this.note(value, value.slice());
      value.forEach((item, index) => (list[index] = this.copy(item)));
      return list;
    }
    if (isSet(value)) {
      const set = this.note(value, new Set());
      for (const item of value) set.add(this.copy(item));
      return set;
    }
    if (isMap(value)) {
      const map = this.note(value, new Map());
      for (const [key, item] of value) map.set(this.copy(key), this.copy(item));
      return map;
    }
    if (!isPlainObject(value)) return this.copyInstance(value as Dictionary);
    const object = this.note<Dictionary>(value, {});
    for (const [key, part] of Object.entries(value)) setKey(object, key, this.copy(part));
    return object;
  }

  /** A copy of an instance of a class that is no model, for a setter to write into. Undefined if its state is out of reach. */
  detach(instance: object, levels: number = 3): object | undefined {
    const type = classOf(instance);
    if (type && urlTextOf(instance) !== undefined)
      return Reflect.construct(type, [urlTextOf(instance)]) as object;
    if (tagOf(instance) !== 'Object' || (type && hasPrivateState(type))) return undefined;
    const copy = Object.create(Object.getPrototypeOf(instance) as object | null) as object;
    for (const key of Reflect.ownKeys(instance)) {
      const descriptor = Object.getOwnPropertyDescriptor(instance, key) ?? {};
      const part: unknown = descriptor.value;
      if (typeof part === 'object' && part !== null) {
        const copied = this.copy(part);
        descriptor.value = copied === part && levels > 1 ? (this.detach(part, levels - 1) ?? part) : copied;
      }
      Object.defineProperty(copy, key, descriptor);
    }
    return copy;
  }

  /** A copier that knows nothing of the copies which this one has made. */
  another(): Copier {
    return new Copier(this.shapes, true);
  }

  /** Makes `copy` stand for `value` from now on, which closes a cycle. */
  note<T>(value: object, copy: T): T {
    this.copies.set(value, copy);
    return copy;
  }

  /** Whether a property reads the same from a copy as from the original. */
  readsSame(original: object, copy: object, property: string): boolean {
    return this.isSame(peek(original, property), peek(copy, property), new Set());
  }

  private copyInstance(instance: Dictionary): unknown {
    const shape = shapeOfValue(instance, this.shapes);
    if (shape === undefined || (shape.hasUnseenState && this.mayShare)) return instance;
    this.note(instance, instance);
    try {
      const copy = rebuild(shape, instance, this) as object;
      const { sent, copiedFrom = instance } = originOf(instance);
      if (this.notesOriginals) noteOrigin(copy, { copiedFrom });
      if (sent) noteOrigin(copy, { sent });
      return this.note(instance, copy);
    } catch (error) {
      if (!this.mayShare || !(error instanceof DefinitionError)) throw error;
      return this.note(instance, instance);
    }
  }

  private isSame(original: unknown, copy: unknown, seen: Set<object>): boolean {
    // What a promise will give cannot be compared.
    if (Object.is(original, copy) || [original, copy].map(dropsPromise).every(Boolean)) return true;
    if (typeof original !== 'object' || typeof copy !== 'object' || original === null || copy === null)
      return typeof original === 'function' && typeof copy === 'function';
    if (this.copies.get(original) === copy || seen.size === seen.add(original).size) return true;
    if (
      tagOf(original) !== tagOf(copy) ||
      (!isPlainObject(original) && classOf(original)?.name !== classOf(copy)?.name)
    )
      return false;
    const [these, those] = [this.partsOf(original), this.partsOf(copy)];
    return (
      these.length === those.length && these.every((part, index) => this.isSame(part, those[index], seen))
    );
  }

  private partsOf(value: object): unknown[] {
    if (isDate(value)) return [value.getTime()];
    if (urlTextOf(value) !== undefined) return [urlTextOf(value)];
    if (isList(value) || isSet(value) || isMap(value) || isBytes(value)) return [...value];
    const own: unknown[] = Object.entries(value as Dictionary)
      .filter(([, part]) => part !== undefined)
      .flat();
    if (isPlainObject(value)) return own;
    const type = classOf(value);
    const shown = type && (own.length === 0 || hasPrivateState(type)) ? [...accessorsOf(type).keys()] : [];
    return [
      ...own,
      ...shown.map((property) => peek(value, property)),
      ...(bsonTypeOf(value) ? [JSON.stringify(value)] : []),
    ];
  }
}
