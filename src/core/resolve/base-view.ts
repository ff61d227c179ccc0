import { DefinitionError, messageOf } from '../issues/errors.js';
import { emptyInstance, trySet } from '../models/instantiate.js';
import type { Check } from '../rules/rule.js';
import { cached } from '../values/cache.js';
import { peek, putData } from '../values/keys.js';
import { accessorOf } from '../values/lineage.js';
import { membersIn } from '../values/private-state.js';
import type { Class, Dictionary } from '../values/shapes.js';
import { creationOf, isComputed } from './creators.js';
import { fieldRecordsOf } from './read-metadata.js';

/** Thrown where a base class's code reads a field that the derived instance does not have. */
class Lacking extends DefinitionError {
  constructor(
    readonly needed: string,
    reader: string = 'A derived class',
  ) {
    super(`${reader}: reads ${needed}, which the derived class lacks. Keep both, or leave both out.`);
  }
}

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
  private readonly leftOut: WeakMap<Class, readonly string[]> = new WeakMap();

  constructor(
    private readonly base: Class,
    private readonly keeps: (property: string) => boolean,
    private readonly isPartial: boolean,
  ) {
    this.stored = [...fieldRecordsOf(base).keys()].filter((property) => !isComputed(base, property));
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
        if (error instanceof Lacking) throw new Lacking(error.needed, reader);
        throw this.isUnbuilt(error)
          ? new Lacking('a private field that only the @Creator sets', reader)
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
        if (!(error instanceof Lacking)) throw error;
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

  /** The check, passed over if it reads a field that is not there to be checked. */
  check(check: Check): Check {
    const passOver = (error: unknown): true => {
      if (!(error instanceof Lacking)) throw error;
      return true;
    };
    const needed = this.reachedBehindSetters(check.given ?? check.run);
    const run: Check['run'] = (value, context) => {
      try {
        this.require(value as Dictionary, needed);
        const verdict = check.run(this.twinOf(value as Dictionary), context);
        return check.stage === 'checkAsync' ? Promise.resolve(verdict).catch(passOver) : verdict;
      } catch (error) {
        return passOver(error);
      }
    };
    return { ...check, run, given: check.given ?? check.run };
  }

  /** The fields whose setters fill a property that this code reads, itself or through methods. No guard on the field would see that. */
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
    return (
      instance[property] === undefined &&
      this.stored.includes(property) &&
      (this.isPartial || this.isLeftOut(instance, property))
    );
  }

  private require(instance: Dictionary, properties: readonly string[]): void {
    const lacking = properties.find((property) => this.lacks(instance, property));
    if (lacking !== undefined) throw new Lacking(lacking);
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
    const { twin, seen } = this.stateOf(instance);
    for (const property of new Set([...Object.keys(instance), ...this.stored])) {
      const value = instance[property];
      const setter = creationOf(this.base) ? undefined : accessorOf(this.base, property)?.set;
      if (this.lacks(instance, property)) {
        Object.defineProperty(twin, property, {
          configurable: true,
          enumerable: false,
          get() {
            throw new Lacking(property);
          },
          set(later: unknown) {
            putData(twin, property, later);
          },
        });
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
