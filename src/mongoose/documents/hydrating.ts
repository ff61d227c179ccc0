import {
  cached,
  coreOf,
  FAIL,
  getPath,
  isList,
  isPlainObject,
  mainPath,
  modelOf,
  setPath,
  type Decoder,
  type Dictionary,
  type Field,
} from '../../core/internal.js';
import { readOrThrow } from '../../mongo/errors/unreadable.js';
import { bindingFor } from '../binding/binding.js';
import { isNamesake } from '../binding/namesakes.js';
import { isReference } from '../binding/path-types.js';
import { noteRead } from '../checkpoint/snapshots.js';
import { setStored } from '../instances/set-stored.js';
import { contentsOf, itemsOf, schemaOf, type Doc } from '../internals/documents.js';
import { fetchesFor } from '../internals/projections.js';
import { shielded } from '../internals/stored-values.js';

const nulls = new WeakMap<Doc, string[]>();
/** The values that a document has in an older form, in today's, by their stored paths. */
const conversions = new WeakMap<Doc, [string, unknown][]>();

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
  // A value under a namesake moves to its main key, and is written whole for that.
  if (!isNamesake(bindingFor(document).model, path[0]))
    cached(conversions, document, () => []).push([path.join('.'), conversion.value]);
  return true;
}

/** Refuses a stored scalar that Mongoose would cast to another, and takes out a null that counts as absent. */
function checkNative(
  document: Doc,
  field: Field,
  path: readonly string[],
  stored: Dictionary,
  walk: Decoder,
): void {
  const value = getPath(stored, path);
  const item = coreOf(field.node.item ?? field.node);
  if (value === undefined || (isReference(item) && !(value === null && field.node.item))) return;
  if (!modelOf(item) && !bindingFor(document).storage.fits(field.node, value))
    walk.within(path, false, () => field.node.decode(value, walk));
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
      if (isNative && !takesNull && getPath(stored, main) === null) {
        Reflect.deleteProperty(stored, main.join());
        cached(nulls, this, () => []).push(main.join());
      }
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

/** MongoDB cannot change a part of a value that is stored in another form, so the next save writes it whole. */
export function replaceOlderForms(this: Doc): void {
  for (const [path, value] of conversions.get(this) ?? []) {
    setStored(this, path, value === undefined ? null : undefined);
    setStored(this, path, value);
  }
  conversions.delete(this);
}

/** A list that is written anew is copied with all that its items hold. */
export function shieldMixed(this: Doc): void {
  const contents = contentsOf(this);
  for (const [key, value] of Object.entries(contents))
    if (schemaOf(this).paths[key]?.instance === 'Mixed') contents[key] = shielded(value);
}

/** MongoDB cannot push onto a stored null, so a default that is read in place of one is written whole. */
export function replaceNulls(this: Doc): void {
  for (const key of nulls.get(this) ?? []) {
    const value = contentsOf(this)[key];
    if (!isList(value)) continue;
    setStored(this, key, undefined);
    setStored(this, key, Array.from(itemsOf(value)));
  }
  nulls.delete(this);
}
