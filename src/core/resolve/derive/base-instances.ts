import { ownRecord } from '../../metadata/store.js';
import { blankConstructorOf, blankOf, emptyInstance, trySet } from '../../models/instances/instantiate.js';
import { unsettled } from '../../models/instances/stand-ins.js';
import { Unsettled } from '../../rules/condition.js';
import { cached } from '../../values/cache.js';
import { peek, putData } from '../../values/keys.js';
import { accessorOf, accessorsOf } from '../../values/lineage.js';
import { noteOrigin, originOf } from '../../values/origin.js';
import type { Class, Dictionary } from '../../values/shapes.js';
import { creationOf, isComputed } from '../creators.js';
import { fieldRecordsOf } from '../read-metadata.js';

/** What a derived instance's property was set from, if it still holds the result. A patch hands that on, so that no setter runs twice on one value. */
export function givenTo(instance: object, property: string): unknown {
  const input = originOf(instance).setterInputs?.get(property);
  return input && Object.is(input.made, peek(instance, property)) ? input.given : undefined;
}

const traps = new Map<string, PropertyDescriptor>();

/** Stands for a property that an instance lacks: reading it throws, until it is given a value. */
function trapFor(property: string): PropertyDescriptor {
  return cached(traps, property, () => ({
    configurable: true,
    enumerable: false,
    get() {
      throw new Unsettled(property);
    },
    set(this: object, later: unknown) {
      putData(this, property, later);
    },
  }));
}

interface TwinState {
  readonly twin: Dictionary;
  /** The value that each of its setters was last brought in step with. */
  readonly seen: Map<string, unknown>;
}

/** For each instance of a derived class, makes an instance of its base that is kept in step with it: its twin. */
export class Twins {
  private readonly states: WeakMap<object, TwinState> = new WeakMap();
  /** The properties of the base that hold values. */
  readonly stored: readonly string[];
  /** Those of them that the derived class has too. */
  readonly kept: ReadonlySet<string>;
  /** The getters of the base. Undefined if it has a setter or a creator, as a twin then has state to keep. */
  private readonly getters: ReadonlyMap<string, unknown> | undefined;
  /** For a base that runs no code when it is made: makes a twin that inherits the traps of the fields that were left out. */
  private readonly blankTwin: (new () => Dictionary) | undefined;
  private readonly leftOut: WeakMap<Class, readonly string[]> = new WeakMap();

  constructor(
    private readonly base: Class,
    keeps: (property: string) => boolean,
    private readonly isPartial: boolean,
  ) {
    this.stored = [...fieldRecordsOf(base).keys()].filter((property) => !isComputed(base, property));
    this.kept = new Set(this.stored.filter(keeps));
    const accessors = accessorsOf(base);
    const hasState = ownRecord(base)?.creator !== undefined || [...accessors.values()].some(({ set }) => set);
    this.getters = hasState ? undefined : accessors;
    const inherited = this.stored
      .filter((property) => !this.kept.has(property))
      .map((property) => [property, trapFor(property)] as const);
    this.blankTwin =
      this.getters &&
      blankConstructorOf(base) &&
      (blankOf({
        prototype: Object.create(base.prototype as object, Object.fromEntries(inherited)) as object,
      }) as new () => Dictionary);
  }

  /** What a property with a setter holds before it is set. */
  initial(instance: Dictionary, property: string): unknown {
    return this.isPartial ? undefined : peek(this.stateOf(instance).twin, property);
  }

  /** Runs the base's setter on the twin, and keeps what it made as a plain property of the instance. */
  write(instance: Dictionary, property: string, given: unknown): void {
    let made = given;
    try {
      if (given !== undefined) made = this.set(instance, property, given);
    } catch (error) {
      // As with a check, it is passed over if it needs a field that is not there.
      if (!(error instanceof Unsettled)) throw error;
    }
    putData(instance, property, made);
    this.states.get(instance)?.seen.set(property, made);
    noteOrigin(instance, {
      setterInputs: new Map(originOf(instance).setterInputs).set(property, { given, made }),
    });
  }

  private lacks(instance: Dictionary, property: string): boolean {
    if (unsettled.get(instance)?.includes(property)) return true;
    return (
      instance[property] === undefined &&
      this.stored.includes(property) &&
      (this.isPartial || this.leftOutOf(instance).includes(property))
    );
  }

  /** Throws if the instance lacks one of these. */
  require(instance: Dictionary, properties: readonly string[]): void {
    const lacking = properties.find((property) => this.lacks(instance, property));
    if (lacking !== undefined) throw new Unsettled(lacking);
  }

  private leftOutOf(instance: Dictionary): readonly string[] {
    // A subclass of the derived class may have declared one again.
    const find = (): string[] => {
      const declared = fieldRecordsOf(instance.constructor);
      return this.stored.filter((each) => !declared.has(each));
    };
    return cached(this.leftOut, instance.constructor, find);
  }

  private set(instance: Dictionary, property: string, given: unknown): unknown {
    const twin = this.of(instance);
    Reflect.deleteProperty(twin, property);
    twin[property] = given;
    // The setter may have filled in other fields.
    for (const other of Object.keys(twin)) {
      const isShared = Object.hasOwn(instance, other) || this.kept.has(other);
      if (isShared && other !== property && !accessorOf(this.base, other) && twin[other] !== undefined)
        instance[other] = twin[other];
    }
    return twin[property] ?? given;
  }

  private stateOf(instance: Dictionary): TwinState {
    const { base } = this;
    return cached(this.states, instance, () => ({
      twin: creationOf(base) ? (Object.create(base.prototype as object) as Dictionary) : emptyInstance(base),
      seen: new Map(),
    }));
  }

  /** An instance of the base that holds this one's values, and throws where one is lacking. */
  of(instance: Dictionary): Dictionary {
    return this.getters ? this.newTwin(instance, this.getters) : this.keptTwin(instance);
  }

  private newTwin(instance: Dictionary, getters: ReadonlyMap<string, unknown>): Dictionary {
    const { blankTwin } = this;
    const twin = blankTwin ? new blankTwin() : emptyInstance(this.base);
    const isSettled = unsettled.get(instance) === undefined;
    // Nearly always, every field has a value or was left out, and the twin is a plain copy.
    if (blankTwin && isSettled && this.isPlainCopy(instance, getters)) return Object.assign(twin, instance);
    const fill = (property: string): void => {
      const value = peek(instance, property);
      if (!(isSettled && value !== undefined) && this.lacks(instance, property)) {
        const isTrapped =
          blankTwin !== undefined && !this.kept.has(property) && this.stored.includes(property);
        if (!isTrapped) Object.defineProperty(twin, property, trapFor(property));
      } else if (getters.has(property) || property === '__proto__') putData(twin, property, value);
      else twin[property] = value;
    };
    for (const property of Object.keys(instance)) fill(property);
    for (const property of this.stored) if (!Object.hasOwn(instance, property)) fill(property);
    return twin;
  }

  private isPlainCopy(instance: Dictionary, getters: ReadonlyMap<string, unknown>): boolean {
    let kept = 0;
    for (const property in instance) {
      if (instance[property] === undefined || property === '__proto__') return false;
      if (this.kept.has(property) && Object.prototype.hasOwnProperty.call(instance, property)) kept++;
      else if (getters.has(property)) return false;
    }
    return kept === this.kept.size && kept + this.leftOutOf(instance).length === this.stored.length;
  }

  private keptTwin(instance: Dictionary): Dictionary {
    const { twin, seen } = this.stateOf(instance);
    for (const property of new Set([...Object.keys(instance), ...this.stored])) {
      const value = peek(instance, property);
      const setter = creationOf(this.base) ? undefined : accessorOf(this.base, property)?.set;
      if (this.lacks(instance, property)) {
        Object.defineProperty(twin, property, trapFor(property));
      } else if (setter === undefined) {
        putData(twin, property, value);
      } else if (!Object.is(seen.get(property), value)) {
        Reflect.deleteProperty(twin, property);
        if (peek(twin, property) !== value) trySet(twin, property, givenTo(instance, property) ?? value);
        if (peek(twin, property) !== value) putData(twin, property, value);
        seen.set(property, value);
      }
    }
    return twin;
  }
}
