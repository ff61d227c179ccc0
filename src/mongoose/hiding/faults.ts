/** Finds the keys that a class means to hide or to change, and that would be sent as they are. It only ever adds a refusal. */
import mongoose, { type Schema, type SchemaDefinition } from 'mongoose';
import {
  allPaths,
  DEFAULTS,
  DefinitionError,
  fieldRecordsOf,
  isObject,
  isObjectNode,
  isPlainObject,
  isVisible,
  modelClasses,
  suggest,
  type Class,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import type { MongooseModel } from '../internals/models.js';
import type { Displaced } from '../internals/overrides.js';
import { hasPath, keysUnder } from '../internals/schemas.js';
import { membersOf, MONGOOSES_KEYS, nodesOf, secretsOf, type Keys, type Member } from './rules/members.js';
import { checksOnFirstUse, hidingClassesOf, possibleModels } from './rules/rules.js';
import { classesOf, opened, positionAt, type Position } from './rules/schema-positions.js';

/** The models that hide keys of an object: those of its field's types, and those of its own schema. */
function modelsAt(nodes: readonly TypeNode[], positions: readonly Position[]): Model[] {
  const own = positions.flatMap((each) =>
    'prefix' in each && each.prefix === '' ? hidingClassesOf(each.schema) : [],
  );
  return [...nodes, ...own.flatMap(nodesOf)].flatMap((node) => possibleModels(node, undefined, new Set()));
}

const typesOf = (models: readonly Model[]): Class[] => [...new Set(models.flatMap(({ type }) => type ?? []))];

const isNamed = ({ paths }: Member, names: readonly Keys[]): boolean =>
  paths.some((path) => names.some((name) => name.join('.') === path.join('.')));

/** The hidden properties of a class that none of these models hides. */
function unhiddenSecrets(type: Class, models: readonly Model[]): [string, Keys[]][] {
  const hiders = models.flatMap(membersOf).filter(({ mayHide }) => mayHide);
  return [...secretsOf(type)].filter(([, names]) => !hiders.some((member) => isNamed(member, names)));
}

function isNeverSent(member: Member): boolean {
  const rule = member.ruleIn(DEFAULTS.representation);
  return !isVisible(rule, rule.views);
}

/** A reference holds an id, or a document that hides by its own schema. */
const embedsObject = (position: Position): boolean =>
  'prefix' in position ||
  opened(position).length > 0 ||
  (position.instance === 'Mixed' && !position.options.ref);

/** A hidden field need not be stored, so it is a fault only where it nearly names a path that no class declares. */
function nearMisses(position: Position, models: readonly Model[]): string[] {
  if (!('prefix' in position)) return [];
  const { schema, prefix } = position;
  const members = models.flatMap(membersOf);
  const declared = new Set([
    ...MONGOOSES_KEYS,
    ...typesOf(models).flatMap((type) => [...fieldRecordsOf(type).keys()]),
    ...models.flatMap(({ fields }) => fields.flatMap(allPaths)).map(([key]) => key),
    ...members.flatMap(({ paths }) => paths).map(([key]) => key),
  ]);
  const others = keysUnder(schema, prefix).filter((key) => !declared.has(key));
  return members.flatMap(({ type, property, paths }) => {
    const names = paths.map((path) => path.join('.'));
    const isKnown = (name: string): boolean =>
      MONGOOSES_KEYS.includes(name) || hasPath(schema, prefix + name);
    if (!secretsOf(type).has(property) || names.some(isKnown)) return [];
    const meant = names.map((name) => suggest(name, others)).find(Boolean);
    return meant
      ? `${type.name}.${property}: hides no path of the schema, and "${meant}" would be sent. Give the field that name, or declare ${meant} on the class with @Field() if it is meant to be sent.`
      : [];
  });
}

/** @param emitted - The classes that the compiler gave the property that holds the object. */
function leaksAt(
  position: Position,
  models: readonly Model[],
  emitted: readonly Class[],
  open: readonly Position[],
): string[] {
  const members = models.flatMap(membersOf);
  const owners = [...new Set([...typesOf(models), ...emitted])];
  const keys = 'prefix' in position ? keysUnder(position.schema, position.prefix) : [];
  const below = keys.flatMap((key) => {
    const said = members.filter((member) => isNamed(member, [[key]]));
    const value = positionAt(position, key);
    if (!value || open.includes(value) || !embedsObject(value) || said.some(isNeverSent)) return [];
    const positions = opened(value);
    const inner = modelsAt(
      said.flatMap(({ nodes }) => nodes),
      positions,
    );
    const held = owners.flatMap((owner) => {
      const type: unknown = Reflect.getMetadata('design:type', owner.prototype as object, key);
      return typeof type === 'function' ? [{ owner, type }] : [];
    });
    const faults = held.flatMap(({ owner, type }) =>
      unhiddenSecrets(type, inner).map(
        ([property]) =>
          `${owner.name}.${key}: would send ${type.name}.${property}, which that class hides. Add @Field(${type.name}) to it and to each property that leads to it, or first give its schema hiddenBy(${type.name}).`,
      ),
    );
    const types = held.map(({ type }) => type);
    return [...faults, ...positions.flatMap((each) => leaksAt(each, inner, types, [...open, value]))];
  });
  return [...nearMisses(position, models), ...below];
}

/** The `@Output` of each field that the schema has a path for. */
function outputFaults(node: TypeNode, positions: readonly Position[], open: readonly TypeNode[]): string[] {
  if (open.includes(node) || node.isReference || positions.length === 0) return [];
  const way = [...open, node];
  const along = (from: readonly Position[], key: string): Position[] =>
    from.flatMap(opened).flatMap((position) => positionAt(position, key) ?? []);
  if (!isObjectNode(node)) {
    const inner = node.isDictionary ? along(positions, '$*') : positions;
    return (node.children?.() ?? []).flatMap((child) => outputFaults(child, inner, way));
  }
  return membersOf(node.model()).flatMap((member) => {
    const rule = member.ruleIn(DEFAULTS.representation);
    const inner = member.paths.flatMap((path) => path.reduce<readonly Position[]>(along, positions));
    if (!isVisible(rule, rule.views) || inner.length === 0) return [];
    if (!rule.hooks?.output) return member.nodes.flatMap((each) => outputFaults(each, inner, way));
    return `${member.type.name}.${member.property}: has an @Output, which hiddenBy does not run, as it only takes keys away. Make it a getter or a transform of the schema, or use mappedBy.`;
  });
}

/** Why `hiddenBy(type)` cannot do for this schema what the classes say, each with its fix. */
export function hidingFaults(schema: Schema, type: Class): string[] {
  const [root, nodes] = [{ schema, prefix: '' }, nodesOf(type)];
  const outputs = nodes.flatMap((node) => outputFaults(node, [root], []));
  return [...new Set([...outputs, ...leaksAt(root, modelsAt(nodes, [root]), [], [])])];
}

/** The keys of a discriminator with no class of its own that a loaded subclass of the base's class hides. */
function discriminatorFaults(base: Schema, schema: Schema, name: string): string[] {
  const parents = classesOf(base);
  if (classesOf(schema).some((type) => !parents.includes(type))) return [];
  const models = modelsAt(parents.flatMap(nodesOf), []);
  const isOwnPath = (path: Keys): boolean =>
    hasPath(schema, path.join('.')) && !hasPath(base, path.join('.'));
  return modelClasses()
    .filter((type) => parents.some((parent) => type.prototype instanceof parent))
    .flatMap((type) =>
      unhiddenSecrets(type, models)
        .filter(([, names]) => names.some(isOwnPath))
        .map(
          ([property]) =>
            `The discriminator ${name} would send ${type.name}.${property}, which that class hides. Give its schema hiddenBy with its own class, or list ${type.name} in @Subtypes on the base's class.`,
        ),
    );
}

/** Stands in front of `Model.discriminator`, and refuses a schema that would send what a subclass hides. */
export function checkDiscriminator(
  this: MongooseModel | undefined,
  displaced: Displaced,
  ...args: unknown[]
): unknown {
  const [[name, given], base] = [args, this?.schema];
  if (!base || !isObject(given) || classesOf(base).length === 0) return displaced(...args);
  const schema = (isPlainObject(given)
    ? new mongoose.Schema(given as SchemaDefinition)
    : given) as unknown as Schema;
  const check = (): void => {
    const faults = discriminatorFaults(base, schema, typeof name === 'function' ? name.name : String(name));
    if (faults.length > 0) throw new DefinitionError(faults);
  };
  check();
  const model = displaced(...args) as MongooseModel;
  // The subclass may be loaded only after the model is made.
  checksOnFirstUse.set(model.schema, check);
  return model;
}
