/** What an update must leave alone when its values are a client's. The Mongo helpers and Mongoose both ask here. */
import {
  DefinitionError,
  holdsLocked,
  isFromStorage,
  isLocked,
  isUnsent,
  modelClassOf,
  modelOf,
  originOf,
  type Model,
  type Permit,
  type TypeNode,
} from '../../core/internal.js';

/** The permit of an object that has no note of its own. */
export const permitOfView = (view: readonly string[]): Permit => ({
  view,
  granted: [],
  locked: [],
  holders: [],
});

/**
 * What a client could set in this object. Undefined where it is the server's own. An instance of another class than the
 * stored one, such as a DTO, counts as a client's, and so does any part of a client's object.
 *
 * @param outer - The permit of the object that holds it.
 */
export function permitFor(value: unknown, model: Model | undefined, outer?: Permit): Permit | undefined {
  const { permit } = originOf(value);
  if (permit || isFromStorage(value)) return permit;
  const isForeign = model?.type && modelClassOf(value) && !(value instanceof model.type);
  return outer || isForeign ? permitOfView(outer?.view ?? []) : undefined;
}

/** Whether the client could not set this property, and the server has not given it a value since. */
export function leavesLocked(
  model: Model,
  property: string,
  { instance, permit }: { readonly instance: object; readonly permit: Permit | undefined },
  value: unknown,
  isAtDefault: () => boolean,
): boolean {
  if (permit?.locked.includes(property))
    return value === undefined || isUnsent(instance, property, isAtDefault);
  return permit !== undefined && value === undefined && isLocked(model, property, permit.view);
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

/** The error for a write that cannot keep the locked fields inside `place`. */
export function wholeWriteError(place: string): DefinitionError {
  return new DefinitionError(
    `${place} would be replaced whole by a client's input, and holds a field that the client may not write. Read the input with t.patch and apply that, or give a list's items a route of their own.`,
  );
}
