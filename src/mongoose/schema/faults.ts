import mongoose from 'mongoose';
import { allPaths, type Model } from '../../core/internal.js';
import { isStored, keyedFields } from '../../mongo/paths/layout.js';
import { isAddressable } from '../../mongo/paths/property-paths.js';
import { keyOf, keysOf } from '../binding/binding.js';
import { isNamesake } from '../binding/namesakes.js';
import { isSpecialKey } from '../internals/stored-values.js';

/** The members of a document that Mongoose lets a path replace. */
const REPLACEABLE = [
  'id',
  'collection',
  'db',
  'model',
  'parent',
  'remove',
  'increment',
  'equals',
  'inspect',
  'discriminators',
  'baseModelName',
];

function isTaken(name: string): boolean {
  return (
    !REPLACEABLE.includes(name) &&
    (name in mongoose.Model.prototype ||
      name in (Reflect.get(mongoose.Schema, 'reserved') as object) ||
      ['schema', '_doc'].includes(name))
  );
}

/** Why a model cannot be a Mongoose document, each with its fix. */
export function faultsOf(model: Model): string[] {
  const { name, source, unstorable } = model;
  const fields = model.fields.filter((field) => isStored(field) && !field.isSynthetic);
  const keys = keysOf(model);
  const inner = fields.flatMap(allPaths).flatMap((path) => path.slice(1));
  const isUnusable = (key: string): boolean =>
    !isAddressable(key) || /^\d+$|\s/.test(key) || (keys.has(key) ? isTaken(key) : isSpecialKey(key));
  const faults = unstorable === undefined ? [] : [unstorable];
  if (source)
    faults.push(
      `${name}.${source.property}: Mongoose keeps no source. Use @Rest({ in: 'mongo' }), or leave it out of storage.`,
    );
  for (const key of [...[...keys].filter((each) => !isNamesake(model, each)), ...inner].filter(isUnusable))
    faults.push(
      `${name}: Mongoose cannot have the stored key ${JSON.stringify(key)}. Give it another with @Rename(…, { in: 'mongo' }).`,
    );
  for (const { property } of fields.filter((field) => keyOf(field) !== field.property)) {
    const former = keyedFields(model).find(
      (field) => field.property !== property && field.paths.slice(1).some(([key]) => key === property),
    );
    if (former)
      faults.push(
        `${name}.${property}: this is also an old stored key of ${former.property}, so Mongoose could not tell which of the two is meant. Give the property another name until the documents are upgraded and that @Alias is gone, and keep its keys with @Rename.`,
      );
    else if (isTaken(property) || (keys.has(property) && !isNamesake(model, property)))
      faults.push(
        `${name}.${property}: a Mongoose document already has a member of this name. Rename the property, and keep its keys with @Rename.`,
      );
  }
  return faults;
}
