/** class-validator's global storage. The package is optional, so the bridge never imports it. */
import {
  askValidatorStorage,
  isList,
  isMap,
  isObject,
  isSet,
  type Class,
  type Dictionary,
} from '../core/internal.js';

/** What class-validator gives a validator and a message. */
export interface Arguments {
  readonly value: unknown;
  readonly constraints: readonly unknown[] | undefined;
  readonly targetName: string;
  readonly object: unknown;
  readonly property: string;
}

/** One use of a decorator, as class-validator keeps it. */
export interface Use {
  readonly type: string;
  readonly name?: string;
  readonly target?: unknown;
  readonly propertyName: string;
  readonly constraintCls?: unknown;
  readonly constraints?: readonly unknown[];
  readonly message?: string | ((args: Arguments) => string) | undefined;
  readonly each?: boolean | undefined;
  readonly always?: boolean;
  readonly groups?: readonly string[];
  readonly context?: Dictionary;
  readonly validateIf?: (object: unknown, value: unknown) => boolean;
  /** The bridge put it there, for a class with `@borrow()`. */
  readonly implied?: true;
  /** That class. Nest's mapped types copy the use to other targets. */
  readonly origin?: unknown;
  /** The decorator that made it. */
  readonly source?: unknown;
  /** The validator of a use that the bridge made up. */
  readonly validator?: Validator;
}

/** A validator, as class-validator keeps it. */
export interface Validator {
  readonly name?: string;
  readonly async: boolean;
  readonly target: Class<{ readonly validate?: unknown }>;
  /** The validator's instance comes from class-validator's container, so it may have dependencies. */
  readonly instance: {
    validate(value: unknown, args: Arguments): unknown;
    defaultMessage?(args: Arguments): string;
  };
}

/** The public methods of the storage that the bridge adds to or wraps. */
export interface ValidatorStorage {
  addValidationMetadata: (use: Use) => void;
  addConstraintMetadata: (validator: Validator) => void;
  getTargetValidationMetadatas: (type: unknown, ...rest: unknown[]) => Use[];
}

const GLOBAL = 'classValidatorMetadataStorage';

/** The storage, if class-validator has made it. */
export function validatorStorage(): ValidatorStorage | undefined {
  const storage: unknown = Reflect.get(globalThis, GLOBAL);
  return isObject(storage) ? (storage as unknown as ValidatorStorage) : undefined;
}

/** Calls back with the storage, now or when class-validator makes it on its first use. */
export function whenValidatorStorage(callback: (storage: ValidatorStorage) => void): void {
  const existing = validatorStorage();
  if (existing) {
    callback(existing);
    return;
  }
  const earlier = Object.getOwnPropertyDescriptor(globalThis, GLOBAL);
  Object.defineProperty(globalThis, GLOBAL, {
    configurable: true,
    set(value: ValidatorStorage) {
      Object.defineProperty(globalThis, GLOBAL, { value, writable: true, configurable: true });
      earlier?.set?.call(globalThis, value);
      callback(value);
    },
  });
}

/** Every use on the class and its ancestors, whatever its groups. */
export const usesOn = (type: unknown): Use[] =>
  askValidatorStorage('getTargetValidationMetadatas', type, '', true, false) as Use[];

/** The validators that a use runs. */
export const validatorsOf = (use: Use): Validator[] =>
  use.validator
    ? [use.validator]
    : (askValidatorStorage('getTargetValidatorConstraints', use.constraintCls) as Validator[]);

/** Whether it is `@IsOptional` or `@ValidateIf`. */
export const isCondition = ({ type }: Use): boolean => type === 'conditionalValidation';

/** Whether `each` goes through the value's items. */
export const isCollection = (value: unknown): boolean => isList(value) || isSet(value) || isMap(value);

/** Few async validators say that they are, but their source shows it. */
const AWAITS = /\basync\s+(?:validate\b|function\b|\()|__awaiter|_async_to_generator|\.then\(/;

/** Whether the validator is seen to be async before it has run. */
export function awaits({ source }: Use, validator: Validator): boolean {
  const { validate } = validator.target.prototype as Dictionary;
  return validator.async || [validate, source].some((code) => AWAITS.test(String(code)));
}

/** The message of a failure, in class-validator's words. */
export function messageFor(use: Use, validator: Validator | undefined, args: Arguments): string {
  const given = use.message || validator?.instance.defaultMessage?.(args);
  const token = (whole: string, name: string, index: string): string => {
    if (name === 'property' || name === 'target') return name === 'target' ? args.targetName : args.property;
    const value = name === 'value' ? args.value : args.constraints?.[Number(index) - 1];
    if (isList(value) && name !== 'value') return value.join(', ');
    if (value === undefined || (name === 'value' && typeof value === 'object')) return whole;
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- a constraint may be a Date or a RegExp
    return String(value);
  };
  const text = typeof given === 'function' ? given(args) : given;
  return text?.replace(/\$(property|target|value|constraint(\d+))/g, token) ?? '';
}

/** class-validator's messages start with the property, and ours read after the path. */
export function afterPath(message: string, property: string): string | undefined {
  const subject = [`${property} `, `each value in ${property} `].find((each) => message.startsWith(each));
  return message.slice(subject?.length) || undefined;
}
