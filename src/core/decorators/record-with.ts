import { DefinitionError } from '../issues/errors.js';
import { listClass } from '../metadata/class-list.js';
import { newFieldRecord, type ClassRecord, type FieldRecord } from '../metadata/records.js';
import { openRecord } from '../metadata/store.js';
import { listModelsIn } from '../resolve/model-classes.js';
import { cached } from '../values/cache.js';
import { classOf, modelsByPrototype } from '../values/shapes.js';
import type { FieldDecorator, ModelDecorator } from './decorator-types.js';

type Decorator = (...args: unknown[]) => void;

function isContext(value: unknown): value is DecoratorContext {
  return typeof value === 'object' && value !== null && 'kind' in value && 'addInitializer' in value;
}

function metadataOf(context: DecoratorContext): object {
  if (context.metadata === undefined) {
    throw new DefinitionError(
      'Standard decorators need decorator metadata: TypeScript 5.2 or later, or version "2023-11" in Babel and swc.',
    );
  }
  return context.metadata;
}

/** Whether these are the arguments that the runtime gives a property's decorator, not those of a call in the source. */
function isOnProperty([target, key]: readonly unknown[]): boolean {
  if (isContext(key)) return key.kind !== 'class';
  return (
    (typeof key === 'string' || typeof key === 'symbol') &&
    !Array.isArray(target) &&
    typeof target !== 'string'
  );
}

/** A standard decorator on a property never sees its class, but an instance of it does. */
function listOnFirstUse(context: DecoratorContext): void {
  let isListed = false;
  (context as ClassFieldDecoratorContext<object>).addInitializer(function () {
    if (isListed) return;
    const type = classOf(this) ?? Object;
    listModelsIn(type);
    if (!(this instanceof type))
      throw new DefinitionError(
        `A mixin has given a model the constructor of ${type.name}, so its instances cannot be told from that class's. Skip "constructor" when you copy members.`,
      );
    isListed = true;
  });
}

/** A decorator for a property, in either calling convention. `faults` are those of its arguments, reported with the model's others. */
export function onField<T = unknown>(
  faults: readonly string[],
  change: (record: FieldRecord, property: string) => void,
  declares: boolean = true,
): FieldDecorator<T> {
  const decorator: Decorator = (target, key) => {
    const context = isContext(key) ? key : undefined;
    const name = context ? context.name : (key as string | symbol | undefined);
    const isMember = context
      ? context.kind !== 'class' && !context.static && !context.private
      : typeof target !== 'function';
    const owner = openRecord(
      context
        ? metadataOf(context)
        : typeof target === 'function'
          ? target
          : (modelsByPrototype.get(target as object) ?? (target as object).constructor),
    );
    if (!isMember || typeof name !== 'string' || name === '__proto__') {
      owner.faults.push(
        `has a field decorator on ${String(name ?? 'itself or a parameter')}. Only named, non-static properties without # can be fields.`,
      );
      return;
    }
    if (context && owner.fields.size === 0) listOnFirstUse(context);
    const record = cached(owner.fields, name, newFieldRecord);
    if (!context) record.prototype = target as object;
    record.declared ||= declares;
    if (faults.length > 0) record.faults = [...record.faults, ...faults];
    change(record, name);
  };
  return decorator;
}

type ListName = {
  [K in keyof FieldRecord]-?: FieldRecord[K] extends readonly unknown[] ? K : never;
}[keyof FieldRecord];

/** A decorator that adds to one of a property's lists. Decorators are applied from the bottom up, so its entry goes first. */
export function addTo<List extends ListName>(
  list: List,
  entry: FieldRecord[List][number],
  faults: readonly string[],
): FieldDecorator {
  const add = (record: FieldRecord): unknown => ((record[list] as unknown) = [entry, ...record[list]]);
  return onField(faults, add, list !== 'ignore');
}

/** A decorator for a class, in either calling convention. `faults` are as for {@link onField}. */
export function onClass(faults: readonly string[], change: (record: ClassRecord) => void): ModelDecorator {
  return (target, context) => {
    listClass(target);
    const record = openRecord(isContext(context) ? metadataOf(context) : target);
    record.faults.push(...faults);
    change(record);
  };
}

/** Lets a decorator that needs no argument be written with or without parentheses. */
export function bare(
  make: (...args: never[]) => unknown,
  isApplied: (args: readonly unknown[]) => boolean = isOnProperty,
): never {
  const either = (...args: unknown[]): unknown => {
    if (!isApplied(args)) return make(...(args as never[]));
    (make() as Decorator)(...args);
    return undefined;
  };
  return either as never;
}

/** A decorator that can stand on a property or on a class. */
export function onEither(forField: () => unknown, forClass: () => unknown): never {
  const decorator: Decorator = (...args) => {
    ((isOnProperty(args) ? forField() : forClass()) as Decorator)(...args);
  };
  return decorator as never;
}
