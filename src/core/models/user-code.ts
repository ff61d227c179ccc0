import { rulesOf } from '../rules/ruled-node.js';
import { reachable, type TypeNode } from '../types/node.js';
import { accessorOf } from '../values/lineage.js';
import type { Model } from './model.js';
import { isObjectNode } from './object-node.js';

function modelRunsUserCode({ type, blank, fields, across }: Model): boolean {
  return (
    (type !== undefined && blank === undefined) ||
    across !== undefined ||
    fields.some(
      ({ property, makeDefault }) =>
        (makeDefault !== undefined && !makeDefault.isFixed) ||
        (type !== undefined && accessorOf(type, property)?.set !== undefined),
    )
  );
}

/**
 * Whether reading a valid value of this type may run anything that the user wrote: a constructor, an initializer, a
 * setter, a default function, a codec, a check or a pattern. Where in doubt it says yes, as for any node of unknown kind.
 */
export function mayRunUserCode(node: TypeNode): boolean {
  return reachable(node).some(
    (each) =>
      each.kind === 'unknown' ||
      rulesOf(each)?.runsUserCode === true ||
      (isObjectNode(each) && modelRunsUserCode(each.model())),
  );
}
