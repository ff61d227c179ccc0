import { coreOf, type TypeNode } from '../../types/node.js';
import { nullableNode } from '../../types/wrappers/nullable.js';
import { cached } from '../../values/cache.js';
import { anyHasConditions, type Field, type Model } from '../model.js';
import { newObjectNode } from '../nodes/new-object-node.js';
import { isMerged, modelOf } from '../object-node.js';

const patchNodes = new WeakMap<TypeNode, TypeNode>();

function patchField(field: Field): Field {
  const inner = patchNode(field.node);
  const takesNull = field.isOptional && !field.spread && field.tagNames === undefined && !inner.takesNull;
  return {
    ...field,
    node: takesNull ? nullableNode(inner) : inner,
    spread: field.spread?.type ? modelOf(inner) : field.spread,
    isOptional: true,
    isWritten: field.isRead && field.isWritten && !field.isSynthetic,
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
    fields: model.fields.map(patchField),
    rest: rest && { ...rest, node: patchNode(rest.node) },
    source: undefined,
    patched: model,
    crossField: anyHasConditions(model.fields) ? model.crossField : undefined,
    eagerChecks: [],
    unstorable: undefined,
  };
}

/** The type of the changes to a value of `node`. Rules on a model or dictionary as a whole wait for the patch to be applied. */
export function patchNode(node: TypeNode): TypeNode {
  if (!isMerged(node)) return node;
  const core = coreOf(node);
  const patch = cached(patchNodes, core, () => {
    const { item } = core;
    if (item && core.withItem) return core.withItem(nullableNode(patchNode(item)));
    return newObjectNode(`${core.name}Patch`, undefined, () => patchModel(modelOf(core) as Model));
  });
  return node.takesNull ? nullableNode(patch) : patch;
}
