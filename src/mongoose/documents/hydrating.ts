import { types } from 'node:util';
import type { Schema } from 'mongoose';
import {
  bsonTypeOf,
  coreOf,
  FAIL,
  getPath,
  isContainer,
  isList,
  isPlainObject,
  mainPath,
  modelOf,
  setPath,
  type Decoder,
  type Dictionary,
  type Field,
  type Model,
} from '../../core/internal.js';
import { readOrThrow } from '../../mongo/errors/unreadable.js';
import { keyedFields } from '../../mongo/paths/layout.js';
import { hasOldForms } from '../../mongo/paths/old-keys.js';
import { conversionOf, withMainKeys } from '../../mongo/updates/stored-fields.js';
import { bindingFor, keyOf } from '../binding/binding.js';
import { isReference } from '../binding/path-types.js';
import { noteRead, readAt } from '../checkpoint/snapshots.js';
import { contentsOf, holdsDefault, schemaOf, type Doc } from '../internals/documents.js';
import { fetchesFor } from '../internals/projections.js';
import { shielded } from '../internals/stored-values.js';

/** The documents that are being read from storage, whose `init` hooks may be running. */
export const hydrating: WeakSet<Doc> = new WeakSet();

/** Puts today's form in place of an older one, which Mongoose would cast or drop. False if that has failed. */
function convert(
  document: Doc,
  field: Field,
  path: readonly string[],
  stored: Dictionary,
  walk: Decoder,
): boolean {
  const value = getPath(stored, path);
  const isWhole = value !== undefined && fetchesFor(document)?.(path.join('.')) !== false;
  const conversion = isWhole
    ? walk.within(path, false, () => field.reader?.conversionOf(value, walk))
    : undefined;
  if (conversion === undefined) return true;
  if (conversion.value === FAIL) return false;
  setPath(stored, path, conversion.value);
  return true;
}

const isScalar = (value: unknown): boolean =>
  typeof value !== 'object' ||
  bsonTypeOf(value) !== undefined ||
  types.isDate(value) ||
  types.isRegExp(value) ||
  ArrayBuffer.isView(value);

/** Refuses a stored value that Mongoose would cast to another, and takes out a null that counts as absent. */
function checkNative(
  document: Doc,
  field: Field,
  path: readonly string[],
  stored: Dictionary,
  walk: Decoder,
): void {
  const value = getPath(stored, path);
  const item = coreOf(field.node.item ?? field.node);
  const wantsList = field.node.item !== undefined;
  if (value === undefined || (isReference(item) && !(wantsList && (value === null || isScalar(value)))))
    return;
  // Mongoose makes a list of one value, and an empty subdocument of some scalars.
  const isCast = modelOf(item)
    ? isList(value) !== wantsList ||
      (isList(value) ? value : [value]).some((each) => isScalar(each) || isList(each))
    : isReference(item) || !bindingFor(document).storage.fits(field.node, value);
  if (isCast) walk.within(path, false, () => field.node.decode(value, walk));
}

/** Prepares what was read, so that Mongoose makes of it what a lean read would. */
export function beforeHydrating(this: Doc, stored: unknown): void {
  if (!isPlainObject(stored)) return;
  const { node, model, native, storage } = bindingFor(this);
  if (!this.$isSubdocument) noteRead(this, stored);
  readOrThrow(node, stored, storage.settings, (walk) => {
    for (const field of model.fields) {
      const isNative = native.has(field);
      if (!isNative && !field.reader) continue;
      const [main, { takesNull }] = [mainPath(field), field.reader ?? field.node];
      if (isNative && !takesNull && getPath(stored, main) === null)
        Reflect.deleteProperty(stored, main.join());
      const path = field.paths.find((each) => {
        const value = getPath(stored, each);
        return value !== undefined && (value !== null || takesNull);
      });
      walk.secret = field.isSecret;
      if (!path || (field.reader && !convert(this, field, path, stored, walk))) continue;
      if (isNative) checkNative(this, field, path, stored, walk);
    }
  });
}

/** The fields with old forms inside them that a hand-written schema has as plain nested paths, which run no hook of their own. */
export const nestedFields = (schema: Schema, model: Model): Field[] =>
  keyedFields(model).filter(
    (field) => hasOldForms(field.node) && schema.pathType(mainPath(field).join('.')) === 'nested',
  );

/** Puts today's form in place of each older one inside those fields. */
export function convertNestedPaths(this: Doc, stored: unknown): void {
  if (!isPlainObject(stored)) return;
  const { model, storage } = bindingFor(this);
  for (const field of nestedFields(schemaOf(this), model)) {
    const [path, value] = [mainPath(field), getPath(stored, mainPath(field))];
    const isWhole = fetchesFor(this)?.(path.join('.')) !== false;
    const converted = (inner: Field, part: unknown): unknown => {
      const conversion =
        isWhole || !isContainer(part) ? conversionOf(inner, part, storage.settings) : undefined;
      return conversion ? conversion.value : part;
    };
    if (value !== undefined)
      setPath(stored, path, withMainKeys(field.node, value, storage.settings, converted));
  }
}

/** Throws for a stored value that Mongoose could not cast, and so has left out or put a default in place of. */
export function requireNoneDropped(document: Doc, stored: unknown): void {
  if (!isPlainObject(stored)) return;
  const { node, model, storage } = bindingFor(document);
  const contents = contentsOf(document);
  for (const field of model.fields) {
    const key = keyOf(field);
    if (key === undefined || (stored[key] ?? null) === null) continue;
    const held = contents[key];
    if (held !== undefined && (typeof held !== 'object' || !holdsDefault(document, key))) continue;
    readOrThrow(node, readAt(document, []) ?? stored, storage.settings, (walk) => {
      walk.secret = field.isSecret;
      walk.within([key], false, () => (field.reader ?? field.node).decode(stored[key], walk));
    });
  }
}

/** A list that is written anew is copied with all that its items hold. */
export function shieldMixed(this: Doc): void {
  const contents = contentsOf(this);
  for (const [key, value] of Object.entries(contents))
    if (schemaOf(this).paths[key]?.instance === 'Mixed') contents[key] = shielded(value);
}
