import { SCOPE_OPTION, scoped, type ScopeOption } from '../metadata/records.js';
import { listLock } from '../metadata/store.js';
import { optionFaults, TEXT } from '../options/option-faults.js';
import type { FieldDecorator } from './decorator-types.js';
import { addTo, bare, onField } from './record-with.js';

/** A decorator that is written bare, or with the representations that it applies in. */
export type ScopedFlag = FieldDecorator & ((options?: ScopeOption) => FieldDecorator);

function flag(label: string, list: 'readOnly' | 'writeOnly' | 'ignore'): ScopedFlag {
  return bare((options?: ScopeOption) =>
    addTo(list, scoped(true, options), optionFaults(label, options, SCOPE_OPTION)),
  );
}

/** Output only. Its key in input is dropped or refused, by the `readOnly` option. Storage still reads it. */
export const ReadOnly: ScopedFlag = flag('@ReadOnly', 'readOnly');

/**
 * Input only, and never echoed in an issue. Storage still writes it.
 *
 * A check's `params` lose the value too. In text that is not valid JSON, a line that mentions the field gets no
 * excerpt.
 */
export const WriteOnly: ScopedFlag = flag('@WriteOnly', 'writeOnly');

/**
 * Neither read, written nor stored. It is the one property decorator that declares no field, so with `in` it needs a
 * `@Field` to be one in the other representations. To keep a stored field from every client, use `@ServerOnly`.
 */
export const Ignore: ScopedFlag = flag('@Ignore', 'ignore');

/**
 * Kept by every storage mapper. No other mapper reads, writes or describes it, whatever its representation.
 *
 * Its key in input is an unknown key, and its default applies only where storage is read. It is locked in every
 * view: see {@link WritableBy}.
 */
export const ServerOnly: FieldDecorator & (() => FieldDecorator) = bare((extra?: unknown) =>
  onField(optionFaults('@ServerOnly', extra, {}), (record) => {
    record.serverOnly = true;
    listLock([]);
  }),
);

function viewFaults(label: string, names: readonly unknown[]): string[] {
  const isSound = names.length > 0 && names.every(TEXT[1]);
  return isSound
    ? []
    : [`${label} takes one name or more, and no options, as in ${label}('admin', 'owner').`];
}

/**
 * Written only when the `view` option names one of these. Any client may still set it; `@WritableBy` limits that. A
 * list query may name the field only in these views. If a body did not send it, a Mongoose update leaves it alone,
 * and so does `mongo.update` with `guarded: 'keep'`.
 */
export function Views(...names: readonly [string, ...string[]]): FieldDecorator {
  return onField(viewFaults('@Views', names), (record) => {
    record.views = [...names, ...record.views];
  });
}

/**
 * Read-only, unless the `view` option names one of these. Null in a patch is a write, and so is replacing or removing
 * what holds the field.
 *
 * Outside these views the field is locked. A patch that would replace or remove what holds a locked field is always
 * a `read_only` issue, whatever is stored; a `t.ref` holds only an id, so it may be replaced. The tag of a tagged
 * type cannot be locked. Storage refuses a Mongoose result whose locked field has a default and was not fetched.
 *
 * A database update treats a body, a patch, and an instance of any class but the stored one as a client's input. The
 * lock may be on either class. Each refusal is a `DefinitionError`. Where the input:
 * - could not set a locked field, the update leaves it alone. After an upsert it reads as its default.
 * - was read under a view that may set it, the update writes it, with `guarded: 'keep'` too.
 * - has a model that holds a locked field, the update changes that model's other fields one by one. A document must
 *   have been read with that model. Where null is stored, only a document can make the model, and an update matches
 *   nothing.
 * - lacks such a model or list, the update leaves it alone.
 * - has null for such a model, it goes through only where none is stored: `mongo.update` asks for that in its
 *   filter, `document.set` looks, and a Mongoose query is refused.
 * - has a list, a set or a union that holds one, it is refused, unless a document has no item there. So is a record
 *   in `mongo.update`. An empty list that is the whole body cannot be told from your own, and is written.
 * - names another case of a tagged type with locks, `mongo.update` matches nothing.
 * - would replace the document, it is refused by `replaceOne`, `findOneAndReplace`, `overwrite`, a pipeline,
 *   `mongo.diff` and `$set` in `mongo.modify`.
 * - is of a class that lacks the stored class's lock and has a value that its view may not write, it is refused, in
 *   a new document too. Derive such a class with `pickOf` or `partialOf`.
 *
 * @example
 * class Account { \@Field(t.int) \@Optional(100) \@WritableBy('admin') limit!: number; }
 */
export function WritableBy(...views: readonly [string, ...string[]]): FieldDecorator {
  return onField(viewFaults('@WritableBy', views), (record) => {
    record.writableBy = [...views, ...record.writableBy];
    listLock(views);
  });
}
