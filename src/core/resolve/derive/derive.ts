import { DefinitionError } from '../../issues/errors.js';
import { openRecord, ownRecord, store } from '../../metadata/store.js';
import { blankConstructorOf } from '../../models/instances/instantiate.js';
import { accessorOf } from '../../values/lineage.js';
import type { Class, Dictionary } from '../../values/shapes.js';
import { creationOf, isComputed } from '../creators.js';
import { classChecksOf, fieldRecordsOf, isModel, recordsOf, redeclared } from '../read-metadata.js';
import { BaseMembers } from './base-members.js';

/** A class that `partialOf` and its kin made. */
export type Derived<T> = new () => T;

/** The names of the properties of `T` that are not methods. */
export type DataKey<T> = { [K in keyof T]-?: T[K] extends (...args: never) => unknown ? never : K }[keyof T] &
  string;

/** What all of these classes' instances have. */
export type Intersection<Classes> = Classes extends readonly [Class<infer Head>, ...infer Tail]
  ? Pick<Head, DataKey<Head>> & Intersection<Tail>
  : unknown;

/** A class whose instances start with the values that these bases give the kept properties. */
function classStartingFrom(bases: readonly Class[], keeps: (property: string) => boolean): Class<object> {
  // An instance of a class with no constructor can be made without running any code.
  if (bases.length === 0) return class {};
  return class {
    constructor() {
      for (const base of bases) {
        const initial = Reflect.construct(base, []) as Dictionary;
        for (const property of Object.keys(initial))
          if (initial[property] !== undefined && keeps(property))
            (this as Dictionary)[property] = initial[property];
      }
    }
  };
}

function derive<T>(
  name: string,
  bases: readonly Class[],
  keeps: (property: string) => boolean,
  isPartial: boolean,
): Derived<T> {
  const hasInitializers = (base: Class): boolean => !ownRecord(base)?.creator && !blankConstructorOf(base);
  // A class with `@borrow()` keeps its initializers, as under Nest's `PartialType`.
  const starting = isPartial ? bases.filter((base) => store.borrowing?.keepsOldRules(base)) : bases;
  const derived = classStartingFrom(starting.filter(hasInitializers), keeps);
  Object.defineProperty(derived, 'name', { value: name });
  const record = openRecord(derived);
  record.derivedFrom = bases;
  record.isPartial = isPartial;
  for (const base of bases) {
    const records = recordsOf(base);
    const fields = store.borrowing?.derivable(base) ?? fieldRecordsOf(base);
    const members = new BaseMembers(base, keeps, isPartial);
    const namings = records.flatMap((each) => each.namings);
    const omissions = records.flatMap((each) => each.omitIf).map((entry) => members.omission(entry));
    for (const [property, field] of fields) {
      if (!keeps(property)) continue;
      const earlier = record.fields.get(property);
      const own = redeclared(earlier, members.field(field));
      if (own.outputs.length === 0) own.outputs = earlier?.outputs ?? [];
      if (own.omitIf.length === 0) own.omitIf = earlier?.omitIf ?? [];
      // In an intersection, a class's @OmitIf is for that class's fields.
      if (bases.length > 1) own.omitIf = [...own.omitIf, ...omissions];
      if (own.readOnly.length + own.writeOnly.length === 0) own.writeOnly = earlier?.writeOnly ?? [];
      if (own.writableBy.length === 0) own.writableBy = earlier?.writableBy ?? [];
      own.serverOnly ??= earlier?.serverOnly;
      if (bases.length > 1) own.namings ??= namings;
      if (isPartial) own.optional = {};
      Reflect.deleteProperty(derived.prototype as object, property);
      if (isComputed(base, property)) {
        // A getter would compute from properties that a partial instance may lack.
        if (isPartial) own.readOnly = [...own.readOnly, { value: true, scope: undefined }];
        else Object.defineProperty(derived.prototype, property, members.getter(property));
      } else if (accessorOf(base, property)?.set && !creationOf(base)) {
        Object.defineProperty(derived.prototype, property, members.setter(property));
      }
      record.fields.set(property, own);
    }
    if (bases.length === 1) {
      record.namings.push(...namings);
      record.omitIf.push(...omissions);
    }
    record.unknown.push(...records.flatMap((each) => each.unknown));
    record.faults.push(...records.flatMap((each) => each.faults));
    for (const check of classChecksOf(base)) {
      // A check is passed over where a field that it reads is missing, and a schema cannot be.
      const holds = !isPartial && (check.needs ?? [...fields.keys()]).every(keeps);
      record.checks.push({
        ...members.check(check),
        applier: check.applier,
        schema: holds ? check.schema : undefined,
      });
    }
  }
  return derived as Derived<T>;
}

function checked(caller: string, base: unknown, properties: readonly string[] = []): Class {
  if (!isModel(base))
    throw new DefinitionError(
      `${caller} needs a class with strict-mapper fields. If it is imported, look for a circular import.`,
    );
  const fields = fieldRecordsOf(base);
  const strangers = properties.filter((property) => !fields.has(property));
  // A class with `@borrow()` may have properties that are no fields.
  if (strangers.length > 0 && !store.borrowing?.keepsOldRules(base))
    throw new DefinitionError(
      strangers.map(
        (property) => `${caller}: ${base.name} has no field ${property}. Remove it from the list.`,
      ),
    );
  return base;
}

/**
 * A class with the same fields, each optional and without its default or initializer.
 *
 * @example
 * class UpdateUser extends partialOf(CreateUser) {}
 */
export function partialOf<T>(base: Class<T>): Derived<Partial<Pick<T, DataKey<T>>>> {
  return derive(`Partial${checked('partialOf', base).name}`, [base], () => true, true);
}

/**
 * A class with only these fields.
 *
 * A class check or a setter is kept, and is skipped when it reads a field that was left out. A getter, an `@Output`
 * or an `@OmitIf` that reads one is a `DefinitionError` when it is written, so keep both or leave both out.
 */
export function pickOf<T, const K extends DataKey<T>>(
  base: Class<T>,
  properties: readonly K[],
): Derived<Pick<T, K>> {
  return derive(
    `Picked${checked('pickOf', base, properties).name}`,
    [base],
    (property) => properties.includes(property as K),
    false,
  );
}

/** A class with all but these fields. Checks, accessors and hooks are kept as by {@link pickOf}. */
export function omitOf<T, const K extends DataKey<T>>(
  base: Class<T>,
  properties: readonly K[],
): Derived<Pick<T, Exclude<DataKey<T>, K>>> {
  return derive(
    `Reduced${checked('omitOf', base, properties).name}`,
    [base],
    (property) => !properties.includes(property as K),
    false,
  );
}

/** A class with the fields of all of these. Where two have one property, the later wins, but a write-only, server-only or `@WritableBy` one stays so. */
export function intersectionOf<const Classes extends readonly [Class, Class, ...Class[]]>(
  ...bases: Classes
): Derived<Intersection<Classes>> {
  return derive(
    bases.map((base) => checked('intersectionOf', base).name).join('And'),
    bases,
    () => true,
    false,
  );
}
