import type { FieldRecord } from '../../metadata/records.js';
import { ownRecord, store } from '../../metadata/store.js';
import { blankConstructorOf } from '../../models/instances/instantiate.js';
import { addPath, keyTreeOf, type KeyTree } from '../../models/key-tree.js';
import { allPaths, plainField, type Field, type Model, type Restrictions } from '../../models/model.js';
import { DEFAULTS } from '../../options/defaults.js';
import { isNamingStrategy, NAMING_STRATEGIES } from '../../options/naming.js';
import type { NamingStrategy } from '../../options/options.js';
import type { DeclaredIndex } from '../../schema/index-options.js';
import type { CaseTag, TypeNode } from '../../types/node.js';
import { enumNode } from '../../types/scalars/enum.js';
import { cached } from '../../values/cache.js';
import { gather } from '../../values/lists.js';
import type { Class } from '../../values/shapes.js';
import { Decoder } from '../../walk/decoder.js';
import { FAIL } from '../../walk/fail.js';
import { isAddedInStorage } from '../access.js';
import {
  checkDecorators,
  checkFlattenedHasNoCatchall,
  checkNoModelMixin,
  checkNoSharedKeys,
  checkOneCatchallOfEachKind,
  checkStorableKeys,
  checkTagsAreOpen,
} from '../checks/model-checks.js';
import { creationOf } from '../creators.js';
import { buildField, type Owner } from '../fields/build-field.js';
import { omissionsOf } from '../fields/field-hooks.js';
import { restrictionsOf, secretNamesOf } from '../fields/restrictions.js';
import { listModelsIn } from '../model-classes.js';
import type { ModelScope, Placement } from '../model-scope.js';
import { fieldRecordsOf, isModel, recordsOf, ruleApplierOf, unknownKeyRuleOf } from '../read-metadata.js';
import { applicable, type Representation } from '../representation.js';
import { clientModel } from './client-model.js';
import { locksOf } from './locks.js';
import { reservedKeys } from './reserved-keys.js';

/** Makes the tag the first field. A field that the class declares on that key keeps its property, and is narrowed to the tag's names. */
function withTag(fields: readonly Field[], { key, names }: CaseTag, scope: ModelScope): Field[] {
  if (names.length === 0) return [...fields];
  const declared = fields.find(({ paths: [path] }) => path?.length === 1 && path[0] === key);
  const others = fields.filter((field) => field !== declared);
  const own = { node: enumNode(names), paths: [[key]], isWritten: true, views: [], tagNames: names };
  if (!declared?.isRead)
    return [
      { ...plainField(key, own.node, [key]), ...own, isOptional: true, isSynthetic: true, isGuarded: true },
      ...others,
    ];
  scope.later(() => {
    const decoder = new Decoder(DEFAULTS);
    const refused = names.find((name) => decoder.run(() => declared.node.decode(name, decoder)) === FAIL);
    if (refused !== undefined)
      scope.fault(`its property ${declared.property} cannot hold its tag "${refused}". Make the two agree.`);
  });
  return [{ ...declared, ...own, isGuarded: true, hooks: undefined, outputNode: undefined }, ...others];
}

/** The API may give the key of a field that it ignores to another. Storage that has both puts a `~` before the ignored one's. */
function withFreeKeys(fields: Field[], type: Class, at: Representation): Field[] {
  if (!at.keepsAll) return fields;
  const records = fieldRecordsOf(type);
  const isAdded = ({ property }: Field): boolean =>
    isAddedInStorage(records.get(property) as FieldRecord, at);
  const taken = keyTreeOf(fields.filter((field) => !isAdded(field)));
  const free = ([key = '', ...rest]: readonly string[]): string[] => [
    taken.has(key) ? `~${key}` : key,
    ...rest,
  ];
  return fields.map((field) => (isAdded(field) ? { ...field, paths: field.paths.map(free) } : field));
}

/** The class's own naming, or else that of the class it is flattened into, or else the mapper's. */
export function namingOf(
  type: Class,
  outer: NamingStrategy | undefined,
  scope: ModelScope,
): NamingStrategy | undefined {
  const { representation } = scope;
  const namings = gather(recordsOf(type), (record) => record.namings);
  const naming = applicable(namings, representation, 'api')[0] ?? outer ?? representation.naming;
  if (naming === undefined || isNamingStrategy(naming)) return naming;
  scope.fault(`@Naming takes a function or one of ${NAMING_STRATEGIES.join(', ')}.`);
  return undefined;
}

function indexesOf(type: Class): Model['indexes'] {
  const ofFields = gather([...fieldRecordsOf(type)], ([property, { indexes }]) =>
    indexes.map((options): DeclaredIndex => ({ keys: { [property]: 1 }, options })),
  );
  return [...ofFields, ...gather(recordsOf(type).reverse(), ({ indexes = [] }) => indexes)];
}

/** Settles inheritance, names, scopes and defaults for one class. No later stage reads metadata. */
export function buildModel(type: Class, node: TypeNode, placement: Placement, scope: ModelScope): Model {
  const { representation } = scope;
  const { name } = type;
  const { tags, spread } = placement;
  listModelsIn(type);
  checkDecorators(type, scope);
  checkNoModelMixin(type, scope);
  const naming = namingOf(type, spread?.naming, scope);
  const creator = creationOf(type)?.creator;
  const owner: Owner = {
    type,
    naming,
    prefix: spread?.prefix ?? '',
    omissions: omissionsOf(recordsOf(type), representation),
    through: [...(spread?.through ?? []), type],
  };
  const records = store.borrowing?.fieldRecordsOf(type, representation) ?? fieldRecordsOf(type);
  const built = Array.from(records, ([property, record]) =>
    scope.session.at(`${name}.${property}`, () => buildField(property, record, owner, scope)),
  );
  const fields = tags.reduceRight(
    (all, tag) => withTag(all, tag, scope),
    withFreeKeys(
      gather(built, (each) => each.fields),
      type,
      representation,
    ),
  );
  checkTagsAreOpen(type, tags, scope);
  checkNoSharedKeys(name, fields, scope);
  if (representation.bson) checkStorableKeys(name, fields, scope);
  const rests = built.map((each) => each.rest).filter((each) => each !== undefined);
  const sources = built.map((each) => each.source).filter((each) => each !== undefined);
  const [rest] = rests;
  const [source] = sources;
  checkOneCatchallOfEachKind(rests, sources, scope);
  if (spread) checkFlattenedHasNoCatchall(rest ?? source, scope);
  const restrictions = new WeakMap<Class, Restrictions>();
  const reservedIn = (...classes: Class[]): KeyTree =>
    (rest ?? source) ? reservedKeys(classes, representation.naming, fields.flatMap(allPaths)) : keyTreeOf([]);
  const secretNames = secretNamesOf(type, fields, naming);
  const keys = keyTreeOf(fields);
  for (const { key } of tags) if (!keys.has(key)) addPath(keys, [key], 'tolerated');
  const {
    checks,
    crossField,
    eagerChecks = [],
  } = ruleApplierOf(type)?.crossFieldRulesOf(type, node, fields, scope) ?? {};
  const model: Model = {
    name,
    type,
    creator,
    blank: creator ? undefined : blankConstructorOf(type),
    fields,
    isFlat: fields.every(({ paths }) => paths.length === 1 && paths[0]?.length === 1),
    keys,
    unknown: unknownKeyRuleOf(type, representation),
    isSpread: spread !== undefined,
    rest,
    // A fault in the source may be in a secret's value.
    source: source && { ...source, isSecret: source.isSecret || secretNames.length > 0 },
    secretNames,
    indexes: indexesOf(type),
    isCase: tags.length > 0 || recordsOf(type).some(({ subtypes }) => subtypes),
    reserved: reservedIn(type),
    restrictionsOf: (real) =>
      isModel(real)
        ? cached(restrictions, real, () => restrictionsOf(real, type, representation, reservedIn(type, real)))
        : undefined,
    nodeOf: (other) => scope.rootOf(other),
    description: ownRecord(type)?.description?.description,
    checks,
    crossField,
    eagerChecks,
    unstorable: built.find(({ unstorable }) => unstorable)?.unstorable,
    ...locksOf(type, fields, representation),
  };
  return representation.isClient
    ? clientModel(model)
    : (store.borrowing?.adapt(model, representation) ?? model);
}
