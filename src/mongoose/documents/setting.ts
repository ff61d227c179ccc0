import mongoose, { type SchemaType } from 'mongoose';
import { DefinitionError } from '../../core/issues/errors.js';
import { valueIfAbsent } from '../../core/models/instantiate.js';
import { allPaths, type Field } from '../../core/models/model.js';
import { modelOf } from '../../core/models/object-node.js';
import { modelClassOf } from '../../core/resolve/read-metadata.js';
import { coreOf, ownersOf, type TypeNode } from '../../core/types/node.js';
import { getPath, peek } from '../../core/values/keys.js';
import { isList, isObject, isPlainObject, type Dictionary } from '../../core/values/shapes.js';
import { FAIL } from '../../core/walk/fail.js';
import { layoutsOf } from '../../mongo/paths/layout.js';
import type { Target } from '../../mongo/paths/stored-path.js';
import { bindingOf, fieldOf, isStored, keyOf, unstoredOf, type Binding } from '../internals/binding.js';
import { contentsOf, isDocument, original, schemaOf, type Doc } from '../internals/internals.js';
import { isStoredPath } from '../internals/paths.js';
import {
  errorOf,
  fits,
  isObjectIdKey,
  isStorable,
  newEncoder,
  Stored,
  targetOf,
  translating,
  tryDecode,
} from '../internals/values.js';
import { flush, getHeld, isBusy, isField, release, setHeld, setStored, type Member } from './held-values.js';
import { leavesOf, propertiesOf } from './patches.js';

/** What Mongoose is given for a value: documents as they are, and an object for a subdocument to translate itself. */
function forMongoose(
  document: Doc,
  target: Target,
  node: TypeNode,
  value: unknown,
  isNative: boolean,
  at: readonly (string | number)[] = [],
): unknown {
  const model = modelOf(node);
  const { item } = node;
  if (isDocument(value) && isNative) return value;
  if (model && isNative && isObject(value)) return value instanceof Stored ? value : new Given(value);
  if (item && isNative && isList(value)) {
    const items = Array.from(value, (each, index) =>
      forMongoose(document, target, item, each, true, [index]),
    );
    return items.includes(FAIL) ? FAIL : items;
  }
  const encoder = newEncoder();
  encoder.secret = target.isSecret;
  encoder.path.push(target.path.split('.').at(-1) ?? '', ...at);
  const encoded = encoder.run(() => encoder.here(node, value));
  if (encoder.findings.length === 0) return encoded;
  // A copy made by `toObject` has stored values under the names that were not renamed.
  if (typeof value === 'object' && isStorable(node, value)) return value;
  document.invalidate(target.path, errorOf(encoder));
  return FAIL;
}

/** Property names and instance values, for a subdocument. Only a plain object would be marked as stored. */
class Given {
  constructor(readonly properties: Dictionary) {}
}

/** An object may come in its stored form, under a name that is both the property's and the key's. */
function isStoredValue(member: Member, path: string, value: unknown): boolean {
  return (
    typeof value === 'object' &&
    isField(member) &&
    keyOf(member) === path &&
    !fits(member.node, value) &&
    isStorable(member.node, value)
  );
}

/** Sets a path that is no property of the model: a virtual, a stored name, or an unknown key. */
function setOtherPath(
  document: Doc,
  binding: Binding,
  path: string,
  value: unknown,
  rest: readonly unknown[],
): void {
  const schema = schemaOf(document);
  if (schema.pathType(path) === 'virtual') {
    original('Document', '$set', document, [path, value, ...rest]);
  } else if (isStoredPath({ node: binding.node, schema }, path)) {
    release(document, path);
    setStored(document, path, value, rest);
  } else if (!unstoredOf(binding).includes(path)) {
    // Mongoose's default is to drop an unknown key.
    const options = { strict: schema.get('strict') === false ? false : 'throw' };
    original('Document', '$set', document, [path, value, undefined, options]);
  }
}

function setPath(
  document: Doc,
  binding: Binding,
  path: string,
  value: unknown,
  rest: readonly unknown[],
): void {
  const { model, node, native } = binding;
  const schema = schemaOf(document);
  const member = fieldOf(model, path) ?? (model.rest?.property === path ? model.rest : undefined);
  const isGone = value === undefined || (value === null && !(member ?? targetOf(node, path))?.node.takesNull);
  if (member && !(isField(member) && native.has(member))) {
    if (isGone) setHeld(document, binding, member, undefined);
    else if (isStoredValue(member, path, value)) setStored(document, path, value, rest);
    else setHeld(document, binding, member, value);
    return;
  }

  const target = member || path.includes('.') ? targetOf(node, path) : undefined;
  if (target === undefined) {
    setOtherPath(document, binding, path, value, rest);
    return;
  }
  const isNative =
    target.stops.every(({ field, owner }) => !field || (owner === model ? native.has(field) : true)) &&
    (schema.path(target.path) as SchemaType | undefined)?.instance !== 'Mixed';
  if (target.stops.length > 1) prepareParent(document, binding, target);
  const given = isGone ? undefined : forMongoose(document, target, target.node, value, isNative);
  if (given !== FAIL) setStored(document, target.path, given, rest);
}

function isUnstored(document: Doc, field: Field): boolean {
  return allPaths(field).every((path) => getPath(contentsOf(document), path) === undefined);
}

/** Before a part of a default is changed, the whole default is stored. Otherwise its other parts would be lost. */
function prepareParent(document: Doc, binding: Binding, { stops: [first], path }: Target): void {
  const field = first?.field;
  release(document, path);
  if (field && !binding.native.has(field) && isUnstored(document, field))
    setHeld(document, binding, field, getHeld(document, binding, field));
}

function requireOwnCase({ node, type, model }: Binding, given: object): void {
  const [owner] = ownersOf(given, layoutsOf(node));
  if (owner && modelOf(owner)?.type !== model.type)
    throw new DefinitionError(
      `A document of ${type.name} cannot hold a ${owner.name}. Use ${type.name}'s create, or the model of the subtype.`,
    );
}

/** What a new document has that Mongoose's own defaults cannot give it. */
function complete(document: Doc, binding: Binding): void {
  const { model, native } = binding;
  for (const field of model.fields.filter(isStored)) {
    if (!isUnstored(document, field)) continue;
    if (isObjectIdKey(field) && !field.isOptional && document.$isSubdocument)
      setStored(document, '_id', new mongoose.Types.ObjectId());
    else if (!native.has(field) && (field.paths.length !== 1 || keyOf(field) === undefined))
      setHeld(document, binding, field, valueIfAbsent(field, model));
  }
}

function setAll(document: Doc, binding: Binding, given: Dictionary, rest: readonly unknown[]): void {
  const isConstructing = rest[0] === true;
  const encoder = newEncoder();
  if (modelClassOf(given)) requireOwnCase(binding, given);
  // `{ ...subdocument }` has Mongoose's own members, with the stored values among them.
  const isSpread = isPlainObject(given._doc) && '$__' in given;
  for (const [key, value] of Object.entries(isSpread ? (given._doc as Dictionary) : {}))
    setStored(document, key, value, rest);
  const properties = Object.entries(propertiesOf(binding.model, given, !isConstructing, schemaOf(document)));
  for (const [path, value] of properties.filter(
    ([key]) => !isSpread || !/^(?:\$|__(?!v$)|_doc$)/.test(key),
  )) {
    const node =
      isConstructing || (peek(document, path) ?? undefined) === undefined
        ? undefined
        : fieldOf(binding.model, path)?.node;
    for (const [leaf, change] of translating(encoder, () => leavesOf(node, path, value, encoder)))
      setPath(document, binding, leaf, change, rest);
  }
}

/** Stands in for a document's `set` and `$set`, which its constructor and its properties call too. */
export function set(this: Doc, ...args: unknown[]): unknown {
  const [path, value, ...rest] = args;
  const binding = bindingOf(schemaOf(this));
  const hasOwnType = rest[0] !== undefined && rest[0] !== true && !isObject(rest[0]);
  if (!binding || isBusy(this) || hasOwnType || path === null || path === undefined)
    return original('Document', '$set', this, args);
  if (typeof path === 'string') {
    setPath(this, binding, path, value, rest);
    return this;
  }
  if (isDocument(path)) flush(path);
  const stored = isDocument(path) ? contentsOf(path) : path instanceof Stored ? path : undefined;
  if (stored) for (const [key, each] of Object.entries(stored)) setStored(this, key, each, rest);
  else setAll(this, binding, path instanceof Given ? path.properties : (path as Dictionary), rest);
  if (rest[0] === true) complete(this, binding);
  return this;
}

/** The instance value of what a path of Mongoose's own kind holds, where the two differ. */
export function leafGetter(node: TypeNode): ((stored: unknown) => unknown) | undefined {
  const { kind, name, isReference, standsIn, hasValue } = { hasValue: undefined, ...coreOf(node) };
  if (!isReference && !standsIn && !hasValue && kind !== 'decimal' && name !== 'ObjectId' && name !== 'Uuid')
    return undefined;
  return (stored) => {
    const value =
      stored === undefined || stored === null || isObject(stored) ? FAIL : tryDecode(node, stored);
    return value === FAIL ? stored : value;
  };
}
