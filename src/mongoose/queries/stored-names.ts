/** A document answers to its stored names. For hooks that know a path by that name, so do an update and a plain input. */
import mongoose, { type Schema } from 'mongoose';
import { cached, isObject, isPlainObject, shallowCopyOf, type Dictionary } from '../../core/internal.js';
import { keyOf, knownBinding, type Binding } from '../binding/binding.js';
import { isDocument } from '../internals/documents.js';
import { QUERY_UPDATE, type MongooseModel, type Query } from '../internals/models.js';

interface StoredName {
  readonly key: string;
  readonly property: string;
  readonly accessor: PropertyDescriptor;
}

const renamed = new WeakMap<Binding, readonly StoredName[]>();

/** All objects share it, as V8 makes a hash table of an object that gets accessors of its own. */
const accessorFor = (property: string): PropertyDescriptor & ThisType<Dictionary> => ({
  configurable: true,
  get(): unknown {
    return this[property];
  },
  set(value: unknown): void {
    this[property] = value;
  },
});

/** Gives each renamed property that is there its stored name too, which is not enumerable. Timestamps are Mongoose's. */
function addStoredNames(schema: Schema, values: unknown): void {
  if (!isObject(values) || !Object.isExtensible(values)) return;
  const binding = knownBinding(schema);
  const names = cached(renamed, binding, () =>
    [...binding.native]
      .filter(({ timestamp }) => !timestamp)
      .map((field) => ({ key: keyOf(field) ?? '', property: field.property }))
      .filter(({ key, property }) => key !== '_id' && key !== property)
      .map((name) => ({ ...name, accessor: accessorFor(name.property) })),
  );
  for (const { key, property, accessor } of names)
    if (Object.hasOwn(values, property) && !(key in values)) Object.defineProperty(values, key, accessor);
}

/** A copy of an input for the hooks of `insertMany`, which get it before it is a document. */
export function withStoredNames(schema: Schema, given: unknown): unknown {
  if (Array.isArray(given)) return given.map((each) => withStoredNames(schema, each));
  if (!isObject(given) || isDocument(given)) return given;
  const copy = shallowCopyOf(given);
  addStoredNames(schema, copy);
  return copy;
}

/** Where a query keeps its update in Mongoose 8. One that `toConstructor` made inherits it from its prototype. */
const UPDATE = Symbol('update');

/** Mongoose and its hooks put new objects in an update's place, so the names are added whenever it is asked for. */
export function showStoredNames(model: MongooseModel): void {
  // Mongoose 9 has an accessor of its own there, and Mongoose 8 a plain member.
  const own = Object.getOwnPropertyDescriptor(mongoose.Query.prototype, QUERY_UPDATE);
  Object.defineProperty(model.Query.prototype, QUERY_UPDATE, {
    configurable: true,
    get(this: Query) {
      const update: unknown = own?.get ? own.get.call(this) : Reflect.get(this, UPDATE);
      if (isPlainObject(update))
        for (const values of [update, update.$set, update.$setOnInsert] as Dictionary[])
          if (isPlainObject(values)) addStoredNames(this.model.schema, values);
      return update;
    },
    set(this: Query, update: unknown) {
      if (own?.set) own.set.call(this, update);
      else Object.defineProperty(this, UPDATE, { value: update, configurable: true });
    },
  });
}
