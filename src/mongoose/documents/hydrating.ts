import { cached, coreOf, getKey, getPath, isList, isPlainObject, modelOf } from '../../core/internal.js';
import { readOrThrow } from '../../mongo/errors/unreadable.js';
import { bindingFor, keyOf } from '../binding/binding.js';
import { isReference } from '../binding/path-types.js';
import { noteRead } from '../checkpoint/snapshots.js';
import { setStored } from '../instances/set-stored.js';
import { contentsOf, itemsOf, schemaOf, type Doc } from '../internals/documents.js';
import { shielded } from '../internals/stored-values.js';

const nulls = new WeakMap<Doc, string[]>();

/** The documents that are being read from storage, whose `init` hooks may be running. */
export const hydrating: WeakSet<Doc> = new WeakSet();

/** Refuses a stored scalar that Mongoose would cast to another, and takes out a null that counts as absent. */
export function beforeHydrating(this: Doc, stored: unknown): void {
  if (!isPlainObject(stored)) return;
  const { node, native, storage } = bindingFor(this);
  if (!this.$isSubdocument) noteRead(this, stored);
  readOrThrow(node, stored, storage.settings, (walk) => {
    for (const field of native) {
      const key = keyOf(field) ?? '';
      const value = getKey(stored, key);
      const item = coreOf(field.node.item ?? field.node);
      if (value === undefined || (isReference(item) && !(value === null && field.node.item))) continue;
      walk.secret = field.isSecret;
      if (value === null && !field.node.takesNull) {
        Reflect.deleteProperty(stored, key);
        cached(nulls, this, () => []).push(key);
      } else if (!modelOf(item) && !storage.fits(field.node, value)) {
        walk.at(key, field.node, value);
      }
    }
  });
}

/** An old document may have a value under an alias. It moves to its own key, or a default would take its place. */
export function moveAliases(this: Doc): void {
  for (const { paths } of bindingFor(this).native) {
    const [main = [], ...aliases] = paths;
    const alias = aliases.find((path) => getPath(contentsOf(this), path) !== undefined);
    if (alias === undefined) continue;
    if (getPath(contentsOf(this), main) === undefined)
      setStored(this, main.join('.'), getPath(contentsOf(this), alias));
    setStored(this, alias.join('.'), undefined);
  }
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
