import mongoose, { type Schema, type SchemaType, type VirtualType } from 'mongoose';
import { allPaths, type Field } from '../core/models/model.js';
import { shapeOf } from '../core/resolve/shape-of.js';
import { getPath, peek } from '../core/values/keys.js';
import { accessorsOf, lineageOf } from '../core/values/lineage.js';
import { hasPrivateState } from '../core/values/private-state.js';
import { isPlainObject, type Dictionary } from '../core/values/shapes.js';
import { BINDING, bindingOf, fieldOf, isStored, keyOf, type Binding } from './binding.js';
import { flush, getHeld, isBusy, setStored, type Member } from './held-values.js';
import { instanceFor } from './instances.js';
import {
  BEFORE_SAVING,
  contentsOf,
  itemTypeOf,
  original,
  schemaOf,
  type Doc,
  type Method,
} from './internals.js';
import { toApi } from './lean.js';
import { leafGetter, set } from './setting.js';
import { shielded, targetOf } from './values.js';

const TAKE_PATHS = [
  'isModified',
  'isDirectModified',
  'isSelected',
  'isInit',
  'markModified',
  'unmarkModified',
  'populated',
  'depopulate',
];

const bindingFor = (document: Doc): Binding => bindingOf(schemaOf(document)) as Binding;

function storedPaths(document: Doc, given: unknown): unknown {
  if (Array.isArray(given)) return given.map((each) => storedPaths(document, each));
  if (typeof given !== 'string' || isBusy(document)) return given;
  const { node, model } = bindingFor(document);
  const translate = (path: string): string[] => {
    const field = fieldOf(model, path);
    if (field?.spread) return allPaths(field).map((keys) => keys.join('.'));
    return [
      field?.paths[0]?.join('.') ?? (path.includes('.') ? targetOf(node, path)?.path : undefined) ?? path,
    ];
  };
  return given.split(' ').flatMap(translate).join(' ');
}

function flushAll(document: Doc): void {
  for (const each of [document, ...(document.$isSubdocument ? [] : document.$getAllSubdocs())]) flush(each);
}

function flushFirst(this: Doc): void {
  flushAll(this);
}

const METHODS: Record<string, Method<Doc>> = {
  set,
  $set: set,
  $asInstance() {
    return instanceFor(this);
  },
  toJSON() {
    const instance = instanceFor(this);
    return typeof instance.toJSON === 'function'
      ? (instance.toJSON as () => unknown).call(instance)
      : toApi(instance);
  },
  toObject(...args) {
    flush(this);
    return original('Document', 'toObject', this, args);
  },
  get(...args) {
    const [path] = args;
    const isRenamed =
      typeof path === 'string' && path.includes('.') && args.length === 1 && storedPaths(this, path) !== path;
    if (!isRenamed) return original('Document', 'get', this, args);
    return path
      .split('.')
      .reduce<unknown>(
        (value, step) => (value instanceof Map ? value.get(step) : peek(Object(value) as object, step)),
        this,
      );
  },
  ...Object.fromEntries(
    TAKE_PATHS.map((name): [string, Method<Doc>] => [
      name,
      function (...args) {
        if (name === 'isModified' || name === 'isDirectModified') flush(this);
        return original(
          'Document',
          name,
          this,
          args.length === 0 ? args : [storedPaths(this, args[0]), ...args.slice(1)],
        );
      },
    ]),
  ),
};

/** A hook of the app's may change a held value after the first hooks have run. */
function beforeSaving(this: Doc, ...args: unknown[]): unknown {
  flushAll(this);
  const { errors } = this;
  if (isPlainObject(errors) && Object.keys(errors).length > 0) throw Object.values(errors)[0];
  return original('Document', BEFORE_SAVING, this, args);
}

/** An old document may have a value under an alias. It moves to its own key, or a default would take its place. */
function moveAliases(this: Doc): void {
  const { native } = bindingFor(this);
  for (const {
    paths: [main = [], ...aliases],
  } of native) {
    const alias = aliases.find((path) => getPath(contentsOf(this), path) !== undefined);
    if (alias === undefined) continue;
    if (getPath(contentsOf(this), main) === undefined)
      setStored(this, main.join('.'), getPath(contentsOf(this), alias));
    setStored(this, alias.join('.'), undefined);
  }
}

/** A list that is written anew is copied with all that its items hold. */
function shieldMixed(this: Doc): void {
  const contents = contentsOf(this);
  for (const [key, value] of Object.entries(contents))
    if (schemaOf(this).paths[key]?.instance === 'Mixed') contents[key] = shielded(value);
}

function emptyVirtual(schema: Schema, name: string): VirtualType<unknown> {
  return Object.assign(schema.virtual(name), { getters: [], setters: [] });
}

function addProperty(schema: Schema, binding: Binding, member: Member): void {
  const { property, node } = member;
  const key = 'paths' in member ? keyOf(member) : undefined;
  const type = key === undefined ? undefined : (schema.path(key) as SchemaType | undefined);
  const isNative = binding.native.has(member as Field);
  const decode = isNative ? leafGetter(node.item ?? node) : undefined;
  function read(this: Doc): unknown {
    const own = bindingFor(this);
    const field = fieldOf(own.model, property) ?? own.model.rest ?? member;
    const value = isNative ? this.get(key ?? '') : getHeld(this, own, field);
    return key === '_id' && decode ? decode(value) : value;
  }
  if (decode && type && (key !== '_id' || property === key)) itemTypeOf(type).get(decode);
  if (key !== property)
    emptyVirtual(schema, property)
      .get(read)
      .set(function (this: Doc, value: unknown) {
        set.call(this, property, value);
      });
  else if (!isNative) type?.get(read);
}

/** The class's getters and methods run on the document, or on its instance if they may use private fields. */
function addMembers(schema: Schema, { type, model }: Binding): void {
  const selfOf = (document: Doc): Dictionary => (hasPrivateState(type) ? instanceFor(document) : document);
  const isFree = (name: string): boolean =>
    !(name in mongoose.Model.prototype) &&
    !(name in schema.methods) &&
    schema.pathType(name) === 'adhocOrUndefined' &&
    !fieldOf(model, name);
  for (const [name, { get }] of accessorsOf(type))
    if (get && isFree(name) && !shapeOf(type)?.stored.includes(name))
      schema.virtual(name).get(function (this: Doc) {
        return get.call(selfOf(this));
      });
  for (const { prototype } of lineageOf(type))
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype ?? {})))
      if (typeof value === 'function' && isFree(name))
        schema.methods[name] = function (this: Doc, ...args: unknown[]): unknown {
          return Reflect.apply(value as Method<object>, selfOf(this), args);
        };
}

/** Has a schema's documents take and give property names and instance values, and be written by their model. */
export function tieDocuments(schema: Schema, binding: Binding, isSubdocument: boolean): void {
  const { model, native } = binding;
  const methods = {
    ...METHODS,
    [BINDING]: () => binding,
    ...(!isSubdocument && { [BEFORE_SAVING]: beforeSaving }),
  };
  for (const [name, method] of Object.entries(methods))
    schema.method(name, method, { suppressWarning: true });
  const members = [
    ...model.fields.filter((field) => isStored(field) && !field.isSynthetic),
    ...(model.rest ? [model.rest] : []),
  ];
  if (members.some(({ property }) => property === 'id')) schema.set('id', false);
  for (const member of members) addProperty(schema, binding, member);
  addMembers(schema, binding);
  schema.pre('validate', flushFirst);
  schema.pre('save', flushFirst);
  if (isSubdocument && native.size < members.length) schema.post('init', shieldMixed);
  if ([...native].some(({ paths }) => paths.length > 1)) schema.post('init', moveAliases);
}
