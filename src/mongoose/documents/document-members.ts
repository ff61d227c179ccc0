import mongoose, { type ClientSession, type Schema, type SchemaType, type VirtualType } from 'mongoose';
import { DefinitionError } from '../../core/issues/errors.js';
import { allPaths, mainPath, type Field } from '../../core/models/model.js';
import { modelOf } from '../../core/models/object-node.js';
import { shapeOf } from '../../core/resolve/shape-of.js';
import { peek } from '../../core/values/keys.js';
import { accessorsOf, lineageOf } from '../../core/values/lineage.js';
import { hasPrivateState } from '../../core/values/private-state.js';
import { isPlainObject, type Dictionary } from '../../core/values/shapes.js';
import { propertyPath } from '../../mongo/paths/api-names.js';
import { keyedFields } from '../../mongo/paths/layout.js';
import { BINDING, bindingFor, fieldOf, keyOf, membersOf, type Binding } from '../internals/binding.js';
import {
  BEFORE_SAVING,
  contentsOf,
  isDocument,
  itemTypeOf,
  original,
  schemaOf,
  type Doc,
  type Method,
} from '../internals/internals.js';
import { targetOf } from '../internals/values.js';
import { transformFault } from '../schema/faults.js';
import { tieList } from '../schema/lists.js';
import { flush, getHeld, isBusy, type Member } from './held-values.js';
import { beforeHydrating, moveAliases, replaceNulls, shieldMixed } from './hydrating.js';
import { instanceFor } from './instances.js';
import { toApi } from './lean.js';
import { propertiesOf } from './patches.js';
import { asksForStored, propertyForm } from './property-form.js';
import { leafGetter, set } from './setting.js';

const TAKE_PATHS = [
  'isModified',
  'isDirectModified',
  'isSelected',
  'isInit',
  'markModified',
  'unmarkModified',
  'populated',
  'depopulate',
  '$inc',
];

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

/** A transform may hide more than the model does, so it is not passed over in silence. */
function writable(document: Doc): Dictionary {
  if ((schemaOf(document).get('toJSON') as Dictionary | undefined)?.transform)
    throw new DefinitionError(transformFault(bindingFor(document).type.name));
  return instanceFor(document);
}

const METHODS: Record<string, Method<Doc>> = {
  set,
  $set: set,
  $asInstance() {
    return writable(this);
  },
  toJSON(options) {
    const instance = writable(this);
    const { transform, _calledOptions: isNested } = Object(options) as Dictionary;
    if (typeof transform === 'function' && !isNested)
      return (transform as Method<undefined>).call(undefined, this, toApi(instance), options);
    return typeof instance.toJSON === 'function'
      ? (instance.toJSON as () => unknown).call(instance)
      : toApi(instance);
  },
  toObject(...args) {
    flush(this);
    return asksForStored(args[0]) || isBusy(this)
      ? original('Document', 'toObject', this, args)
      : propertyForm(this, args[0]);
  },
  $clone() {
    flushAll(this);
    return original('Document', '$clone', this, []);
  },
  overwrite(given) {
    const { model } = bindingFor(this);
    const kept = keyedFields(model)
      .filter(({ timestamp }) => timestamp)
      .map((field) => mainPath(field).join('.'));
    const stamps = Object.fromEntries(kept.map((key) => [key, contentsOf(this)[key]]));
    return original('Document', 'overwrite', this, [
      { ...stamps, ...propertiesOf(model, given as Dictionary, false, schemaOf(this)) },
    ]);
  },
  modifiedPaths(...args) {
    flush(this);
    const stored = original('Document', 'modifiedPaths', this, args) as string[];
    const { node } = bindingFor(this);
    return [
      ...new Set([...stored.map((path) => propertyPath(node, path.split('.')).join('.') || path), ...stored]),
    ];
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

/** After the app's hooks, Mongoose asks for the session and then notes the paths to save again if the transaction is retried. */
function session(this: Doc, ...args: unknown[]): unknown {
  const current = original('Document', '$session', this, args) as ClientSession | null | undefined;
  if (args.length === 0 && current?.inTransaction()) flushAll(this);
  return current;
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
    // A plugin may run the virtuals on a lean result.
    if (!isDocument(this)) return peek(this, property);
    const own = bindingFor(this);
    const field = fieldOf(own.model, property) ?? own.model.rest ?? member;
    const value = isNative ? this.get(key ?? '') : getHeld(this, own, field);
    return key === '_id' && decode ? decode(value) : value;
  }
  if (decode && type && (key !== '_id' || property === key)) itemTypeOf(type).get(decode);
  if (isNative && type && node.item && !modelOf(node.item)) tieList(type, node.item, decode !== undefined);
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
  const selfOf = (document: Doc): Dictionary =>
    hasPrivateState(type) && isDocument(document) ? instanceFor(document) : document;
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
    ...(!isSubdocument && { [BEFORE_SAVING]: beforeSaving, $session: session }),
  };
  for (const [name, method] of Object.entries(methods))
    schema.method(name, method, { suppressWarning: true });
  const members = membersOf(model);
  if (members.some(({ property }) => property === 'id')) schema.set('id', false);
  for (const member of members) addProperty(schema, binding, member);
  addMembers(schema, binding);
  schema.pre('init', beforeHydrating);
  schema.post('init', replaceNulls);
  schema.pre('validate', flushFirst);
  schema.pre('save', flushFirst);
  if (isSubdocument && native.size < members.length) schema.post('init', shieldMixed);
  if ([...native].some(({ paths }) => paths.length > 1)) schema.post('init', moveAliases);
}
