import { formatPath } from '../issues/format-path.js';
import { suggest } from '../issues/suggest.js';
import { ownRecord } from '../metadata/store.js';
import { blankConstructorOf } from '../models/instantiate.js';
import { addPath, keyTreeOf, type KeyTree } from '../models/key-tree.js';
import {
  allPaths,
  plainField,
  type EagerCheck,
  type Field,
  type Model,
  type Restrictions,
} from '../models/model.js';
import { DEFAULTS } from '../options/defaults.js';
import { isNamingStrategy, NAMING_STRATEGIES } from '../options/naming.js';
import { lenient } from '../rules/condition.js';
import { RuleSet } from '../rules/rule-set.js';
import { enumNode } from '../types/enum.js';
import type { CaseTag, TypeNode } from '../types/node.js';
import { cached } from '../values/cache.js';
import type { Class } from '../values/shapes.js';
import { isWellFormed, quote } from '../values/text.js';
import { Decoder } from '../walk/decoder.js';
import { FAIL } from '../walk/fail.js';
import { buildField, type Owner } from './build-field.js';
import { creationOf } from './creators.js';
import { extendsMappedType, MAPPED_TYPE_FAULT, withNestOptional } from './foreign-decorators.js';
import type { ModelScope, Placement } from './model-scope.js';
import { fieldRecordsOf, isModel, kinOf, recordsOf } from './read-metadata.js';
import { applicable } from './representation.js';
import { reservedKeys } from './reserved-keys.js';
import { restrictionsOf, secretNamesOf } from './restrictions.js';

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

function checkNoSharedKeys(name: string, fields: readonly Field[], scope: ModelScope): void {
  const owners = new Map<string, { readonly field: Field; readonly isParent: boolean }>();
  for (const field of fields) {
    for (const path of allPaths(field)) {
      for (let length = 1; length <= path.length; length++) {
        const isParent = length < path.length;
        const id = JSON.stringify(path.slice(0, length));
        const other = owners.get(id);
        if (other && other.field.property !== field.property && !(other.isParent && isParent)) {
          const key = formatPath(path.slice(0, length));
          scope.at(`${name}.${field.property}`, () =>
            scope.fault(`shares the key ${key} with ${other.field.property}. Rename one of them.`),
          );
        }
        owners.set(id, { field, isParent });
      }
    }
  }
}

/** BSON would change half a surrogate pair in a key, and the field could not be read back. */
function checkStorableKeys(name: string, fields: readonly Field[], scope: ModelScope): void {
  for (const { property, paths } of fields) {
    const key = paths[0]?.find((each) => !isWellFormed(each));
    if (key !== undefined)
      scope.at(`${name}.${property}`, () =>
        scope.fault(`BSON cannot hold the key ${JSON.stringify(key)}. Give it a @Rename for 'mongo'.`),
      );
  }
}

function checkDecorators(type: Class, scope: ModelScope): void {
  for (const fault of recordsOf(type).flatMap(({ faults }) => faults)) scope.fault(fault);
  if (extendsMappedType(type)) scope.fault(MAPPED_TYPE_FAULT);
  for (const property of withNestOptional(type)) {
    scope.at(`${type.name}.${property}`, () =>
      scope.fault(
        'has the Optional of @nestjs/common, which is for injection. Import Optional from strict-mapper.',
      ),
    );
  }
}

/** The checks that name their fields. Those of a class that this one was derived from may name one that it lacks. */
function eagerChecksOf(type: Class, node: TypeNode, scope: ModelScope): EagerCheck[] {
  const known = kinOf(type).flatMap((each) => [...fieldRecordsOf(each).keys()]);
  const checks = recordsOf(type)
    .reverse()
    .flatMap((record) => record.checks);
  return checks.flatMap((check) => {
    const { needs } = check;
    for (const property of needs?.filter((each) => !known.includes(each)) ?? []) {
      const near = suggest(property, known);
      scope.fault(
        `a @${check.label} needs ${quote(property)}, which is no field. ${near ? `Did you mean "${near}"?` : 'Name properties, not keys.'}`,
      );
    }
    return needs && scope.representation.constraints
      ? [{ needs, rules: new RuleSet([lenient(check)], node, true) }]
      : [];
  });
}

/** Settles inheritance, names, scopes and defaults for one class. No later stage reads metadata. */
export function buildModel(
  type: Class,
  node: TypeNode,
  placement: Placement,
  scope: ModelScope,
  flatten: (node: TypeNode, spread: NonNullable<Placement['spread']>) => TypeNode,
): Model {
  const { representation } = scope;
  const { name } = type;
  const { tags, spread } = placement;
  const records = recordsOf(type);
  checkDecorators(type, scope);
  let naming =
    applicable(
      records.flatMap(({ namings }) => namings),
      representation,
      'api',
    )[0] ??
    spread?.naming ??
    representation.naming;
  if (naming !== undefined && !isNamingStrategy(naming)) {
    scope.fault(`@Naming takes a function or one of ${NAMING_STRATEGIES.join(', ')}.`);
    naming = undefined;
  }
  const creator = creationOf(type)?.creator;
  const owner: Owner = {
    type,
    naming,
    prefix: spread?.prefix ?? '',
    flatten: (node, prefix) => flatten(node, { prefix, naming, through: [...(spread?.through ?? []), type] }),
  };
  const built = [...fieldRecordsOf(type)].map(([property, record]) =>
    scope.at(`${name}.${property}`, () => buildField(property, record, owner, scope)),
  );
  const fields = tags.reduceRight(
    (all, tag) => withTag(all, tag, scope),
    built.flatMap((each) => each.fields),
  );
  checkNoSharedKeys(name, fields, scope);
  if (representation.bson) checkStorableKeys(name, fields, scope);
  const [rest, ...moreRests] = built.flatMap((each) => each.rest ?? []);
  const [source, ...moreSources] = built.flatMap((each) => each.source ?? []);
  if (moreRests.length + moreSources.length > 0)
    scope.fault('can have only one @Rest and one @Source. Remove the other, or scope them with { in }.');
  if (spread && (rest ?? source))
    scope.fault('has @Rest or @Source, so it cannot be flattened. Move that property to the outer class.');
  const restrictions = new WeakMap<Class, Restrictions>();
  const reservedIn = (...classes: Class[]): KeyTree =>
    (rest ?? source) ? reservedKeys(classes, representation.naming, fields.flatMap(allPaths)) : keyTreeOf([]);
  const secretNames = secretNamesOf(type, fields, naming);
  const keys = keyTreeOf(fields);
  for (const { key } of tags) if (!keys.has(key)) addPath(keys, [key], 'tolerated');
  return {
    name,
    type,
    creator,
    blank: creator ? undefined : blankConstructorOf(type),
    fields,
    isFlat: fields.every(({ paths }) => paths.length === 1 && paths[0]?.length === 1),
    keys,
    unknown: applicable(
      records.flatMap(({ unknown }) => unknown),
      representation,
      'api',
    )[0],
    isSpread: spread !== undefined,
    rest,
    // A fault in the source may be in a secret's value.
    source: source && { ...source, isSecret: source.isSecret || secretNames.length > 0 },
    secretNames,
    indexes: [
      ...[...fieldRecordsOf(type)].flatMap(([property, { indexes }]) =>
        indexes.map((options) => ({ keys: { [property]: 1 as const }, options })),
      ),
      ...records.toReversed().flatMap(({ indexes = [] }) => indexes),
    ],
    isCase: tags.length > 0 || records.some(({ subtypes }) => subtypes),
    reserved: reservedIn(type),
    restrictionsOf: (real) =>
      isModel(real)
        ? cached(restrictions, real, () => restrictionsOf(real, type, representation, reservedIn(type, real)))
        : undefined,
    description: ownRecord(type)?.description?.description,
    hasConditions: fields.some(({ conditions }) => conditions),
    eagerChecks: eagerChecksOf(type, node, scope),
    unstorable: built.find(({ unstorable }) => unstorable)?.unstorable,
  };
}
