import mongoose from 'mongoose';
import {
  allPaths,
  DefinitionError,
  FAIL,
  getPath,
  isList,
  isObject,
  isPlainObject,
  modelClassOf,
  modelOf,
  ownersOf,
  valueIfAbsent,
  type Dictionary,
  type Field,
} from '../../core/internal.js';
import { isStored, layoutsOf } from '../../mongo/paths/layout.js';
import { under, type Target } from '../../mongo/paths/property-paths.js';
import { mayHoldParts } from '../../mongo/paths/stored-values.js';
import { defaultAt } from '../../mongo/paths/walk.js';
import { setsLocked, permitFor } from '../../mongo/updates/locks.js';
import {
  bindingFor,
  bindingOf,
  fieldOf,
  keyOf,
  translating,
  unstoredOf,
  type Binding,
} from '../binding/binding.js';
import { isStoredPath, targetOf, toStored } from '../binding/paths.js';
import { isObjectIdKey } from '../binding/storage.js';
import { isFixed } from '../binding/timestamps.js';
import { madeFromInput, requireStillAbsent } from '../checkpoint/snapshots.js';
import { flush, getHeld, isField, release, setHeld, type Member } from '../instances/held-values.js';
import { giving } from '../instances/incomplete-parts.js';
import { populated } from '../instances/instances.js';
import { leavesOf, propertiesOf, type Holder } from '../instances/patches.js';
import { isCopy } from '../instances/property-form.js';
import { isBusy, setStored } from '../instances/set-stored.js';
import {
  contentsOf,
  isDocument,
  itemsOf,
  original,
  schemaOf,
  stateOfDocument,
  type Doc,
} from '../internals/documents.js';
import { typeAt } from '../internals/schemas.js';
import { isSpecialKey, Stored } from '../internals/stored-values.js';
import { forMongoose, Given } from './given-values.js';
import { withoutNamesakes } from './old-keys.js';
import { valueAt } from './path-methods.js';

/** An object may come in its stored form, under a name that is both the property's and the key's. */
function isStoredValue({ storage }: Binding, member: Member, path: string, value: unknown): boolean {
  if (typeof value !== 'object' || !isField(member) || keyOf(member) !== path) return false;
  return !storage.fits(member.node, value) && storage.isStorable(member.node, value);
}

/** The options among the last arguments of `set`, which may come after a type. */
const optionsIn = (rest: readonly unknown[]): Dictionary => rest.find(isPlainObject) ?? {};

/** Whether Mongoose would pass over this change, as it does one to the time at which a document was made. */
function keepsCreationTime(document: Doc, path: string, rest: readonly unknown[]): boolean {
  if (document.isNew || optionsIn(rest).overwriteImmutable) return false;
  const key = toStored(bindingFor(document).node, path);
  return isFixed(schemaOf(document).paths[key]) && contentsOf(document)[key] !== undefined;
}

/**
 * Whether the path is given the very object that it has, as by `document.a = document.a ?? {}`. Writing that anew would
 * detach what the app holds of it, and lose the keys that the model lacks or the query left out.
 */
function isAssignedBack(document: Doc, path: string, value: unknown, rest: readonly unknown[]): boolean {
  // Setting a path is also how its error is cleared.
  if (rest[0] === true || !mayHoldParts(value) || stateOfDocument(document).validationError) return false;
  // An app assigns Mongoose's array back to have all of it written, and a new document is written whole in any case.
  const isRewritten = isList(value) && itemsOf(value) !== value;
  if (!(value instanceof mongoose.Document) && (isRewritten || document.isNew)) return false;
  return targetOf(bindingFor(document).node, path) !== undefined && valueAt(document, path) === value;
}

/** Mongoose drops a path with a key such as `constructor`, or follows it to a prototype. */
function refuseSpecialKeys(binding: Binding, { path, steps }: Target): void {
  const special = steps.find(({ field, keys }) => !field && isSpecialKey(keys.at(-1) ?? ''));
  if (!special) return;
  const keys = path.split('.').slice(0, special.keys.length);
  translating(binding, (encoder) => encoder.reportAt(keys, 'invalid_format', { format: 'mongo-key' }));
}

/** Sets a path that is no property of the model: a virtual, a stored name, or an unknown key. */
function setOtherPath(document: Doc, path: string, value: unknown, rest: readonly unknown[]): void {
  const binding = bindingFor(document);
  const schema = schemaOf(document);
  const stored = toStored(binding.node, path);
  // After a transaction has failed, Mongoose sets the version of each subdocument, though they have none.
  const isIgnored = unstoredOf(binding).includes(path) || path === schema.get('versionKey');
  const endsInKey = stored.endsWith(path.replace(/^.*\./, ''));
  if (schema.pathType(path) === 'virtual') {
    original(document, '$set', path, value, ...rest);
  } else if (isStoredPath({ node: binding.node, schema }, stored) && endsInKey) {
    release(document, stored);
    setStored(document, stored, value, rest);
  } else if (!isIgnored) {
    // Mongoose's default is to drop an unknown key.
    const { strict = stateOfDocument(document).strictMode } = optionsIn(rest);
    const options = { strict: strict === false ? false : 'throw' };
    original(document, '$set', path, value, undefined, options);
  }
}

function setPath(document: Doc, path: string, change: unknown, rest: readonly unknown[]): void {
  const binding = bindingFor(document);
  if (keepsCreationTime(document, path, rest) || isAssignedBack(document, path, change, rest)) return;
  // Mongoose clears the error under the stored name, but the app may have put one under the property's.
  if (document.errors && !Object.hasOwn(schemaOf(document).paths, path))
    original(document, '$markValid', path);
  const { model, node, native } = binding;
  const schema = schemaOf(document);
  const member = fieldOf(model, path) ?? (model.rest?.property === path ? model.rest : undefined);
  const target = member || path.includes('.') ? targetOf(node, path) : undefined;
  const isCleared = change === null && !(member ?? target)?.node.takesNull;
  // A read gives the default, so that is stored, for filters to find.
  const value = isCleared && target ? defaultAt(target.last) : change;
  const isGone = value === undefined || (value === null && isCleared);
  if (member && !(isField(member) && native.has(member))) {
    if (isGone) setHeld(document, member, undefined);
    else if (isStoredValue(binding, member, path, value)) setStored(document, path, value, rest);
    else setHeld(document, member, value);
    return;
  }

  if (target === undefined) {
    setOtherPath(document, path, value, rest);
    return;
  }
  const isNative =
    target.steps.every(({ field, owner }) => !field || (owner === model ? native.has(field) : true)) &&
    typeAt(schema, target.path)?.instance !== 'Mixed';
  refuseSpecialKeys(binding, target);
  if (target.steps.length > 1) {
    const parent = target.steps[0]?.field;
    release(document, target.path);
    // Before a part of a default is changed, the whole default is stored. Otherwise its other parts would be lost.
    if (parent && !native.has(parent) && isUnstored(document, parent))
      setHeld(document, parent, getHeld(document, parent, populated));
  }
  const { field } = target.last;
  const given = isGone
    ? undefined
    : forMongoose(document, target, target.node, value, isNative && !field?.spread);
  if (given === FAIL) return;
  // A flattened model has the path of the object around it, whose other keys must stay.
  for (const keys of field?.spread ? allPaths(field) : []) {
    const stored = under(target.path, keys.join('.'));
    release(document, stored);
    setStored(document, stored, getPath(given, keys), rest);
  }
  if (!field?.spread) setStored(document, target.path, given, rest);
}

function isUnstored(document: Doc, field: Field): boolean {
  return allPaths(field).every((path) => getPath(contentsOf(document), path) === undefined);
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
      setHeld(document, field, valueIfAbsent(field, model));
  }
}

function setAll(document: Doc, binding: Binding, given: Dictionary, rest: readonly unknown[]): void {
  const isConstructing = rest[0] === true;
  if (modelClassOf(given)) requireOwnCase(binding, given);
  if (isConstructing && document.$isSubdocument && setsLocked(binding.node, given))
    madeFromInput.add(document);
  // `{ ...subdocument }` has Mongoose's own members, with the stored values among them.
  const isSpread = isPlainObject(given._doc) && '$__' in given;
  for (const [key, value] of Object.entries(isSpread ? (given._doc as Dictionary) : {}))
    setStored(document, key, value, rest);
  const properties = Object.entries(propertiesOf(binding.model, given, !isConstructing, schemaOf(document)));
  // A copy has its id under two names, and an app deletes `_id` to store it as a new document.
  const isNewCopy = isCopy(given) && given._id === undefined;
  const isLeftOut = (key: string): boolean =>
    (isSpread && /^(?:\$|__(?!v$)|_doc$)/.test(key)) ||
    (isNewCopy && targetOf(binding.node, key)?.path === '_id');
  for (const [path, value] of properties.filter(([key]) => !isLeftOut(key)))
    if (isConstructing || !fieldOf(binding.model, path)) setPath(document, path, value, rest);
    else merge(document, path, value, rest, { permit: permitFor(given, binding.model), property: path });
}

/** Sets the leaves of a merge patch. Where the document has nothing yet, the value is set whole. */
function merge(document: Doc, path: string, value: unknown, rest: readonly unknown[], holder?: Holder): void {
  if (value === undefined) return;
  const binding = bindingFor(document);
  const held = valueAt(document, path) ?? undefined;
  const isEmpty = held === undefined || (isList(held) && held.length === 0);
  const node = targetOf(binding.node, path)?.node;
  const leaves = translating(binding, (encoder) =>
    leavesOf(isEmpty ? undefined : node, path, value, encoder, holder),
  );
  if (node && !document.isNew && setsLocked(node, value, holder))
    for (const [leaf] of leaves) requireStillAbsent(document, leaf);
  for (const [leaf, change] of leaves) setPath(document, leaf, change, rest);
}

/** Whether the value is a client's object, which must go into what is at the path and not replace it. */
function keepsLocks({ node }: Binding, path: string, value: unknown): boolean {
  const target = typeof value === 'object' && !isDocument(value) ? targetOf(node, path) : undefined;
  return target !== undefined && setsLocked(target.node, value);
}

/** Replaces a document's `set` and `$set`, which its constructor and its properties call too. */
export function set(this: Doc, ...args: unknown[]): unknown {
  const [path, value, ...rest] = args;
  const binding = bindingOf(schemaOf(this));
  const hasOwnType = rest[0] !== undefined && rest[0] !== true && !isObject(rest[0]);
  if (!binding || isBusy(this) || hasOwnType || path === null || path === undefined)
    return original(this, '$set', ...args);
  if (typeof path === 'string') {
    (optionsIn(rest).merge || keepsLocks(binding, path, value) ? merge : setPath)(this, path, value, rest);
    return this;
  }
  if (isDocument(path)) flush(path);
  const stored = isDocument(path) ? contentsOf(path) : path instanceof Stored ? path : undefined;
  if (stored)
    for (const [key, each] of Object.entries(withoutNamesakes(binding, stored)))
      setStored(this, key, each, rest);
  else {
    const given = path instanceof Given ? path.properties : (path as Dictionary);
    giving(this, given, rest[0] === true, () => {
      setAll(this, binding, given, rest);
    });
  }
  if (rest[0] === true) complete(this, binding);
  return this;
}
