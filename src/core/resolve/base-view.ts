import { messageOf } from '../issues/errors.js';
import type { FieldRecord, OutputRecord, Scoped } from '../metadata/records.js';
import { ownRecord } from '../metadata/store.js';
import { blankConstructorOf, blankOf, emptyInstance, trySet } from '../models/instantiate.js';
import { unsettled } from '../models/self.js';
import { lenient, passOver, Unsettled, type Omission } from '../rules/condition.js';
import type { Check, Condition, Rule } from '../rules/rule.js';
import { cached } from '../values/cache.js';
import { peek, putData } from '../values/keys.js';
import { accessorOf, accessorsOf } from '../values/lineage.js';
import { membersIn } from '../values/private-state.js';
import { isThenable, type Class, type Dictionary } from '../values/shapes.js';
import { creationOf, isComputed } from './creators.js';
import { standsFor } from './field-hooks.js';
import { fieldRecordsOf } from './read-metadata.js';

/** What each derived instance's setters were given, beside what they made of it. */
const inputs = new WeakMap<object, Map<string, { readonly given: unknown; readonly made: unknown }>>();

/** What a derived instance's property was set from, if it still holds the result. A patch hands that on, so that no setter runs twice on one value. */
export function givenTo(instance: object, property: string): unknown {
  const input = inputs.get(instance)?.get(property);
  return input && Object.is(input.made, peek(instance, property)) ? input.given : undefined;
}

const MEMBER = /this\.(#?[\w$]+)/g;
const ANY_MEMBER = /\.(#?[\w$]+)/g;
const ASSIGNED_MEMBER = /this\.(#?[\w$]+)\s*=(?!=)/g;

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

/**
 * Runs the getters, setters and checks of a base class for the instances of a class that was derived from it. They
 * may use the base's methods and private fields, so they run on an instance of the base that is kept in step.
 */
export class BaseView {
  private readonly twins: WeakMap<object, TwinState> = new WeakMap();
  private readonly stored: readonly string[];
  /** The getters of the base. Undefined if it has a setter or a creator, as a twin then has state to keep. */
  private readonly getters: ReadonlyMap<string, unknown> | undefined;
  /** For a base that runs no code when it is made: makes a twin that inherits the traps of the fields that were left out. */
  private readonly blankTwin: (new () => Dictionary) | undefined;
  private readonly leftOut: WeakMap<Class, readonly string[]> = new WeakMap();

  constructor(
    private readonly base: Class,
    private readonly keeps: (property: string) => boolean,
    private readonly isPartial: boolean,
  ) {
    this.stored = [...fieldRecordsOf(base).keys()].filter((property) => !isComputed(base, property));
    const accessors = accessorsOf(base);
    const hasState = ownRecord(base)?.creator !== undefined || [...accessors.values()].some(({ set }) => set);
    this.getters = hasState ? undefined : accessors;
    const inherited = this.stored
      .filter((property) => !keeps(property))
      .map((property) => [property, trapFor(property)] as const);
    this.blankTwin =
      blankConstructorOf(base) &&
      (blankOf({
        prototype: Object.create(base.prototype as object, Object.fromEntries(inherited)) as object,
      }) as new () => Dictionary);
  }

  /** The getter, for the derived class. It is a `DefinitionError` if it needs a field that was left out. */
  getter(property: string): PropertyDescriptor {
    const { get } = accessorOf(this.base, property) ?? {};
    const isKept = (name: string): boolean => this.stored.includes(name) && this.keeps(name);
    // The usual getter reads kept fields and nothing else, and can run on the derived instance itself.
    if (
      !/\b(?:this|super)\b/.test(
        String(get).replace(MEMBER, (use, name: string) => (isKept(name) ? '' : use)),
      )
    )
      return { configurable: true, get };
    const needed = this.reachedBehindSetters(get);
    const read = (instance: Dictionary): unknown => {
      try {
        this.require(instance, needed);
        return this.twinOf(instance)[property];
      } catch (error) {
        const reader = `${instance.constructor.name}.${property}`;
        if (error instanceof Unsettled) throw new Unsettled(error.needed, reader);
        throw this.isUnbuilt(error)
          ? new Unsettled('a private field that only the @Creator sets', reader)
          : error;
      }
    };
    return {
      configurable: true,
      get(this: Dictionary) {
        return read(this);
      },
    };
  }

  /** The setter, for the derived class. What it makes of a value is kept as a plain property. */
  setter(property: string): PropertyDescriptor {
    const initial = (instance: Dictionary): unknown =>
      this.isPartial ? undefined : peek(this.stateOf(instance).twin, property);
    const write = (instance: Dictionary, given: unknown): void => {
      let made = given;
      try {
        if (given !== undefined) made = this.set(instance, property, given);
      } catch (error) {
        // As with a check, it is passed over if it needs a field that is not there.
        if (!(error instanceof Unsettled)) throw error;
      }
      putData(instance, property, made);
      this.twins.get(instance)?.seen.set(property, made);
      cached(inputs, instance, () => new Map()).set(property, { given, made });
    };
    return {
      configurable: true,
      get(this: Dictionary) {
        return initial(this);
      },
      set(this: Dictionary, value: unknown) {
        write(this, value);
      },
    };
  }

  /** The class's check, passed over if it reads a field that is not there to be checked. */
  check(check: Check): Check {
    const twin = this.twinFor(check.given ?? check.run);
    return lenient({
      ...check,
      run: (self, context) => check.run(twin(self), context),
      given: check.given ?? check.run,
    });
  }

  /** The record of a field, with the functions in it that take the object made to run on the base. */
  field(record: FieldRecord): FieldRecord {
    const onTwin = (condition: Condition): Condition => {
      const twin = this.twinFor(condition);
      return (self) => condition(twin(self));
    };
    const ruleOf = (rule: Rule): Rule => {
      const when = rule.when && onTwin(rule.when);
      if (rule.stage === 'normalise' || rule.stage === 'constrain' || !rule.readsSelf)
        return { ...rule, when };
      const twin = this.twinFor(rule.run);
      return { ...rule, when, run: (value, context, self) => rule.run(value, context, twin(self)) };
    };
    return {
      ...record,
      rules: record.rules.map(ruleOf),
      requiredIf: this.isPartial ? [] : record.requiredIf.map(onTwin),
      omitIf: record.omitIf.map((entry) => this.omission(entry)),
      outputs: record.outputs.map(({ scope, value: { type, run } }) => {
        const twin = this.twinFor(run);
        const write: OutputRecord['run'] = (self, context) => run(twin(self), context);
        return { scope, value: { type, run: this.ifPartial(write, run, undefined) } };
      }),
    };
  }

  omission({ scope, value: test }: Scoped<Omission>): Scoped<Omission> {
    const twin = this.twinFor(test);
    return {
      scope,
      value: this.ifPartial((value: unknown, self: unknown) => test(value, twin(self)), test, true),
    };
  }

  /**
   * A partial instance may lack what a hook reads, and its field is then left out. Elsewhere that is a fault.
   *
   * @param given - The user's function, whose source tells which fields it reads.
   */
  private ifPartial(
    hook: (first: unknown, second: unknown) => unknown,
    given: unknown,
    otherwise: unknown,
  ): (first: unknown, second: unknown) => unknown {
    const excuse = (error: unknown): unknown => {
      passOver(error);
      return otherwise;
    };
    const tolerant: typeof hook = (first, second) => {
      try {
        const result = hook(first, second);
        return isThenable(result) ? Promise.resolve(result).catch(excuse) : result;
      } catch (error) {
        return excuse(error);
      }
    };
    return standsFor(this.isPartial ? tolerant : hook, given);
  }

  /** Gives the instance of the base on which this code is to run. */
  private twinFor(code: unknown): (self: unknown) => Dictionary {
    const needed = this.reachedBehindSetters(code);
    return (self) => {
      this.require(self as Dictionary, needed);
      return this.twinOf(self as Dictionary);
    };
  }

  /**
   * The fields that this code depends on without naming them. If the setter of `name` fills `this.#name`, code that
   * reads `this.#name`, itself or through a method, needs `name`, and a guard on `name` would not see that.
   */
  private reachedBehindSetters(code: unknown): string[] {
    const { base, stored } = this;
    const names = new Set(membersIn(code, ANY_MEMBER));
    for (const name of names) {
      const member = stored.includes(name)
        ? undefined
        : (accessorOf(base, name)?.get ?? peek(base.prototype as object, name));
      if (typeof member === 'function' && member !== base)
        for (const inner of membersIn(member, MEMBER)) names.add(inner);
    }
    const fills = (property: string): string[] => membersIn(accessorOf(base, property)?.set, ASSIGNED_MEMBER);
    return stored.filter((property) =>
      fills(property).some((name) => names.has(name) && !stored.includes(name)),
    );
  }

  private lacks(instance: Dictionary, property: string): boolean {
    if (unsettled.get(instance)?.includes(property)) return true;
    return (
      instance[property] === undefined &&
      this.stored.includes(property) &&
      (this.isPartial || this.isLeftOut(instance, property))
    );
  }

  private require(instance: Dictionary, properties: readonly string[]): void {
    const lacking = properties.find((property) => this.lacks(instance, property));
    if (lacking !== undefined) throw new Unsettled(lacking);
  }

  private isUnbuilt(error: unknown): boolean {
    return creationOf(this.base) !== undefined && /private (?:member|field)/.test(messageOf(error));
  }

  private isLeftOut(instance: Dictionary, property: string): boolean {
    // A subclass of the derived class may have declared it again.
    const find = (): string[] => {
      const declared = fieldRecordsOf(instance.constructor);
      return this.stored.filter((each) => !declared.has(each));
    };
    return cached(this.leftOut, instance.constructor, find).includes(property);
  }

  private set(instance: Dictionary, property: string, given: unknown): unknown {
    const twin = this.twinOf(instance);
    Reflect.deleteProperty(twin, property);
    twin[property] = given;
    // The setter may have filled in other fields.
    for (const other of Object.keys(twin)) {
      const isShared = Object.hasOwn(instance, other) || (this.stored.includes(other) && this.keeps(other));
      if (isShared && other !== property && !accessorOf(this.base, other) && twin[other] !== undefined)
        instance[other] = twin[other];
    }
    return twin[property] ?? given;
  }

  private stateOf(instance: Dictionary): TwinState {
    const { base } = this;
    return cached(this.twins, instance, () => ({
      twin: creationOf(base) ? (Object.create(base.prototype as object) as Dictionary) : emptyInstance(base),
      seen: new Map(),
    }));
  }

  /** An instance of the base that holds this one's values, and throws where one is lacking. */
  private twinOf(instance: Dictionary): Dictionary {
    return this.getters ? this.newTwin(instance, this.getters) : this.keptTwin(instance);
  }

  private newTwin(instance: Dictionary, getters: ReadonlyMap<string, unknown>): Dictionary {
    const { blankTwin } = this;
    const twin = blankTwin ? new blankTwin() : emptyInstance(this.base);
    const fill = (property: string): void => {
      if (this.lacks(instance, property)) {
        const isTrapped = blankTwin !== undefined && !this.keeps(property) && this.stored.includes(property);
        if (!isTrapped) Object.defineProperty(twin, property, trapFor(property));
      } else if (getters.has(property) || property === '__proto__')
        putData(twin, property, peek(instance, property));
      else twin[property] = peek(instance, property);
    };
    for (const property of Object.keys(instance)) fill(property);
    for (const property of this.stored) if (!Object.hasOwn(instance, property)) fill(property);
    return twin;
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
