/** Follows the classes, the schema and the source side by side, from a document down to any value in it. */
import type { Schema } from 'mongoose';
import {
  cached,
  coreOf,
  isObjectNode,
  processWide,
  UNKNOWN,
  type Audience,
  type Class,
  type Model,
  type TypeNode,
} from '../../../core/internal.js';
import { bindingOf } from '../../binding/binding.js';
import { findStored } from '../../binding/paths.js';
import { stampedKeys } from '../../binding/timestamps.js';
import { isDocument, populatedVirtualsOf, schemaOf } from '../../internals/documents.js';
import { fetchesFor, type Fetches } from '../../internals/projections.js';
import { keysUnder, mongooseKeysOf, synonymsOf, typeAt } from '../../internals/schemas.js';
import { guardsFormerForms, isInTodaysForm } from './former-forms.js';
import { isHidden, type Subject } from './is-hidden.js';
import { holdsModel, membersOf, nodesOf, storedNodesOf, type Keys, type Member } from './members.js';
import { casesOf, classesOf, opened, positionAt, type Position } from './schema-positions.js';
import { partOf } from './sources.js';

/** What decides which keys of a value are hidden: its source, its types and its schema. A list has the rules of its items. */
export interface ValueRules {
  readonly source: unknown;
  readonly nodes: readonly TypeNode[];
  readonly positions: readonly Position[];
  /** The rules for its keys that come from the objects around it. */
  readonly keyRules: readonly KeyRule[];
  readonly fetches: Fetches | undefined;
  /** The members with former types whose value it is. */
  readonly retyped?: readonly Member[] | undefined;
}

/** Whether the value at a path is hidden, and the rules for what is inside it. */
export interface KeyRule {
  /** Empty for any key that is not in `allBut`. */
  readonly path: Keys;
  readonly allBut?: ReadonlySet<string> | undefined;
  readonly hides?: ((audience: Audience) => boolean) | undefined;
  /** The class that hides it. */
  readonly by?: Class;
  rules(): ValueRules;
}

/** The rules of an object, with those of its own classes and aliases among the `keyRules`. Its `nodes` are a dictionary's values. */
export type ObjectRules = ValueRules;

/** The rules of a value of which nothing is known. */
export const NO_RULES: ValueRules = {
  source: undefined,
  nodes: [],
  positions: [],
  keyRules: [],
  fetches: undefined,
};

/** Whether no class and no schema describes the value. */
export function hasNoRules({ nodes, positions, keyRules }: ValueRules): boolean {
  return nodes.length + keyRules.length === 0 && positions.every((position) => opened(position).length === 0);
}

const union = <T>(first: readonly T[], second: readonly T[]): readonly T[] =>
  second.length === 0 ? first : first.length === 0 ? second : [...new Set([...first, ...second])];

/** Two sets of rules for one value, as one. A key that either hides is hidden. */
export function joined(first: ValueRules, second: ValueRules): ValueRules {
  const [one, other] = [first.fetches, second.fetches];
  return {
    source: first.source ?? second.source,
    nodes: union(first.nodes, second.nodes),
    positions: union(first.positions, second.positions),
    keyRules: union(first.keyRules, second.keyRules),
    retyped:
      first.retyped && second.retyped
        ? union(first.retyped, second.retyped)
        : (first.retyped ?? second.retyped),
    fetches: one && other ? (path) => one(path) && other(path) : (one ?? other),
  };
}

const isNamedBy = (source: unknown, { fields }: Model): boolean =>
  fields.some(({ tagNames }) => tagNames) &&
  fields.every(
    ({ tagNames, paths }) => tagNames?.includes(paths[0]?.reduce(partOf, source) as string) ?? true,
  );

/** The models that an object may be. Where no tag tells, it is held to them all. */
export function possibleModels(
  given: TypeNode,
  source: unknown,
  items: Set<TypeNode>,
  open: readonly TypeNode[] = [],
): Model[] {
  const node = coreOf(given);
  if (isObjectNode(node)) return [node.model()];
  const children = open.includes(node) ? [] : (node.children?.() ?? []);
  if (node.isDictionary && node.item) {
    items.add(node.item);
    return [];
  }
  if (node.wrapsCase) for (const child of children) items.add(child);
  const models = children.flatMap((child) => possibleModels(child, source, items, [...open, node]));
  const named = node.wrapsCase === false ? models.filter((model) => isNamedBy(source, model)) : [];
  return named.length > 0 ? named : models;
}

function keyRulesOf(models: Iterable<Model>, subject: Subject): KeyRule[] {
  const seen = new Set<Model | undefined>();
  return [...models].flatMap((model) => {
    // Each class comes as storage and as the API see it, and hides the same in both.
    const isFirst = seen.size < seen.add(membersOf(model)[0]?.model).size;
    return membersOf(model).flatMap((member): KeyRule[] => {
      const { nodes, allBut, type: by } = member;
      const hides =
        isFirst && (member.mayHide || guardsFormerForms(member))
          ? (audience: Audience) => isHidden(member, subject, audience)
          : undefined;
      const formerly = member.stored?.formerly;
      // An old object that today's model accepts still has the keys that its former model hides.
      const rules = (): ValueRules =>
        formerly
          ? { ...NO_RULES, nodes: [...nodes, ...formerly.filter(holdsModel)], retyped: [member] }
          : { ...NO_RULES, nodes };
      const keyRules = member.paths.map((path): KeyRule => ({ path, hides, by, rules }));
      const items = (): ValueRules => ({ ...NO_RULES, nodes: nodes.flatMap(({ item }) => item ?? []) });
      return allBut ? [...keyRules, { path: [], allBut, hides, by, rules: items }] : keyRules;
    });
  });
}

/** Gives each name of a path the rules of its other names. */
function aliasRules(scope: ObjectRules, schema: Schema): KeyRule[] {
  const said = new Set(scope.keyRules.map(({ path }) => path[0]));
  return synonymsOf(schema).flatMap((names) => {
    if (names.join() === '_id,id' && !said.has('_id')) return [];
    const paths = names.map((name) => name.split('.'));
    // A class may hide `id` only to drop Mongoose's copy of `_id`.
    const named = names[0] === '_id' ? paths.filter((path) => path.join() !== 'id') : paths;
    return paths.map((path): KeyRule => {
      const others = named.filter((other) => other !== path);
      return {
        path,
        hides: (audience) => others.some((other) => hidesPath(scope, other, audience)),
        rules: () => others.map((other) => rulesAlong(scope, other)).reduce(joined, NO_RULES),
      };
    });
  });
}

const undeclared = new WeakMap<Schema, readonly KeyRule[]>();

/** A mapped schema never sends a path that its model lacks. The keys that Mongoose itself keeps up are no secret. */
function undeclaredRules(schema: Schema): readonly KeyRule[] {
  return cached(undeclared, schema, () => {
    const node = bindingOf(schema)?.node;
    const own = [...mongooseKeysOf(schema), ...stampedKeys(schema.get('timestamps'))];
    const keys = node ? keysUnder(schema).filter((key) => !own.includes(key) && !findStored(node, key)) : [];
    return keys.map((key) => ({ path: [key], hides: () => true, rules: () => NO_RULES }));
  });
}

function positionsOf({ source, positions }: ValueRules, fetches: Fetches | undefined): Position[] {
  const read = (key: string): unknown => (typeof source === 'symbol' ? undefined : partOf(source, key));
  const isKnown = (key: string): boolean => typeof source !== 'symbol' && (fetches?.(key) ?? true);
  // A document that was read without its discriminator key is of the base's class, whatever keys it holds.
  const given = isDocument(source) ? [{ schema: schemaOf(source), prefix: '' }] : positions;
  return given
    .flatMap(opened)
    .flatMap((position): Position[] =>
      'prefix' in position && position.prefix === ''
        ? casesOf(position.schema, read, isKnown).map((schema) => ({ schema, prefix: '' }))
        : [position],
    );
}

/** The classes that hide keys of a schema's documents: its model, or those given to `hiddenBy`. */
export function hidingClassesOf(schema: Schema): readonly Class[] {
  const [own, mapped] = [classesOf(schema), bindingOf(schema)?.type];
  return mapped ? [mapped] : own;
}

/** For a schema, a check that must pass before the first of its documents is filtered. */
export const checksOnFirstUse: WeakMap<Schema, () => void> = processWide(
  'hidden-by.checks.1',
  () => new WeakMap(),
);

/** Whether a value is not in today's form, where that or a former one hides anything. */
export function isHiddenForm({ retyped, fetches }: ValueRules, value: unknown): boolean {
  return (
    retyped?.some((each) => guardsFormerForms(each) && !isInTodaysForm(each, retyped, value, fetches)) ===
    true
  );
}

const EVERY_KEY: KeyRule = { path: [], allBut: new Set(), hides: () => true, rules: () => NO_RULES };

/** Adds the rules of an object's own classes and schemas, so that its keys can be asked about. */
export function enterObject(rules: ValueRules): ObjectRules {
  const { source } = rules;
  const fetches = isDocument(source) && !source.$isSubdocument ? fetchesFor(source) : rules.fetches;
  const positions = positionsOf(rules, fetches);
  const keyed = positions.filter((position) => 'prefix' in position);
  const schemas = [...new Set(keyed.filter(({ prefix }) => prefix === '').map(({ schema }) => schema))];
  for (const schema of schemas) {
    checksOnFirstUse.get(schema)?.();
    checksOnFirstUse.delete(schema);
  }
  const pathFor = (name: string): string => {
    for (const { schema, prefix } of keyed) {
      const path = synonymsOf(schema).find((names) => names.includes(prefix + name))?.[0];
      if (path?.startsWith(prefix)) return path.slice(prefix.length);
    }
    return name;
  };
  const isPath = (path: string): boolean => keyed.some(({ schema, prefix }) => typeAt(schema, prefix + path));
  const keys = (): string[] =>
    keyed
      .flatMap(({ schema, prefix }) =>
        Object.keys(schema.paths).flatMap((path) =>
          path.startsWith(prefix) ? path.slice(prefix.length).split('.', 1) : [],
        ),
      )
      .filter((key) => key !== '_id' && key !== '__v');
  const items = new Set<TypeNode>();
  const nodes = union(rules.nodes, [
    ...schemas.flatMap(storedNodesOf),
    ...schemas.flatMap(hidingClassesOf).flatMap(nodesOf),
  ]);
  const models = new Set(nodes.flatMap((node) => possibleModels(node, source, items)));
  const virtuals = Object.entries(isDocument(source) ? populatedVirtualsOf(source) : {}).map(
    ([path, value]): KeyRule => ({ path: path.split('.'), rules: () => ({ ...NO_RULES, source: value }) }),
  );
  const keyRules = [
    ...rules.keyRules,
    ...keyRulesOf(models, { source, fetches, pathFor, isPath, keys }),
    ...virtuals,
    ...schemas.flatMap(undeclaredRules),
    ...(source !== UNKNOWN && isHiddenForm(rules, source) ? [EVERY_KEY] : []),
  ];
  const scope: ObjectRules = { source, nodes: [...items], positions, keyRules, fetches };
  return { ...scope, keyRules: [...keyRules, ...schemas.flatMap((schema) => aliasRules(scope, schema))] };
}

const endsAt = ({ path, allBut }: KeyRule, key: string): boolean =>
  allBut ? !allBut.has(key) : path.length === 1 && path[0] === key;

/** @param except - The classes whose rules do not count. */
export function hidesKey(
  scope: ObjectRules,
  key: string,
  audience: Audience,
  except?: readonly Class[],
): boolean {
  return scope.keyRules.some(
    (rule) => endsAt(rule, key) && !(rule.by && except?.includes(rule.by)) && rule.hides?.(audience),
  );
}

/** As {@link hidesKey}, for a key that is about to be sent with this value, which may be hidden for its form. */
export function hidesEntry(
  scope: ObjectRules,
  key: string,
  value: unknown,
  audience: Audience,
  except?: readonly Class[],
): boolean {
  if (hidesKey(scope, key, audience, except)) return true;
  if (!scope.keyRules.some((rule) => endsAt(rule, key) && rule.rules().retyped)) return false;
  const rules = rulesAt(scope, key);
  return isHiddenForm(rules, rules.source === UNKNOWN ? value : (rules.source ?? value));
}

/** The rules of the value under a key. */
export function rulesAt(
  { source, nodes, positions, keyRules, fetches }: ObjectRules,
  key: string,
): ValueRules {
  const own: ValueRules = {
    source: partOf(source, key),
    nodes,
    positions: positions.flatMap((position) => positionAt(position, key) ?? []),
    keyRules: keyRules
      .filter(({ path }) => path.length > 1 && path[0] === key)
      .map((rule) => ({ ...rule, path: rule.path.slice(1) })),
    fetches: fetches && ((path) => fetches(`${key}.${path}`)),
  };
  return keyRules.reduce((rules, rule) => (endsAt(rule, key) ? joined(rules, rule.rules()) : rules), own);
}

/** The rules of the value at a path that has no list index in it. */
export function rulesAlong(scope: ObjectRules, [key = '', ...rest]: Keys): ValueRules {
  const rules = rulesAt(scope, key);
  return rest.length === 0 ? rules : rulesAlong(enterObject(rules), rest);
}

function hidesPath(scope: ObjectRules, [key = '', ...rest]: Keys, audience: Audience): boolean {
  return (
    hidesKey(scope, key, audience) ||
    (rest.length > 0 && hidesPath(enterObject(rulesAt(scope, key)), rest, audience))
  );
}
