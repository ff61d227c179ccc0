/** class-transformer's own executor, run on one property. */
import { TransformationType, type ClassTransformOptions } from 'class-transformer';
import { TransformOperationExecutor } from 'class-transformer/cjs/TransformOperationExecutor.js';
import {
  isModel,
  isPlainObject,
  modelClassOf,
  processWide,
  type Class,
  type Dictionary,
} from '../../core/internal.js';
import { lend, type Loan } from '../loan.js';

/** One run of class-transformer for a borrowed field. */
export interface FieldRun {
  readonly holder: Class;
  /** What becomes of a part that class-transformer is not to map. */
  takeOver(value: unknown, type: unknown): { readonly value: unknown } | undefined;
}

/** The executors that are working for a borrowed field. */
export const fieldRuns: WeakMap<object, FieldRun> = processWide(
  'class-transformer.runs.1',
  () => new WeakMap(),
);

/** A class that has a loan's transforms and `@Type`. Who may see or set the field is left to its record. */
export function holderFor(loan: Loan, property: string, reflected: unknown): Class {
  const holder = class {};
  const expose = loan.expose && { ...loan.expose, options: { ...loan.expose.options, name: undefined } };
  lend({ ...loan, expose, exclude: undefined }, holder);
  Reflect.defineMetadata('design:type', reflected, holder.prototype, property);
  return holder;
}

function executorFor(
  direction: TransformationType,
  property: string,
  options: ClassTransformOptions,
  run: FieldRun,
): TransformOperationExecutor {
  const executor = new TransformOperationExecutor(direction, { exposeUnsetFields: true, ...options });
  const { getKeys } = executor;
  executor.getKeys = (target, object, isMap) => {
    if (target !== run.holder) return getKeys.call(executor, target, object, isMap);
    if (direction === TransformationType.CLASS_TO_PLAIN) return [property];
    const own = Object.hasOwn(object, property) ? { [property]: true } : {};
    return getKeys.call(executor, target, own, isMap);
  };
  fieldRuns.set(executor, run);
  return executor;
}

/** An object that has the property, if `plainToInstance` would have set it. */
export function toClass(
  input: Dictionary,
  property: string,
  options: ClassTransformOptions,
  run: FieldRun,
): Dictionary {
  const executor = executorFor(TransformationType.PLAIN_TO_CLASS, property, options, run);
  return executor.transform(undefined, input, run.holder) as Dictionary;
}

/** What `instanceToPlain` gives for the property. Models stay, for the caller to write. */
export function toPlain(
  instance: object,
  property: string,
  options: ClassTransformOptions,
  holder: Class,
): unknown {
  const takeOver: FieldRun['takeOver'] = (value, type) => {
    if (type === holder) return undefined;
    if (modelClassOf(value)) return { value };
    // A row in a model's place is written as that model, which hides what it must.
    return isModel(type) && isPlainObject(value)
      ? { value: Object.create(type.prototype as object, Object.getOwnPropertyDescriptors(value)) as unknown }
      : undefined;
  };
  const executor = executorFor(TransformationType.CLASS_TO_PLAIN, property, options, { holder, takeOver });
  return (executor.transform(undefined, instance, holder) as Dictionary)[property];
}

/** What the property's transforms alone make of its value on the way out. */
export function transformedOut(
  instance: Dictionary,
  property: string,
  options: ClassTransformOptions,
  holder: Class,
): unknown {
  const direction = TransformationType.CLASS_TO_PLAIN;
  const executor = new TransformOperationExecutor(direction, options);
  return executor.applyCustomTransformations(instance[property], holder, property, instance, direction);
}
