/** How an instance of a class with `@borrow()` leaves the app: as it is, less what is hidden. */
import {
  classOf,
  fieldRecordsOf,
  hooksFrom,
  isList,
  isModel,
  isOmitted,
  isPlainObject,
  isVisible,
  modelClassOf,
  omissionsOf,
  orUndefined,
  putData,
  recordsOf,
  hasSealedJson,
  isObject,
  cached,
  serialize,
  shallowCopyOf,
  visibilityOf,
  type Call,
  type Class,
  type Dictionary,
  type FieldRecord,
  type Representation,
} from '../../core/internal.js';
import { isBorrowedClass, loanOf } from './borrowed-records.js';
import { shapeOfField } from './old-decorators.js';

const apiOf = (name: string): Representation => ({
  name,
  storage: false,
  naming: undefined,
  constraints: true,
  coerce: false,
  bson: undefined,
});

/** The properties of an object that its class, if that is a model, does not show in these views. */
export function hiddenIn(
  object: object,
  type: unknown,
  views: readonly string[],
  name: string = 'json',
): string[] {
  if (!isModel(type)) return [];
  const at = apiOf(name);
  const omissions = omissionsOf(recordsOf(type), at);
  const isHidden = ([property, record]: readonly [string, FieldRecord]): boolean => {
    if (record.source.length > 0 || !isVisible(visibilityOf(record, at), views)) return true;
    const hooks = hooksFrom(record, omissions, at);
    return !!hooks?.omitIf.length && isOmitted(hooks, (object as Dictionary)[property], object);
  };
  return [...fieldRecordsOf(type)].filter(isHidden).map(([property]) => property);
}

const nestedClasses = new WeakMap<FieldRecord, () => unknown>();

function nestedClassOf(property: string, record: FieldRecord): unknown {
  const nested = cached(nestedClasses, record, () => {
    const borrowed = loanOf(record)?.type?.typeFunction as (() => unknown) | undefined;
    return shapeOfField(property, record).nested ?? borrowed ?? (() => undefined);
  });
  return orUndefined(nested);
}

/** The value with nothing that a model in it hides, whether as its own class or as the declared one. */
function shown(value: unknown, declared: unknown, call: Call): unknown {
  if (isList(value)) return value.map((item) => shown(item, declared, call));
  const real = modelClassOf(value);
  if (real)
    return isBorrowedClass(real)
      ? { toJSON: () => toJson(value as object, call) }
      : serialize(call, value, undefined);
  return isModel(declared) && isPlainObject(value) ? fieldsOf(value, value, declared, call) : value;
}

function fieldsOf(data: Dictionary, self: object, type: Class, call: Call): Dictionary {
  const { view, representation, context } = call.settings;
  const hidden = hiddenIn(self, type, view, representation);
  const records = fieldRecordsOf(type);
  const isInstance = !isPlainObject(self);
  const valueOf = (key: string): unknown => {
    const record = records.get(key);
    if (record === undefined) return shown(data[key], undefined, call);
    const output = isInstance ? hooksFrom(record, [], apiOf(representation))?.output : undefined;
    return shown(output ? output.run(self, context) : data[key], nestedClassOf(key, record), call);
  };
  const keys = Object.keys(data).filter((key) => !hidden.includes(key));
  return Object.fromEntries(keys.map((key) => [key, valueOf(key)]));
}

/** What `JSON.stringify` would have made of the instance, less what is hidden. */
export function toJson(instance: object, call: Call): unknown {
  const type = classOf(instance) as Class;
  const prototype = type.prototype as { toJSON?: () => unknown };
  const own = prototype.toJSON && !hasSealedJson(prototype) ? prototype.toJSON.call(instance) : instance;
  return isObject(own) ? fieldsOf(own, instance, type, call) : own;
}

/** A copy of the instance for class-transformer to write as another class, which cannot know the models that its rows stand for. */
export function withRowsHidden(instance: object, call: Call): object {
  const copy = shallowCopyOf(instance);
  const hideIn = (value: unknown, declared: unknown): unknown => {
    if (isList(value)) return value.map((item) => hideIn(item, declared));
    return isPlainObject(value) ? shown(value, declared, call) : value;
  };
  for (const [property, record] of fieldRecordsOf(classOf(instance) as Class))
    if (Object.keys(copy).includes(property))
      putData(copy, property, hideIn(copy[property], nestedClassOf(property, record)));
  return copy;
}

/** A copy of the instance that lists no hidden property. Getters, transforms and groups can still read them. */
export function masked(instance: object, call: Call): object {
  const { view, representation } = call.settings;
  const copy = shallowCopyOf(instance);
  for (const property of hiddenIn(instance, classOf(instance), view, representation))
    if (Object.hasOwn(copy, property)) Object.defineProperty(copy, property, { enumerable: false });
  function toJSON(this: object): unknown {
    return toJson(this, call);
  }
  return Object.defineProperty(copy, 'toJSON', { value: toJSON, configurable: true, writable: true });
}
