import { isCut } from '../../models/instances/cut-members.js';
import { membersNeeding, membersWithPrivateState } from '../../models/instances/backing-state.js';
import { blankConstructorOf, emptyInstance, trySet } from '../../models/instances/instantiate.js';
import {
  ifKnownQuietly,
  noticingCopies,
  partials,
  isUnknown,
  UNKNOWN,
  watchUnknown,
} from '../../models/instances/unknown-members.js';
import { UnknownValueError } from '../../rules/condition.js';
import { cached } from '../../values/cache.js';
import { peek, putData } from '../../values/keys.js';
import { accessorOf, accessorsOf } from '../../values/lineage.js';
import { noteOrigin, originOf, setterInputOf } from '../../values/origin.js';
import { classOf, type Class, type Dictionary } from '../../values/shapes.js';
import { creationOf, isComputed } from '../creators.js';
import { fieldRecordsOf } from '../read-metadata.js';

/** What a stand-in is made for: a rule or a setter, which is passed over if it needs a field that is lacking, or output. */
export type Use = 'rule' | 'setter' | 'output';

interface Kept {
  readonly standIn: Dictionary;
  /** The value that each of its setters was last brought in step with. */
  readonly seen: Map<string, unknown>;
}

/** Makes the stand-ins on which a base class's code runs for the instances of a derived class, and runs its accessors there. */
export class BaseInstances {
  /** The properties of the base that hold values. */
  private readonly stored: readonly string[];
  /** The properties with a setter. One may be slow, as a hash is, so a base that has any keeps one stand-in for each instance. */
  private readonly setters: readonly string[];
  /** The base runs no code when it is made or filled, and the derived class lacks only what was left out. */
  private readonly isPlain: boolean;
  private readonly empties: WeakMap<Class, Map<string, Dictionary>> = new WeakMap();
  private readonly kept: WeakMap<object, Kept> = new WeakMap();
  private readonly leftOut: WeakMap<Class, readonly string[]> = new WeakMap();

  constructor(
    private readonly base: Class,
    private readonly keeps: (property: string) => boolean,
    protected readonly isPartial: boolean,
  ) {
    this.stored = [...fieldRecordsOf(base).keys()].filter((property) => !isComputed(base, property));
    this.setters = creationOf(base)
      ? []
      : [...accessorsOf(base)].flatMap(([name, { set }]) => (set ? [name] : []));
    this.isPlain =
      !isPartial && this.setters.length === 0 && !creationOf(base) && blankConstructorOf(base) !== undefined;
  }

  /** The getter, for the derived class. It is a `DefinitionError` if it needs a field that was left out. */
  getter(property: string): PropertyDescriptor {
    const read = (instance: Dictionary): unknown =>
      this.onBase(instance, (standIn) => standIn[property], property);
    return {
      configurable: true,
      get(this: Dictionary) {
        return read(this);
      },
    };
  }

  /** The setter, for the derived class. Until it has run, the property holds what it does on the base. */
  setter(property: string): PropertyDescriptor {
    const [of, write, { isPartial }] = [this.of.bind(this), this.write.bind(this), this];
    return {
      configurable: true,
      get(this: Dictionary) {
        return isPartial ? undefined : peek(of(this, 'setter', property), property);
      },
      set(this: Dictionary, value: unknown) {
        write(this, property, value);
      },
    };
  }

  /** Runs an `@Output` or a getter on the stand-in, which lists the unknown members that the instance lists. */
  protected onBase(instance: Dictionary, step: (standIn: Dictionary) => unknown, reader?: string): unknown {
    const standIn = this.of(instance, 'output', reader);
    if (partials.listing === 0) return step(standIn);
    const listed = Object.keys(instance);
    return noticingCopies(
      [standIn],
      () => step(standIn),
      (member) => listed.includes(member),
    );
  }

  /** Runs the base's setter, and keeps what it made as a plain property of the instance. */
  private write(instance: Dictionary, property: string, given: unknown): void {
    let made = given;
    try {
      if (given !== undefined) made = this.set(instance, property, given);
    } catch (error) {
      if (!(error instanceof UnknownValueError)) throw error;
    }
    putData(instance, property, made);
    this.kept.get(instance)?.seen.set(property, made);
    noteOrigin(instance, {
      setterInputs: new Map(originOf(instance).setterInputs).set(property, { given, made }),
    });
  }

  /**
   * An object of the base that holds the instance's values, and notices where one that is lacking is read.
   *
   * @param reader - The getter that is to run, or the setter.
   */
  protected of(instance: Dictionary, use: Use, reader?: string): Dictionary {
    // A spread would pass over a field that is masked.
    const isMasked =
      use === 'output' && Object.getOwnPropertyNames(instance).length > Object.keys(instance).length;
    if (!this.isPlain || isMasked || originOf(instance).unknown || originOf(instance).cut)
      return this.build(instance, use, reader);
    // Each such instance of a class lacks the same fields, so all can be watched as an empty one is.
    const type = classOf(instance) ?? Object;
    const byReader = cached(this.empties, type, () => new Map());
    const empty = cached(byReader, reader === undefined ? use : `.${reader}`, () =>
      this.build(Object.create(type.prototype as object) as Dictionary, use, reader),
    );
    const standIn = ifKnownQuietly(() => ({
      __proto__: Object.getPrototypeOf(empty) as object,
      ...instance,
    })) as Dictionary | typeof UNKNOWN;
    if (standIn === UNKNOWN) return this.build(instance, use, reader);
    noteOrigin(standIn, originOf(empty));
    return standIn;
  }

  private build(instance: Dictionary, use: Use, reader: string | undefined): Dictionary {
    const { base, stored, setters } = this;
    const { standIn, seen } =
      setters.length > 0 ? cached(this.kept, instance, () => this.make()) : this.make();
    if (setters.length > 0) noteOrigin(standIn, { unknown: new Map() });
    const [lacking, unfetched]: [string[], string[]] = [[], []];
    for (const property of new Set([...Object.keys(instance), ...stored])) {
      // An arrow method is bound to its own object, so the stand-in keeps the one that it was made with.
      if (
        !stored.includes(property) &&
        Object.hasOwn(standIn, property) &&
        typeof standIn[property] === 'function'
      )
        continue;
      // Until a setter has run, reading its property would come back here.
      const own = Object.getOwnPropertyDescriptor(instance, property);
      const isUnset =
        setters.includes(property) &&
        this.keeps(property) &&
        (own === undefined ||
          (own.set !== undefined && own.set === accessorOf(classOf(instance) ?? Object, property)?.set));
      const value =
        isUnset && !isUnknown(instance, property)
          ? undefined
          : ifKnownQuietly(() => peek(instance, property));
      if (value === UNKNOWN || isCut(instance, property)) unfetched.push(property);
      else if (value === undefined && property !== reader && this.mayLack(instance, property))
        lacking.push(property);
      else if (!setters.includes(property)) putData(standIn, property, value);
      else if (!isUnset && !Object.is(seen.get(property), value)) {
        Reflect.deleteProperty(standIn, property);
        if (peek(standIn, property) !== value)
          trySet(standIn, property, setterInputOf(instance, property) ?? value);
        if (peek(standIn, property) !== value) putData(standIn, property, value);
        seen.set(property, value);
      }
      // What is masked on the instance is masked on its stand-in.
      if (Object.hasOwn(standIn, property) && own?.enumerable === false)
        Object.defineProperty(standIn, property, { enumerable: false });
    }
    const unknown = membersNeeding(
      use === 'setter' ? undefined : base,
      [...lacking, ...unfetched],
      stored,
      use === 'output',
    );
    if (use === 'output' && creationOf(base))
      for (const member of membersWithPrivateState(base))
        if (!Object.hasOwn(standIn, member))
          unknown.set(member, 'a private field that only the @Creator sets');
    const onUnknown = (field: string): void => {
      if (unfetched.includes(field)) Reflect.get(instance, field);
      else if (use !== 'output' || !this.isPartial)
        throw new UnknownValueError(
          `${reader ? `${classOf(instance)?.name ?? ''}.${reader}` : 'A derived class'}: reads ${field}, which the derived class lacks. Keep both, or leave both out.`,
        );
    };
    return unknown.size === 0 ? standIn : watchUnknown(standIn, { unknown, onUnknown, standsFor: instance });
  }

  private make(): Kept {
    const { base } = this;
    return {
      standIn: creationOf(base)
        ? (Object.create(base.prototype as object) as Dictionary)
        : emptyInstance(base),
      seen: new Map(),
    };
  }

  /** Whether an absent value is one that is not known, and not that of an optional field. */
  private mayLack(instance: Dictionary, property: string): boolean {
    const type = classOf(instance) ?? Object;
    // A subclass of the derived class may have declared a field again.
    const leftOut = cached(this.leftOut, type, () =>
      this.stored.filter((each) => !fieldRecordsOf(type).has(each)),
    );
    return (this.isPartial ? this.stored : leftOut).includes(property);
  }

  private set(instance: Dictionary, property: string, given: unknown): unknown {
    const standIn = this.of(instance, 'setter', property);
    Reflect.deleteProperty(standIn, property);
    standIn[property] = given;
    // The setter may have filled in other fields.
    for (const other of Object.keys(standIn)) {
      const isShared = Object.hasOwn(instance, other) || (this.stored.includes(other) && this.keeps(other));
      if (isShared && other !== property && !accessorOf(this.base, other) && standIn[other] !== undefined)
        instance[other] = standIn[other];
    }
    return standIn[property] ?? given;
  }
}
