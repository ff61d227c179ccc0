import mongoose, { type Schema } from 'mongoose';
import {
  accessorsOf,
  hasPrivateState,
  lineageOf,
  modelOf,
  peek,
  shapeOf,
  type Dictionary,
  type Field,
} from '../../core/internal.js';
import { bindingFor, fieldOf, keyOf, membersOf, type Binding } from '../binding/binding.js';
import { getHeld, type Member } from '../instances/held-values.js';
import { instanceFor, populated } from '../instances/instances.js';
import { isBusy } from '../instances/set-stored.js';
import { isDocument, type Doc } from '../internals/documents.js';
import { builtIn, type Method } from '../internals/models.js';
import { addGetter } from '../internals/overrides.js';
import { itemTypeOf, typeAt } from '../internals/schemas.js';
import { addMethods } from './document-methods.js';
import { beforeHydrating, convertNestedPaths, nestedFields, shieldMixed } from './hydrating.js';
import { addNestedProperties } from './nested-paths.js';
import { movingFields, takeOldKeys } from './old-keys.js';
import { addSavingHooks } from './saving.js';
import { bindList, leafGetter } from './scalar-paths.js';
import { set } from './setting.js';

function addProperty(schema: Schema, binding: Binding, member: Member): void {
  const { property, node } = member;
  const key = 'paths' in member ? keyOf(member) : undefined;
  const type = key === undefined ? undefined : typeAt(schema, key);
  const isNative = binding.native.has(member as Field);
  const decode = isNative ? leafGetter(binding, node.item ?? node) : undefined;
  function read(this: Doc): unknown {
    // A plugin may run the virtuals on a lean result.
    if (!isDocument(this)) return peek(this, property);
    const own = bindingFor(this);
    const field = fieldOf(own.model, property) ?? own.model.rest ?? member;
    const value = isNative ? this.get(key ?? '') : getHeld(this, field, populated);
    return key === '_id' && decode ? decode(value) : value;
  }
  // Whatever fills in a schema's defaults must not take an absent nested model for an empty one, which is not whole.
  if (isNative && type?.instance === 'Embedded') type.options.default ??= undefined;
  if (decode && type && (key !== '_id' || property === key)) addGetter(itemTypeOf(type), decode);
  if (isNative && type && node.item && !modelOf(node.item))
    bindList(binding, type, node.item, decode !== undefined);
  if (key !== property)
    Object.assign(schema.virtual(property), { getters: [], setters: [] })
      .get(read)
      .set(function (this: Doc, value: unknown) {
        set.call(this, property, value);
      });
  // On its way to a part of the value, Mongoose needs its own map, array or subdocument.
  else if (!isNative && type)
    addGetter(type, function (this: Doc, stored: unknown) {
      return isBusy(this) ? stored : read.call(this);
    });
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
export function bindDocuments(schema: Schema, binding: Binding, isSubdocument: boolean): void {
  const { model, native } = binding;
  addMethods(schema, binding, isSubdocument);
  const members = membersOf(model);
  if (members.some(({ property }) => property === 'id')) schema.set('id', false);
  for (const member of members) addProperty(schema, binding, member);
  for (const field of native) addNestedProperties(schema, binding, field);
  addMembers(schema, binding);
  addSavingHooks(schema, isSubdocument);
  schema.pre('init', builtIn(beforeHydrating));
  if (isSubdocument && native.size < members.length) schema.post('init', builtIn(shieldMixed));
  if (movingFields(binding).length > 0) schema.pre('init', builtIn(takeOldKeys));
  if (nestedFields(schema, model).length > 0) schema.pre('init', builtIn(convertNestedPaths));
}
