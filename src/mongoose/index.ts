/**
 * Mongoose schemas from models.
 *
 * The manual has the rules of a mapped schema. These are their rarer cases.
 *
 * ## Documents
 *
 * - A change to `@CreatedAt` is passed over without `overwriteImmutable`. A method that uses private fields runs on a
 *   copy, so it cannot change the document.
 * - A document that was given a value of the wrong type cannot be saved until that path is set again.
 * - A hydrated query throws for a scalar of the wrong type, and for a nested model or a list of them that is stored as
 *   something else. A lean one throws for anything that does not fit.
 * - `hydrate` takes the stored form, an instance, or a copy from `toObject()`. To store such a copy as a new document,
 *   `delete` its `_id`. From a spread of it, or of a lean result, leave out `id` too.
 *
 * ## Queries and updates
 *
 * - `strict: false` lets an unknown path pass. An expression's variable, such as `$$this.city`, cannot name a renamed
 *   property. A `$getField` whose name is worked out sees stored names, unchecked.
 * - `$mul` on a codec is refused.
 * - In an instance made by `new`, a hidden field at its default counts as not sent.
 * - An update does not match where a list has no item at its index, or where a sum would leave the safe integers. An
 *   upsert may still add up to 2^40 to a number.
 * - The `document` of an error that says "The write was made" is not populated or enumerable, and hides its keys as a
 *   row does. An abort of the transaction still undoes that write.
 *
 * ## Lean results
 *
 * - A value that is assigned to a stored name is read as a stored value. Nested instances answer to stored names only
 *   if the schema has `find` or `findOne` hooks.
 * - Mongoose's type turns a Map into an object, so write `lean<User[]>()` if the model has one.
 * - The Mongo mapper refuses to store an instance whole if `select` left a field out.
 * - A value that was fetched in part, as by `$slice`, `$elemMatch` or the `match` of a `populate`, is sent, and its
 *   own `@Output` and `@OmitIf` get that part. It is an accessor, so `console.log` does not show it. A list of which
 *   `$elemMatch` matches no item is absent. The projection `{ a: { b: 1 } }` means `{ 'a.b': 1 }`.
 * - `distinct` converts former values. It gives an unreadable one as it is stored, or leaves it out if its type hides
 *   anything.
 *
 * ## Populating
 *
 * - A model with the class's name counts as the class's, even if its schema is not mapped.
 * - A `refPath` takes a property or a stored name. In a lean query, a `ref` or `refPath` function sees stored values.
 *   A plain copy needs a `model` if the reference or its `refPath` is stored under a path of several keys.
 * - A union of references needs a `refPath` or a `model`. A dictionary of them cannot be populated with `$*`. A
 *   `transform` must give the document, its id or null.
 * - A reference that `match` refuses is null, and the response leaves it out.
 * - If the referred model has `onUnreadable`, a list keeps the id of a document that is gone or unreadable, unless it
 *   is populated with `match`, `limit`, `skip` or a `transform`, or lean with `sort`. After `limit` or
 *   `perDocumentLimit`, removing an item in place is a `DivergentArrayError`.
 *
 * ## Old keys
 *
 * - They are followed under a stored name too, and in `arrayFilters`, `bulkWrite`, `select`, `select: false`,
 *   `distinct`, and the `match` and the foreign field of a `populate`. They are not followed by `distinct` inside a
 *   list's items, by a projection with `$` for the list itself, or by `$jsonSchema`. Where a document has a list under
 *   two keys, `$elemMatch` may pick from either.
 * - Conditions that name a main key and its old key side by side are sent as they are.
 * - An update's pipeline removes old keys with `$unset`. Its upsert must set each aliased field that the filter gives.
 * - `$push` with `$sort` does not match where an item has a sort key in an old form, nor, with `$slice`, where one
 *   reads it as a default. An upsert sorts that item as if the key were null.
 * - An old key that is its own property's name always means the property. Only `Model.collection` can name the key, a
 *   schema under `mappedBy` must not have it as a path, and an upsert needs its filter in property names. An old key
 *   that is another renamed property's name is refused, and a nested class with one is held as Mixed.
 *
 * ## Saving an outdated document
 *
 * - A changed old value is rejected if an upgrade has since changed the keys inside it, or if it was fetched in part
 *   and stands under an old key. Undeclared numbers in it may get another BSON type.
 * - Untouched numbers stay under their old key, as their BSON type is not known, and a Mixed value may too. A single
 *   number whose field has a default is moved, and a whole Long or Double may then become an Int32.
 * - A repair or a default that collides in a unique index is dropped. In a transaction it fails the save.
 * - `bulkSave` stores defaults and repairs in a second bulk write, and repairs no document that has no change.
 * - As in plain Mongoose, storing a list's default raises the version, so the second of two such saves is a
 *   `VersionError`.
 *
 * ## Pipelines
 *
 * - A pipeline is translated as it is sent, so hooks see it as it was written, and their stages are translated too.
 * - A key that the documents have, stored or set by an earlier stage, comes before a property of that name. Later
 *   stages and `@Returns` take a name that was set for the property.
 * - A path that `$set` or `as` sets inside a renamed property is its stored path, unless the stage also reads that
 *   object by its stored name. Text under `$literal` is never translated.
 * - `$match` refuses `undefined` and finds old keys, as `find` does. A projection takes the old keys too.
 * - A property is refused where the documents may be of two models that store it differently, or of no model; inside
 *   what a script, `$objectToArray`, `$arrayToObject` or an unknown stage has made; where `$out` or `$merge` would
 *   store it under its own name; and where it is removed after its stored key was set.
 * - A row loses a hidden field under its stored key, its old keys and its property's name, also in a part that you
 *   take out of the row. It loses a schema path that the model lacks, except for `_id`, the version, the discriminator
 *   key and the timestamps, and a field whose `@OmitIf` reads what a stage has changed. With no type, it loses a field
 *   that has an `@Output`. With one, former values are converted.
 *
 * @module strict-mapper/mongoose
 */
export { findPage } from './find-page.js';
export { instanceOf } from './instances/instances.js';
export { hiddenBy } from './hiding/hidden-by.js';
export { mappedBy } from './schema/mapped-by.js';
export { mongooseSchema } from './schema/schema.js';
