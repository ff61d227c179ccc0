import { valueIfAbsent } from '../models/instances/instantiate.js';
import { partialInstance } from '../models/instances/stand-ins.js';
import { allPaths, type Catchall, type Field, type Model } from '../models/model.js';
import { newObjectNode } from '../models/nodes/new-object-node.js';
import { isObjectNode, modelOf } from '../models/object-node.js';
import { coreOf, type TypeNode } from '../types/node.js';
import { getPath } from '../values/keys.js';
import type { Dictionary } from '../values/shapes.js';
import type { Decoder, Selection } from '../walk/decoder.js';

/** The same type with each of its top-level models changed: its own, or those of its subtypes. */
function withModels(node: TypeNode, prefix: string, change: (model: Model) => Model): TypeNode {
  const core = coreOf(node);
  const name = prefix + core.name;
  if (isObjectNode(core)) return newObjectNode(name, core.classes?.()[0], () => change(core.model()));
  return core.withCases?.(name, (each) => withModels(each, prefix, change)) ?? node;
}

const unwritten = <M extends Field | Catchall | undefined>(member: M): M =>
  member && { ...member, isWritten: false };

/** The type that writes only these properties, and the tag. The other fields stay, for getters and hooks to read. */
export function trimmed(node: TypeNode, chosen: readonly string[]): TypeNode {
  return withModels(node, '', (model) => ({
    ...model,
    fields: model.fields.map((field) =>
      field.tagNames || chosen.includes(field.property) ? field : unwritten(field),
    ),
    rest: unwritten(model.rest),
    source: unwritten(model.source),
  }));
}

function loosened(model: Model): Model {
  const loosen = (field: Field): Field => ({
    ...field,
    ...{ isOptional: true, makeDefault: undefined, timestamp: undefined },
    spread: field.spread && loosened(field.spread),
  });
  return {
    ...model,
    fields: model.fields.map((field) => (field.tagNames ? field : loosen(field))),
    checks: [],
  };
}

/** The type whose schema allows any choice of fields. */
export function partial(node: TypeNode): TypeNode {
  return withModels(node, 'Partial', loosened);
}

function modelsOf(node: TypeNode): Model[] {
  const model = modelOf(node);
  return model ? [model] : (coreOf(node).children?.() ?? []).flatMap(modelsOf);
}

/** Reads an item that may lack any of its fields. It gets no default for one, which would pass for the value. */
export function itemReader(node: TypeNode): TypeNode['decode'] {
  let top: Map<object, boolean> | undefined;
  /** For each top-level field: whether reading an item that lacks it would fail, or give it a value. */
  const topFields = (): Map<object, boolean> =>
    new Map(
      modelsOf(node).flatMap((model) =>
        model.fields.map((field) => [
          field,
          field.isRead && !field.tagNames && (!field.isOptional || valueIfAbsent(field, model) !== undefined),
        ]),
      ),
    );
  return (value: unknown, decoder: Decoder): unknown => {
    const fields = (top ??= topFields());
    const { selection: outer, shortcuts } = decoder;
    // The first model that is met is the item's own. The same class may come again inside it.
    let item: Dictionary | undefined;
    const selection: Selection = {
      leavesOut(field, input) {
        if (!fields.has(field) || input !== (item ??= input) || !fields.get(field)) return false;
        return allPaths(field as Field).every((path) => getPath(input, path) === undefined);
      },
      instantiate(model, assignments, leftOut) {
        const lacking = (leftOut as Field[]).map(({ property }) => property);
        return partialInstance(model as Model, assignments, lacking, decoder);
      },
      finish: (_, instance) => instance,
    };
    [decoder.selection, decoder.shortcuts] = [selection, undefined];
    try {
      return node.decode(value, decoder);
    } finally {
      [decoder.selection, decoder.shortcuts] = [outer, shortcuts];
    }
  };
}
