/** What an update must leave alone when its values are a client's. The Mongo helpers and Mongoose both ask here. */
import {
  coreOf,
  DefinitionError,
  holdsLocked,
  isFromStorage,
  isList,
  isLocked,
  isUnsent,
  modelClassOf,
  modelOf,
  originOf,
  permitOfView,
  shapeOf,
  shapeOfValue,
  type Model,
  type Permit,
  type TypeNode,
} from '../../core/internal.js';

/**
 * What a client could set in this object. Undefined where it is the server's own. An instance of another class than the
 * stored one, such as a DTO, counts as a client's, and so does a patch, or any part of a client's object.
 *
 * @param outer - The permit of the object that holds it.
 */
export function permitFor(value: unknown, model: Model | undefined, outer?: Permit): Permit | undefined {
  const { permit, patchOf } = originOf(value);
  if (permit || isFromStorage(value)) return permit;
  const isForeign = model?.type && modelClassOf(value) && !(value instanceof model.type);
  return outer || isForeign || patchOf ? permitOfView(outer?.view ?? []) : undefined;
}

/**
 * Whether a locked property, or one that holds a lock and was not sent, has only what its absence from the client's
 * input gave it.
 */
export function leavesLocked(
  model: Model,
  property: string,
  { instance, permit }: { readonly instance: object; readonly permit: Permit | undefined },
  value: unknown,
  isAtDefault: () => boolean,
): boolean {
  if (permit === undefined) return false;
  const isShut = permit.locked.includes(property) || isLocked(model, property, permit.view);
  if (!isShut && !permit.holders.includes(property)) return false;
  if (value === undefined) return true;
  // What the object's class does not declare has been assigned by the server.
  const isDeclared = shapeOfValue(instance, shapeOf)?.stored.includes(property) === true;
  return (
    (originOf(instance).sent?.has(property) === true || (isShut && isDeclared)) &&
    isUnsent(instance, property, isAtDefault)
  );
}

/**
 * Whether writing a client's value whole could change a locked field inside it. The stored class may have the lock, or
 * the class that the value was read as.
 *
 * @param holder - The permit of the object that has the value, and the property that it is under.
 */
export function endangersLocked(
  node: TypeNode,
  value: unknown,
  holder?: { readonly permit: Permit | undefined; readonly property: string },
): boolean {
  const permit = permitFor(value, modelOf(node), holder?.permit);
  if (permit === undefined) return false;
  const isHolder = holder?.permit?.holders.includes(holder.property) === true;
  return isHolder || permit.locked.length + permit.holders.length > 0 || holdsLocked(node, permit.view);
}

/** As {@link endangersLocked}, for what the app itself puts at a path. A list of nothing but a client's objects is the client's. */
export const setsLocked: typeof endangersLocked = (node, value, holder) => {
  const { item } = coreOf(node);
  const isClients = (each: unknown): boolean =>
    item !== undefined && originOf(each).permit !== undefined && endangersLocked(item, each);
  return (
    endangersLocked(node, value, holder) || (isList(value) && value.length > 0 && value.every(isClients))
  );
};

/** The error for a write that cannot keep the locked fields inside `place`. */
export function wholeWriteError(place: string): DefinitionError {
  return new DefinitionError(
    `${place} would be replaced whole by a client's input, and holds a field that the client may not write. Read the input with t.patch and apply that, or give a list's items a route of their own.`,
  );
}
