import { ANY_KEY } from '../../issues/secrets.js';
import type { FieldRecord } from '../../metadata/records.js';
import { ownRecord } from '../../metadata/store.js';
import type { KeyTree } from '../../models/key-tree.js';
import { allPaths, type Field, type Restrictions, type Visibility } from '../../models/model.js';
import { applyNaming } from '../../options/naming.js';
import type { NamingStrategy } from '../../options/options.js';
import { lineageOf } from '../../values/lineage.js';
import type { Class } from '../../values/shapes.js';
import { isOpen, isPresent, isSecret, lockOf, visibilityOf } from '../access.js';
import { isComputed } from '../creators.js';
import { fieldRecordsOf, isModel, kinOf } from '../read-metadata.js';
import type { Representation } from '../representation.js';
import { hooksFrom, omissionsOf } from './field-hooks.js';

/** The names under which the secret values of a class may stand, those that `omitOf` left out too. */
export function secretNamesOf(
  type: Class,
  fields: readonly Field[],
  naming: NamingStrategy | undefined,
): string[] {
  const own = fieldRecordsOf(type);
  const records: [string, FieldRecord][] = [];
  for (const each of kinOf(type))
    fieldRecordsOf(each).forEach((record, property) => {
      if (isSecret(record) && (each === type || !own.has(property))) records.push([property, record]);
    });
  if (records.length === 0) return [];
  const paths = [
    ...fields.filter((field) => field.isSecret).flatMap(allPaths),
    ...records.flatMap(([property, { renames, aliases, rest }]) => [
      [rest.length > 0 ? ANY_KEY : property],
      [applyNaming(property, naming)],
      ...renames.map(({ value }) => value),
      ...aliases.flatMap(({ value }) => value),
    ]),
  ];
  return [...new Set(paths.flatMap((path) => path.slice(-1)))].filter((name) => typeof name === 'string');
}

/** The fields that an instance of `real` has in storage, and that `type` does not know. */
function addedBy(real: Class, type: Class, representation: Representation): string[] {
  const known = fieldRecordsOf(type);
  return [...fieldRecordsOf(real)]
    .filter(
      ([property, record]) =>
        !known.has(property) && isPresent(record, representation) && !isComputed(real, property),
    )
    .filter(([, { hasField, rest, source }]) => hasField || rest.length + source.length === 0)
    .map(([property]) => property);
}

/** What must hold when an instance of `real` is written as `type`. */
export function restrictionsOf(
  real: Class,
  type: Class,
  representation: Representation,
  reserved: KeyTree,
): Restrictions {
  if (representation.storage) {
    const adds = addedBy(real, type, representation);
    const unlocks = [...fieldRecordsOf(real)]
      .filter(([property, own]) => isOpen(own) && lockOf(fieldRecordsOf(type).get(property) ?? own))
      .map(([property]) => property);
    return { hides: new Map(), hidesAnew: new Map(), hooks: new Map(), reserved, adds, unlocks };
  }
  const hides = new Map(
    [...fieldRecordsOf(real)]
      .map(([property, record]) => [property, visibilityOf(record, representation)] as const)
      .filter(([, { isWritten, views }]) => !isWritten || views.length > 0),
  );
  const kin = kinOf(type);
  const lineage = lineageOf(real);
  const shared = lineage.findIndex((each) => kin.includes(each) && isModel(each));
  const later = lineage.slice(0, Math.max(0, shared));
  const isAnew = ([property]: [string, Visibility]): boolean =>
    later.some((each) => ownRecord(each)?.fields.has(property));
  const records = later.flatMap((each) => ownRecord(each) ?? []);
  const omissions = omissionsOf(records, representation);
  const hooks = [...fieldRecordsOf(real)].flatMap(([property, record]) => {
    const isOwn = records.some(({ fields }) => fields.has(property));
    const own = hooksFrom(isOwn ? record : { outputs: [], omitIf: [] }, omissions, representation);
    return own ? [[property, own] as const] : [];
  });
  return {
    hides,
    hidesAnew: new Map([...hides].filter(isAnew)),
    hooks: new Map(hooks),
    reserved,
    adds: [],
    unlocks: [],
  };
}
