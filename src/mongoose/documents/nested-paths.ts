/**
 * A hand-written schema may hold a model as a nested path, as in `{ address: { city: String } }`. Mongoose makes no
 * subdocument of that, but an object whose accessors are the document's. This gives that object the model's properties.
 */
import type { Schema } from 'mongoose';
import {
  isObject,
  isPlainObject,
  mainPath,
  modelOf,
  type Dictionary,
  type Field,
  type TypeNode,
} from '../../core/internal.js';
import { propertyPath } from '../../mongo/paths/issue-paths.js';
import { holdsMappedSubdocuments, knownBinding, membersOf, type Binding } from '../binding/binding.js';
import { isShownAsStored, listedItem, scalarPath } from '../binding/path-types.js';
import { findStored } from '../binding/paths.js';
import { flush, getHeld, isField } from '../instances/held-values.js';
import { instanceFor, populated } from '../instances/instances.js';
import { isBusy } from '../instances/set-stored.js';
import { heldAt, isDocument, schemaOf, type Doc } from '../internals/documents.js';
import { NESTED_CONTENTS } from '../internals/models.js';
import { addGetter, isOwn, markOwn } from '../internals/overrides.js';
import { isNestedPath, itemTypeOf, keysUnder, typeAt } from '../internals/schemas.js';
import { Stored } from '../internals/stored-values.js';
import { toApi } from '../reading/lean.js';
import { valueAt } from './path-methods.js';
import { bindList, leafGetter } from './scalar-paths.js';
import { set } from './setting.js';

/**
 * Adds the properties inside a field, if that is a nested path.
 *
 * @param inner - The properties that lead from that field to a nested path inside it.
 */
export function addNestedProperties(
  schema: Schema,
  binding: Binding,
  outermost: Field,
  node: TypeNode = outermost.node,
  inner: readonly string[] = [],
): void {
  const [prefix, model] = [[outermost.property, ...inner].join('.'), modelOf(node)];
  if (!model || !isNestedPath(schema, prefix)) return;
  for (const member of membersOf(model)) {
    const [name, steps] = [`${prefix}.${member.property}`, [...inner, member.property]];
    const stored = isField(member) && !member.spread ? [prefix, ...mainPath(member)].join('.') : undefined;
    const type = stored === undefined ? undefined : typeAt(schema, stored);
    const item = listedItem(member.node) ?? member.node;
    if (type && scalarPath(item)) {
      const decode = leafGetter(binding, item);
      if (decode) addGetter(itemTypeOf(type), decode);
      if (item !== member.node) bindList(binding, type, item, decode !== undefined);
    }
    const isShown =
      isShownAsStored(member.node) || (modelOf(item) !== undefined && holdsMappedSubdocuments(type));
    // Any other value is held. One with a key of its own is held alone, so that the rest need not have been fetched.
    const alone = isField(member) &&
      stored !== undefined && {
        ...member,
        property: name,
        paths: member.paths.map((keys) => [outermost.property, ...inner, ...keys]),
      };
    function read(this: Doc): unknown {
      // A plugin may run the virtuals on a lean result.
      if (!isDocument(this)) return valueAt(this, name);
      if (!alone) return valueAt(getHeld(this, outermost, populated), steps.join('.'));
      return isShown ? this.get(stored) : getHeld(this, alone, populated);
    }
    if (stored !== name)
      schema
        .virtual(name)
        .get(read)
        .set(function (this: Doc, value: unknown) {
          set.call(this, name, value);
        });
    else if (!type) addNestedProperties(schema, binding, outermost, member.node, steps);
    else if (!isShown)
      addGetter(type, function (this: Doc, value: unknown) {
        return isBusy(this) ? value : read.call(this);
      });
  }
}

/** Has the object of a nested path be copied and sent as its model says. Mongoose's own methods would give what is stored. */
function bindObject(object: object, document: Doc, keys: readonly string[], node: TypeNode): void {
  const schema = schemaOf(document);
  const path = propertyPath(knownBinding(schema).node, keys).join('.');
  const $asInstance = (): unknown => valueAt(instanceFor(document), path);
  const methods: Dictionary = {
    $asInstance,
    toJSON(): unknown {
      const instance = $asInstance();
      return isObject(instance) ? toApi(instance) : instance;
    },
    // Mongoose calls this for an object that is assigned to a nested path.
    [NESTED_CONTENTS](): unknown {
      flush(document);
      const stored = heldAt(document, keys);
      return isPlainObject(stored) ? new Stored(stored) : stored;
    },
    ...(!isShownAsStored(node) && {
      toObject: $asInstance,
      // The object's accessors call this with the document as `this`.
      $set: (...args: unknown[]) => set.apply(document, args),
    }),
  };
  for (const [name, value] of Object.entries(methods))
    Object.defineProperty(object, name, { value, configurable: true });
  // A spread has each value once, under its property's name.
  for (const key of Object.keys(object))
    if (path === keys.join('.') && modelOf(node)?.keys.has(key) && !node.members?.(key).length)
      Object.defineProperty(object, key, { enumerable: false });
  bindNestedObjects(object, schema, keys, document);
}

/**
 * Wraps the accessors of the nested paths that hold a model.
 *
 * @param holder - The prototype of a schema's documents, or else the object of the nested path at `keys` in `owner`.
 */
export function bindNestedObjects(
  holder: object,
  schema: Schema,
  keys: readonly string[] = [],
  owner?: Doc,
): void {
  for (const key of keysUnder(schema, [...keys, ''].join('.'))) {
    const own = [...keys, key];
    const descriptor: { get?: () => unknown; set?: (value: unknown) => void } =
      Object.getOwnPropertyDescriptor(holder, key) ?? {};
    const node =
      isNestedPath(schema, own.join('.')) && findStored(knownBinding(schema).node, own.join('.'))?.node;
    const displaced = descriptor.get;
    if (!node || !modelOf(node) || !displaced || isOwn(displaced)) continue;
    const get = markOwn(function (this: Doc): unknown {
      const object = displaced.call(this);
      if (isObject(object) && !Object.hasOwn(object, '$asInstance'))
        bindObject(object, owner ?? this, own, node);
      return object;
    });
    // Mongoose's setter passes on the object's contents, and `set` could not tell that it is the same object.
    function assign(this: Doc, value: unknown): void {
      if (value === get.call(this)) set.call(owner ?? this, own.join('.'), value);
      else descriptor.set?.call(this, value);
    }
    Object.defineProperty(holder, key, { ...descriptor, get, set: assign });
  }
}
