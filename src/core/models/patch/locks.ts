import { DefinitionError } from '../../issues/errors.js';
import { cached } from '../../values/cache.js';
import type { TypeNode } from '../../types/node.js';
import { peek } from '../../values/keys.js';
import { closure } from '../../values/lists.js';
import { originOf, type Permit } from '../../values/origin.js';
import { classOf, isPlainObject } from '../../values/shapes.js';
import type { Walk } from '../../walk/walk.js';
import type { Model } from '../model.js';
import { isMerged, isObjectNode } from '../object-node.js';

const NOT_REPLACED = 'cannot be replaced or removed, as a part of it is read-only';

const isShut = (lock: readonly string[], view: readonly string[]): boolean =>
  !lock.some((name) => view.includes(name));

/** Whether the property is `@ServerOnly`, or `@WritableBy` other views than these. */
export function isLocked({ locks }: Model, property: string, view: readonly string[]): boolean {
  const lock = locks?.get(property);
  return lock !== undefined && isShut(lock, view);
}

const locksWithin = new WeakMap<TypeNode, (readonly string[])[]>();

/** Whether a value of this type may hold a locked property, at any depth. What it only refers to is no part of it. */
export function holdsLocked(node: TypeNode, view: readonly string[]): boolean {
  const locks = cached(locksWithin, node, () =>
    closure([node], (each) => (each.isReference ? [] : each.children?.()))
      .filter(isObjectNode)
      .flatMap((each) => [...(each.model().locks?.values() ?? [])]),
  );
  return locks.some((lock) => isShut(lock, view));
}

const permits = new WeakMap<Model, { readonly permit?: Permit }>();

/** What an input of this model may set, if a lock or a view has a say in that. A case may stand for another that has a lock. */
export function permitOf(model: Model): Permit | undefined {
  const { permit, fields, rest, locks, isCase } = model;
  if (permit === undefined) return undefined;
  return cached(permits, model, () => {
    const holders = [...fields, ...(rest ? [rest] : [])]
      .filter(({ node }) => holdsLocked(node, permit.view))
      .map(({ property }) => property);
    return locks || isCase || holders.length + permit.view.length > 0
      ? { permit: { ...permit, holders } }
      : {};
  }).permit;
}

/** Refuses to store a locked field from a class of the client's, such as a DTO, that does not have the lock. */
export function refuseUnlocked(model: Model, value: object, view: readonly string[] = []): void {
  if (!model.locks) return;
  const { permit, patchOf, document } = originOf(value);
  const source = isPlainObject(value) ? patchOf : classOf(value);
  if (!source || source === model.type || document !== undefined) return;
  const views = [...view, ...(permit?.view ?? [])];
  const property = [...(model.restrictionsOf?.(source)?.unlocks ?? []), ...(permit?.granted ?? [])].find(
    (each) => peek(value, each) !== undefined && isLocked(model, each, views),
  );
  if (property !== undefined)
    throw new DefinitionError(
      `${source.name}.${property} may be set by a client that may not write ${model.name}.${property}. Give it the same lock, or derive the class with pickOf.`,
    );
}

/**
 * Reports a change that would replace or remove a value with a locked property in it, and tells whether it did. The
 * type alone decides, so that a refusal tells a client nothing of what is stored.
 */
export function refusesReplacing(node: TypeNode, change: unknown, walk: Walk): boolean {
  const isRefused = (change === null || !isMerged(node)) && holdsLocked(node, walk.settings.view);
  if (isRefused) walk.report('read_only', {}, NOT_REPLACED);
  return isRefused;
}
