/** Follows the classes, the schema and the source side by side, from a document down to any value in it. */
import type { Schema } from 'mongoose';
import {
  coreOf,
  isObjectNode,
  processWide,
  type Audience,
  type Class,
  type Model,
  type TypeNode,
} from '../../../core/internal.js';
import { bindingOf } from '../../binding/binding.js';
import { isDocument, schemaOf } from '../../internals/private-members.js';
import { synonymsOf } from '../../internals/schemas.js';
import { isHidden, type Subject } from './is-hidden.js';
import { membersOf, nodesOf, type Keys } from './members.js';
import { casesOf, classesOf, opened, positionAt, type Position } from './schema-positions.js';
import { fetchesFor, partOf, populatedVirtualsOf, type Fetches } from './sources.js';

/** What is known of a value. A list has the place of its items. */
export interface Place {
  readonly source: unknown;
  readonly nodes: readonly TypeNode[];
  readonly positions: readonly Position[];
  /** What the objects around it say of its keys. */
  readonly claims: readonly Claim[];
  readonly fetches: Fetches | undefined;
}

/** What is said of the value at a path. */
export interface Claim {
  /** Empty for any key that is not in `allBut`. */
  readonly path: Keys;
  readonly allBut?: ReadonlySet<string> | undefined;
  readonly hides?: ((audience: Audience) => boolean) | undefined;
  /** The class that hides it. */
  readonly by?: Class;
  place(): Place;
}

/** An object, with all that is said of its keys. */
export interface Scope extends Place {
  /** The types of its values, if it is a dictionary. */
  readonly nodes: readonly TypeNode[];
}

/** The place of a value of which nothing is known. */
export const NOWHERE: Place = { source: undefined, nodes: [], positions: [], claims: [], fetches: undefined };

/** Whether no class and no schema speaks of the value. */
export function isNowhere({ nodes, positions, claims }: Place): boolean {
  return nodes.length + claims.length === 0 && positions.every((position) => opened(position).length === 0);
}

const union = <T>(first: readonly T[], second: readonly T[]): readonly T[] =>
  second.length === 0 ? first : first.length === 0 ? second : [...new Set([...first, ...second])];

/** All that two places say of one value. */
export function joined(first: Place, second: Place): Place {
  const [one, other] = [first.fetches, second.fetches];
  return {
    source: first.source ?? second.source,
    nodes: union(first.nodes, second.nodes),
    positions: union(first.positions, second.positions),
    claims: union(first.claims, second.claims),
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

function claimsOf(models: Iterable<Model>, subject: Subject): Claim[] {
  const heard = new Set<Class | undefined>();
  return [...models].flatMap((model) => {
    // Each class comes as storage and as the API see it, and hides the same in both.
    const isFirst = heard.size < heard.add(model.type).size;
    return membersOf(model).flatMap((member): Claim[] => {
      const { nodes, allBut, type: by } = member;
      const hides =
        isFirst && member.mayHide ? (audience: Audience) => isHidden(member, subject, audience) : undefined;
      const claims = member.paths.map((path): Claim => ({
        path,
        hides,
        by,
        place: () => ({ ...NOWHERE, nodes }),
      }));
      const items = (): Place => ({ ...NOWHERE, nodes: nodes.flatMap(({ item }) => item ?? []) });
      return allBut ? [...claims, { path: [], allBut, hides, by, place: items }] : claims;
    });
  });
}

/** Gives each name of a path all that is said of its other names. */
function synonymClaims(scope: Scope, schema: Schema): Claim[] {
  const said = new Set(scope.claims.map(({ path }) => path[0]));
  return synonymsOf(schema).flatMap((names) => {
    if (names.join() === '_id,id' && !said.has('_id')) return [];
    const paths = names.map((name) => name.split('.'));
    // A class may hide `id` only to drop Mongoose's copy of `_id`.
    const named = names[0] === '_id' ? paths.filter((path) => path.join() !== 'id') : paths;
    return paths.map((path): Claim => {
      const others = named.filter((other) => other !== path);
      return {
        path,
        hides: (audience) => others.some((other) => hidesPath(scope, other, audience)),
        place: () => others.map((other) => placeAlong(scope, other)).reduce(joined, NOWHERE),
      };
    });
  });
}

function positionsOf({ source, positions }: Place, fetches: Fetches | undefined): Position[] {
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

/** The classes that speak for a schema's documents. */
export function speakersFor(schema: Schema): readonly Class[] {
  const [own, tied] = [classesOf(schema), bindingOf(schema)?.type];
  return tied ? [tied] : own;
}

/** For a schema, a check that must pass before the first of its documents is filtered. */
export const checksOnFirstUse: WeakMap<Schema, () => void> = processWide(
  'hidden-by.checks.1',
  () => new WeakMap(),
);

/** The scope of the object at a place. */
export function enter(place: Place): Scope {
  const { source } = place;
  const fetches = isDocument(source) && !source.$isSubdocument ? fetchesFor(source) : place.fetches;
  const positions = positionsOf(place, fetches);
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
  const items = new Set<TypeNode>();
  const nodes = union(place.nodes, schemas.flatMap(speakersFor).flatMap(nodesOf));
  const models = new Set(nodes.flatMap((node) => possibleModels(node, source, items)));
  const virtuals = Object.entries(isDocument(source) ? populatedVirtualsOf(source) : {}).map(
    ([path, value]): Claim => ({ path: path.split('.'), place: () => ({ ...NOWHERE, source: value }) }),
  );
  const claims = [...place.claims, ...claimsOf(models, { source, fetches, pathFor }), ...virtuals];
  const scope: Scope = { source, nodes: [...items], positions, claims, fetches };
  return { ...scope, claims: [...claims, ...schemas.flatMap((schema) => synonymClaims(scope, schema))] };
}

const endsAt = ({ path, allBut }: Claim, key: string): boolean =>
  allBut ? !allBut.has(key) : path.length === 1 && path[0] === key;

/** @param except - A class whose word does not count. */
export function hidesKey({ claims }: Scope, key: string, audience: Audience, except?: Class): boolean {
  return claims.some(
    (claim) => endsAt(claim, key) && !(except && claim.by === except) && claim.hides?.(audience),
  );
}

/** The place of the value under a key. */
export function placeAt({ source, nodes, positions, claims, fetches }: Scope, key: string): Place {
  const own: Place = {
    source: partOf(source, key),
    nodes,
    positions: positions.flatMap((position) => positionAt(position, key) ?? []),
    claims: claims
      .filter(({ path }) => path.length > 1 && path[0] === key)
      .map((claim) => ({ ...claim, path: claim.path.slice(1) })),
    fetches: fetches && ((path) => fetches(`${key}.${path}`)),
  };
  return claims.reduce((place, claim) => (endsAt(claim, key) ? joined(place, claim.place()) : place), own);
}

/** The place of the value at a path that has no list index in it. */
export function placeAlong(scope: Scope, [key = '', ...rest]: Keys): Place {
  const place = placeAt(scope, key);
  return rest.length === 0 ? place : placeAlong(enter(place), rest);
}

function hidesPath(scope: Scope, [key = '', ...rest]: Keys, audience: Audience): boolean {
  return (
    hidesKey(scope, key, audience) ||
    (rest.length > 0 && hidesPath(enter(placeAt(scope, key)), rest, audience))
  );
}
