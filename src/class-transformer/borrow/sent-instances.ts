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
  type Hooks,
  type Representation,
} from '../../core/internal.js';
import { isBorrowedClass, loanOf } from './borrowed-records.js';
import { shapeOfField, type Shape } from './field-shapes.js';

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

const shapes = new WeakMap<FieldRecord, Shape>();

const shapeOf = (property: string, record: FieldRecord): Shape =>
  cached(shapes, record, () => shapeOfField(property, record));

function nestedClassOf(property: string, record: FieldRecord): unknown {
  const borrowed = loanOf(record)?.type?.typeFunction as (() => unknown) | undefined;
  return orUndefined(() => (shapeOf(property, record).nested ?? borrowed)?.());
}

/** The value of a record, a union or the like. A row in it may stand for any of its models, so it loses what any hides. */
export function withRowsHidden(
  value: unknown,
  property: string,
  record: FieldRecord,
  views: readonly string[],
  name?: string,
): unknown {
  const { held = [] } = shapeOf(property, record);
  const visit = (part: unknown): unknown => {
    if (isList(part)) return part.map(visit);
    if (!isPlainObject(part)) return part;
    const hidden = held.flatMap((type) => hiddenIn(part, type, views, name));
    const keys = Object.keys(part).filter((key) => !hidden.includes(key));
    return Object.fromEntries(keys.map((key) => [key, visit(part[key])]));
  };
  return held.length > 0 ? visit(value) : value;
}

const outputOf = (record: FieldRecord, { settings }: Call): Hooks['output'] =>
  hooksFrom(record, [], apiOf(settings.representation))?.output;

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
  const valueOf = (key: string): unknown => {
    const record = records.get(key);
    if (record === undefined) return shown(data[key], undefined, call);
    const output = outputOf(record, call);
    const value = output ? output.run(self, context) : data[key];
    return shown(withRowsHidden(value, key, record, view, representation), nestedClassOf(key, record), call);
  };
  const outputs = [...records].filter(([, record]) => outputOf(record, call)).map(([property]) => property);
  const keys = [...new Set([...Object.keys(data), ...outputs])].filter((key) => !hidden.includes(key));
  return Object.fromEntries(keys.map((key) => [key, valueOf(key)]));
}

/** What `JSON.stringify` would have made of the instance, less what is hidden. */
export function toJson(instance: object, call: Call): unknown {
  const type = classOf(instance) as Class;
  const prototype = type.prototype as { toJSON?: () => unknown };
  const own = prototype.toJSON && !hasSealedJson(prototype) ? prototype.toJSON.call(instance) : instance;
  return isObject(own) ? fieldsOf(own, instance, type, call) : own;
}

/** A copy that does not list what is hidden or has an `@Output`, and neither do the rows that stand for models in it. */
function unlisted(object: object, type: Class, call: Call): Dictionary {
  const { view, representation } = call.settings;
  const copy = shallowCopyOf(object);
  const inRows = (value: unknown, declared: Class): unknown => {
    if (isList(value)) return value.map((item) => inRows(item, declared));
    return isPlainObject(value) ? unlisted(value, declared, call) : value;
  };
  const hidden = hiddenIn(object, type, view, representation);
  for (const [property, record] of fieldRecordsOf(type)) {
    if (!Object.prototype.propertyIsEnumerable.call(copy, property)) continue;
    const declared = nestedClassOf(property, record);
    if (isModel(declared)) putData(copy, property, inRows(copy[property], declared));
    if (hidden.includes(property) || outputOf(record, call))
      Object.defineProperty(copy, property, { enumerable: false });
  }
  return copy;
}

/** A copy of the instance that lists no hidden property. Getters, transforms and groups can still read them. */
export function masked(instance: object, call: Call): object {
  function toJSON(this: object): unknown {
    return toJson(this, call);
  }
  const copy = unlisted(instance, classOf(instance) as Class, call);
  return Object.defineProperty(copy, 'toJSON', { value: toJSON, configurable: true, writable: true });
}
