/** class-validator's way with the decorators of one property, and of the old classes inside its value. */
import {
  classOf,
  dropsPromise,
  isModel,
  isThenable,
  itemsIn,
  type Dictionary,
  type Path,
} from '../../core/internal.js';
import { isBorrowedClass } from './borrowed-records.js';
import type { ValidatorOptions } from './old-pipe.js';
import {
  isCollection,
  isCondition,
  messageFor,
  usesOn,
  validatorsOf,
  type Use,
  type Validator,
} from '../validator-storage.js';

/** One entry of a `ValidationError`'s constraints. */
export interface Failure {
  readonly path: Path;
  readonly rule: string;
  readonly message: string;
  readonly property: string;
  readonly value: unknown;
  readonly context?: Dictionary | undefined;
}

/** The name under which class-validator refuses a key. */
export const WHITELIST = 'whitelistValidation';
/** Its words for an object that has no rules. */
export const UNKNOWN_VALUE = 'an unknown value was passed to the validate function';

/** Its failure for a key that has no rule. */
export function notListed(path: Path, value: unknown): Failure {
  const property = String(path.at(-1));
  return { path, rule: WHITELIST, message: `property ${property} should not exist`, property, value };
}

/** One validation, which gathers its failures. */
export class Validation {
  readonly failures: Failure[] = [];
  /** The async validators that have started. Each gives its failure, if it has one. */
  readonly later: Promise<Failure | undefined>[] = [];
  private readonly open: Set<object> = new Set();

  constructor(private readonly options: ValidatorOptions) {}

  /** The uses that count under the groups. */
  chosen(uses: readonly Use[]): Use[] {
    const { groups = [], strictGroups = false, always = false } = this.options;
    return uses.filter(({ groups: own = [], always: isAlways = always && own.length === 0 }) => {
      if (isAlways) return true;
      return groups.length > 0
        ? own.some((group) => groups.includes(group))
        : !strictGroups || own.length === 0;
    });
  }

  /** Holds a property's value to its uses. */
  property(object: object, value: unknown, given: readonly Use[], path: Path): void {
    const uses = this.chosen(given);
    const verdicts = uses
      .filter(isCondition)
      .map(({ constraints }) => (constraints?.[0] as (...args: unknown[]) => unknown)(object, value));
    if (!verdicts.every(Boolean)) return;
    const { skipMissingProperties, skipNullProperties, skipUndefinedProperties, stopAtFirstError } =
      this.options;
    const isSkipped =
      (value === undefined && (skipUndefinedProperties === true || skipMissingProperties === true)) ||
      (value === null && (skipNullProperties === true || skipMissingProperties === true));
    const { length } = this.failures;
    for (const sort of isSkipped ? ['isDefined'] : ['isDefined', 'customValidation', 'nestedValidation'])
      for (const use of uses) {
        if (use.type !== sort || (stopAtFirstError && this.failures.length > length)) continue;
        if (sort === 'nestedValidation') this.nested(object, value, use, path);
        else if (use.validateIf?.(object, value) ?? true)
          for (const validator of validatorsOf(use)) this.run(object, value, use, validator, path);
      }
  }

  private failure(object: object, value: unknown, use: Use, path: Path, validator?: Validator): Failure {
    const { propertyName: property, constraints, context } = use;
    const args = { targetName: classOf(object)?.name ?? '', property, object, value, constraints };
    const message = messageFor(use, this.options.dismissDefaultMessages ? undefined : validator, args);
    return { path, rule: validator?.name || use.type, message, property, value, context };
  }

  private run(object: object, value: unknown, use: Use, validator: Validator, path: Path): void {
    const { propertyName: property, constraints } = use;
    const args = { targetName: classOf(object)?.name ?? '', property, object, value, constraints };
    const items = use.each && isCollection(value) ? itemsIn(value).map(([, item]) => item) : [value];
    const verdicts = items.map((item) => validator.instance.validate(item, args));
    const judge = (all: readonly unknown[]): Failure | undefined =>
      all.every(Boolean) ? undefined : this.failure(object, value, use, path, validator);
    if (verdicts.some(isThenable)) {
      const outcome = Promise.all(verdicts).then(judge);
      // Nobody awaits it if the walk is given up.
      dropsPromise(outcome);
      this.later.push(outcome);
      return;
    }
    const failure = judge(verdicts);
    if (failure) this.failures.push(failure);
  }

  private nested(owner: object, value: unknown, use: Use, path: Path): void {
    if (value === undefined) return;
    if (typeof value !== 'object' || value === null)
      this.failures.push(this.failure(owner, value, use, path));
    else if (!this.open.has(value)) {
      this.open.add(value);
      if (!isCollection(value)) this.object(value as Dictionary, path);
      else for (const [step, item] of itemsIn(value)) this.nested(owner, item, use, [...path, step]);
      this.open.delete(value);
    }
  }

  private object(object: Dictionary, path: Path): void {
    const type = classOf(object);
    // Such a model was held to its rules when it was read.
    if (isModel(type) && !isBorrowedClass(type)) return;
    const uses = type ? this.chosen(usesOn(type)) : [];
    const { whitelist, forbidNonWhitelisted, forbidUnknownValues } = this.options;
    if (uses.length === 0 && forbidUnknownValues) {
      this.failures.push({
        path,
        rule: 'unknownValue',
        message: UNKNOWN_VALUE,
        property: '',
        value: undefined,
      });
      return;
    }
    const properties = new Set(uses.map(({ propertyName }) => propertyName));
    for (const key of whitelist ? Object.keys(object) : []) {
      if (properties.has(key)) continue;
      if (forbidNonWhitelisted) this.failures.push(notListed([...path, key], object[key]));
      else Reflect.deleteProperty(object, key);
    }
    for (const property of properties) {
      const own = uses.filter(({ propertyName }) => propertyName === property);
      this.property(object, object[property], own, [...path, property]);
    }
  }
}
