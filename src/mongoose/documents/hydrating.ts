import { types } from 'node:util';
import type { Schema } from 'mongoose';
import {
  bsonTypeOf,
  cached,
  coreOf,
  FAIL,
  getKey,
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
import { bindingFor, keyOf, type Binding } from '../binding/binding.js';
import { isReference } from '../binding/path-types.js';
import { noteRead, readAt } from '../checkpoint/snapshots.js';
import { contentsOf, holdsDefault, schemaOf, Underway, type Doc } from '../internals/documents.js';
import { fetchesFor } from '../internals/projections.js';
import { shielded } from '../internals/stored-values.js';

/** The documents that are being read from storage, whose `init` hooks may be running. */
export const hydrating: Underway = new Underway();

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
  (!isPlainObject(value) &&
    (bsonTypeOf(value) !== undefined ||
      types.isDate(value) ||
      types.isRegExp(value) ||
      ArrayBuffer.isView(value)));

/** Whether Mongoose would make another value of this stored one: a list of one value, or an empty subdocument of a scalar. */
type CastTest = (value: unknown, walk: Decoder) => boolean;

function castTestFor({ node }: Field, { storage }: Binding): CastTest {
  const item = coreOf(node.item ?? node);
  const wantsList = node.item !== undefined;
  const isNoObject = (each: unknown): boolean => isScalar(each) || isList(each);
  if (isReference(item)) return (value) => wantsList && (value === null || isScalar(value));
  if (modelOf(item))
    return (value) =>
      isList(value) !== wantsList || (isList(value) ? value.some(isNoObject) : isScalar(value));
  // `Model.hydrate` may be given an instance's value too.
  return (value, walk) => !walk.fits(node, value) && !storage.fits(node, value);
}

/** A field that is looked at before Mongoose has it. Only one of Mongoose's own kind can be cast. */
interface Guarded {
  readonly field: Field;
  readonly wouldBeCast: CastTest | undefined;
}

const guarded = new WeakMap<Binding['native'], readonly Guarded[]>();

function guardedIn(binding: Binding): readonly Guarded[] {
  const { model, native } = binding;
  return cached(guarded, native, () =>
    model.fields
      .filter((field) => native.has(field) || field.reader)
      .map((field) => ({ field, wouldBeCast: native.has(field) ? castTestFor(field, binding) : undefined })),
  );
}

/** Takes out a null that counts as absent, converts an older form, and refuses a value that Mongoose would cast to another. */
function prepare(document: Doc, { field, wouldBeCast }: Guarded, stored: Dictionary, walk: Decoder): void {
  const { takesNull } = field.reader ?? field.node;
  for (const path of field.paths) {
    let value = path.length === 1 ? getKey(stored, path[0] as string) : getPath(stored, path);
    if (value === null && !takesNull && wouldBeCast && path === field.paths[0])
      Reflect.deleteProperty(stored, path.join());
    if (value === undefined || (value === null && !takesNull)) continue;
    walk.secret = field.isSecret;
    if (field.reader && !convert(document, field, path, stored, walk)) return;
    if (field.reader) value = getPath(stored, path);
    if (value !== undefined && wouldBeCast?.(value, walk))
      walk.within(path, false, () => field.node.decode(value, walk));
    return;
  }
}

/** Prepares what was read, so that Mongoose makes of it what a lean read would. */
export function beforeHydrating(this: Doc, stored: unknown): void {
  if (!isPlainObject(stored)) return;
  const binding = bindingFor(this);
  if (!this.$isSubdocument) noteRead(this, stored);
  readOrThrow(binding.node, stored, binding.storage.settings, (walk) => {
    for (const each of guardedIn(binding)) prepare(this, each, stored, walk);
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
