import { coreOf, type TypeNode, wrap } from '../../types/node.js';
import { nullableNode } from '../../types/wrappers/nullable.js';
import { cached } from '../../values/cache.js';
import { FAIL } from '../../walk/fail.js';
import { anyHasConditions, type Field, type Model } from '../model.js';
import { newObjectNode } from '../nodes/new-object-node.js';
import { isMerged, modelOf } from '../object-node.js';
import { holdsLocked, refusesReplacing } from './locks.js';

const patchNodes = new WeakMap<TypeNode, TypeNode>();

/** The type of a patch's change to a value of `node`, which refuses what would take a locked property with it. */
function changeNode(node: TypeNode, mayRemove: boolean, view: readonly string[]): TypeNode {
  const patch = patchNode(node, view);
  const change = mayRemove && !patch.takesNull ? nullableNode(patch) : patch;
  if ((isMerged(node) && !change.takesNull) || !holdsLocked(node, view)) return change;
  return wrap(change, (changed) => changed, {
    inner: change,
    decode: (value, decoder) =>
      refusesReplacing(node, value, decoder) ? FAIL : change.decode(value, decoder),
    encode: (value, encoder) => change.encode(value, encoder),
    schema: (builder) =>
      builder.io === 'output'
        ? change.schema(builder)
        : isMerged(node)
          ? coreOf(change).schema(builder)
          : { readOnly: true, not: {} },
  });
}

function patchField(field: Field, { permit, isClient }: Model): Field {
  const mayRemove = field.isOptional && !field.spread && field.tagNames === undefined;
  const inner = changeNode(field.node, mayRemove, permit?.view ?? []);
  return {
    ...field,
    node: inner,
    reader: undefined,
    spread: field.spread?.type ? modelOf(inner) : field.spread,
    isOptional: true,
    isWritten: (field.isRead || isClient === true) && field.isWritten && !field.isSynthetic,
    makeDefault: undefined,
    tagNames: undefined,
    isComputed: false,
    // What a patch leaves out or only goes into is held to its conditions when the patch is applied.
    conditions:
      field.conditions && !isMerged(field.node) ? { ...field.conditions, requiredIf: [] } : undefined,
  };
}

function patchModel(model: Model): Model {
  const { rest } = model;
  return {
    ...model,
    name: `${model.name}Patch`,
    type: undefined,
    creator: undefined,
    blank: undefined,
    restrictionsOf: undefined,
    fields: model.fields.map((field) => patchField(field, model)),
    rest: rest && { ...rest, node: patchNode(rest.node, model.permit?.view ?? []) },
    source: undefined,
    patched: model,
    crossField: anyHasConditions(model.fields) || model.crossField?.prepare ? model.crossField : undefined,
    eagerChecks: [],
    unstorable: undefined,
  };
}

/** The type of the changes to a value of `node`. Rules on a model or dictionary as a whole wait for the patch to be applied. */
export function patchNode(node: TypeNode, view: readonly string[] = []): TypeNode {
  if (!isMerged(node)) return node;
  const core = coreOf(node);
  const patch = cached(patchNodes, core, () => {
    const { item } = core;
    if (item && core.withItem) return core.withItem(changeNode(item, true, view));
    return newObjectNode(`${core.name}Patch`, undefined, () => patchModel(modelOf(core) as Model));
  });
  return node.takesNull ? nullableNode(patch) : patch;
}
