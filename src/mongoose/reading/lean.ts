/** Has the instances of a lean query answer to the names of their schema too, by which Mongoose, plugins and older code use them. */
import type { Schema } from 'mongoose';
import {
  accessorsOf,
  allPaths,
  cached,
  coreOf,
  decodeObject,
  FAIL,
  getKey,
  getPath,
  isList,
  isObject,
  isPlainObject,
  modelClassOf,
  originOf,
  putData,
  sealedCall,
  serializeWhatIsThere,
  shapeOf,
  type Dictionary,
  type Field,
  type TypeNode,
} from '../../core/internal.js';
import { apiCall } from '../../mongo/paths/issue-paths.js';
import { isStored } from '../../mongo/paths/layout.js';
import { isSameStored, tryDecode } from '../../mongo/paths/stored-values.js';
import { bindingOf, keyOf, type Binding } from '../binding/binding.js';
import { modelOfOne } from '../instances/held-values.js';
import { idOfDocument, isDocument, plainOf } from '../internals/documents.js';
import { childSchemaOf, keysUnder, typeAt } from '../internals/schemas.js';

/** The stored object behind an instance, where that is not its origin. */
const documents: WeakMap<object, Dictionary> = new WeakMap();
/** An instance's stored object, with the values that have been assigned under stored names. The origin must stay as it was read. */
const assigned = new WeakMap<object, Dictionary>();
/** The instances whose nested instances answer to stored names too. */
const opened = new WeakSet<object>();

/** The stored object that an instance was read from. */
const documentOf = (instance: object): Dictionary =>
  documents.get(instance) ?? (originOf(instance).document as Dictionary);

const currentOf = (instance: object): Dictionary => assigned.get(instance) ?? documentOf(instance);

/** Whether a value has no stored form to read: it holds instances, or the documents that a reference is populated with. */
function isRead({ node }: Field, value: unknown): boolean {
  const { isReference = false } = coreOf(node.item ?? node);
  const isInstance = (each: unknown): boolean => isObject(each) && modelClassOf(each) !== undefined;
  return [value]
    .flat()
    .some((each) => isDocument(each) || (isPlainObject(each) ? isReference : isInstance(each)));
}

/** Gives a field what its stored keys now hold. What cannot be read, such as a getter may give, is taken as it is. */
function assign(instance: Dictionary, binding: Binding, field: Field, key: string, value: unknown): void {
  const { property } = field;
  if (value === undefined && originOf(instance).unknown?.has(property)) return;
  let read: unknown = FAIL;
  if (!isRead(field, value)) {
    const [before, stored] = [currentOf(instance), plainOf(value, idOfDocument)];
    // A walk puts back each value that it took, which must not undo what a hook has done to the property.
    if (opened.has(instance) && isSameStored(getKey(before, key), stored)) return;
    const after = { ...before, [key]: stored };
    assigned.set(instance, after);
    const model = modelOfOne(binding.model, field);
    const node: Pick<TypeNode, 'decode'> = { decode: (given, walk) => decodeObject(model, given, walk) };
    read = tryDecode(node, after, binding.storage.settings);
  }
  if (read !== FAIL) instance[property] = getKey(read as Dictionary, property);
  else if (keyOf(field) === key) instance[property] = value;
  else putData(instance, key, value);
}

function accessorFor(binding: Binding, schema: Schema, key: string): PropertyDescriptor {
  const field = binding.model.fields.find(
    (each) => isStored(each) && allPaths(each).some(([first]) => first === key),
  );
  const nested = field && keyOf(field) === key && childOf(schema, field) ? field.property : undefined;
  return {
    get(this: Dictionary) {
      const stored = getKey(currentOf(this), key);
      if (!opened.has(this) || stored === undefined) return stored;
      // A list is copied, as the caller may change it before it assigns it.
      return nested === undefined ? (isList(stored) ? [...stored] : stored) : this[nested];
    },
    set(this: Dictionary, value: unknown) {
      if (field) assign(this, binding, field, key, value);
      else putData(this, key, value);
    },
  };
}

/** A prototype between an instance and its class, with the names that the schema has and the class lacks. */
function namedPrototype(own: object, binding: Binding, schema: Schema): object {
  const { stored = [], computed = [] } = shapeOf(own.constructor) ?? {};
  const names = [...keysUnder(schema), ...Object.keys(schema.virtuals)];
  const prototype = Object.create(own, { constructor: { value: own.constructor, writable: true } }) as object;
  for (const key of new Set(names))
    if (![...stored, ...computed].includes(key) && !(key in own))
      Object.defineProperty(prototype, key, accessorFor(binding, schema, key));
  // A class's getter is a virtual too, and whatever applies the virtuals assigns each its own value.
  for (const [name, accessor] of accessorsOf(binding.type))
    if (accessor.get && !accessor.set && name in schema.virtuals)
      Object.defineProperty(prototype, name, {
        get(this: object): unknown {
          return Reflect.get(own, name, this);
        },
        set: () => undefined,
      });
  return prototype;
}

/** The mapped schema of a field's subdocuments. */
function childOf(schema: Schema, field: Field): Schema | undefined {
  const type = typeAt(schema, keyOf(field) ?? '');
  const child = type?.instance === 'Map' ? undefined : childSchemaOf(type);
  return child && bindingOf(child) ? child : undefined;
}

const nestedPrototypes = new WeakMap<Schema, WeakMap<object, object>>();

/** Has the instances that stand for subdocuments answer to their schemas' names, and be what their own stored names give. */
export function openNested(instance: Dictionary, { native }: Binding, schema: Schema): void {
  opened.add(instance);
  for (const field of native) {
    const child = childOf(schema, field);
    const binding = child && bindingOf(child);
    if (!child || !binding) continue;
    const known = cached(nestedPrototypes, child, () => new WeakMap());
    const stored = [getPath(documentOf(instance), field.paths[0] ?? [])].flat();
    for (const [index, part] of [instance[field.property]].flat().entries()) {
      const source: unknown = stored[index];
      if (!isObject(part) || !isPlainObject(source)) continue;
      const own = Object.getPrototypeOf(part) as object;
      documents.set(part, source);
      const named = cached(known, own, () => namedPrototype(own, binding, child));
      Reflect.setPrototypeOf(part, named);
      openNested(part, binding, child);
    }
  }
}

/** Writes an instance by the rules of the API, with the options of the seal or of the Nest app, and no view. */
export function toApi(instance: object): unknown {
  return serializeWhatIsThere(sealedCall() ?? apiCall({ view: [] }), instance);
}

/** The stored document behind a lean result. */
export function storedDocumentOf(value: unknown): Dictionary | undefined {
  return isObject(value) && originOf(value).isExact ? documentOf(value) : undefined;
}

/** Stands between a lean result and its class. It adds `toJSON`, and the stored names for Mongoose and for older code. */
function leanPrototype(own: object, binding: Binding, schema: Schema): object {
  const prototype = Object.defineProperty(namedPrototype(own, binding, schema), '$isLean', { value: true });
  if (!('toJSON' in own) || sealedCall())
    Object.defineProperty(prototype, 'toJSON', {
      writable: true,
      value(this: object) {
        const { toJSON } = own as { toJSON?: () => unknown };
        return toJSON ? toJSON.call(this) : toApi(this);
      },
    });
  return prototype;
}

const prototypes = new WeakMap<Schema, WeakMap<object, object>>();

/** Gives the function that finds the prototype of a schema's lean results, from the one that an instance has. */
export function leanPrototypes(binding: Binding, schema: Schema): (own: object) => object {
  const known = cached(prototypes, schema, () => new WeakMap());
  return (own) => known.get(own) ?? cached(known, own, () => leanPrototype(own, binding, schema));
}

/** Notes the stored object behind an instance that was read from only a part of its keys. */
export function noteDocument(instance: object, document: Dictionary): void {
  documents.set(instance, document);
}
