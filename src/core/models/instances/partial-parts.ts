import { reachableWithReferents, type TypeNode } from '../../types/node.js';
import { cached } from '../../values/cache.js';
import { peek } from '../../values/keys.js';
import { originOf } from '../../values/origin.js';
import { partsOf } from '../../values/parts.js';
import { isContainer, isMap, isSet } from '../../values/shapes.js';
import type { Model } from '../model.js';
import { modelOf } from '../object-node.js';
import { ifKnownQuietly, partials } from './unknown-members.js';

/** Finds the objects in an instance that have unknown members, such as a model that was populated in part. */
export type PartialFinder = (self: object) => readonly object[];

const NONE: readonly object[] = [];
const finders = new WeakMap<Model, PartialFinder>();

const mayBePartial = (node: TypeNode): boolean =>
  reachableWithReferents(node).some((each) => each.classes?.().some((type) => partials.classes.has(type)));

/** The properties, of the model and of those in it, that lead to a class of which some instance has had unknown members. */
function holdersIn({ fields }: Model): string[] {
  const inner = fields
    .flatMap(({ node }) => reachableWithReferents(node))
    .flatMap((node) => modelOf(node)?.fields ?? []);
  const holders = [...new Set([...fields, ...inner])].filter(
    ({ node, isComputed }) => !isComputed && mayBePartial(node),
  );
  return [...new Set(holders.map(({ property }) => property))];
}

/** The finder for a model's instances. It searches only where such an object can be, which for most models is nowhere. */
export function partialFinderOf(model: Model): PartialFinder {
  return cached(finders, model, () => {
    let [count, holders]: [number, string[]] = [0, []];
    return (self) => {
      if (count !== partials.count) [count, holders] = [partials.count, holdersIn(model)];
      if (holders.length === 0) return NONE;
      const objects = new Set([self]);
      const reach = (part: unknown): unknown =>
        typeof part === 'object' && part !== null && objects.add(part);
      for (const object of objects)
        if (isContainer(object) || isMap(object) || isSet(object))
          for (const [, part] of partsOf(object)) reach(part);
        else for (const property of holders) reach(ifKnownQuietly(() => peek(object, property)));
      return [...objects].filter((object) => object !== self && originOf(object).unknown?.size);
    };
  });
}
