import { coreOf, type Member, type TypeNode } from '../types/node.js';
import { Graph } from '../values/graph.js';
import { closure } from '../values/lists.js';
import type { Class } from '../values/shapes.js';
import type { Field, Model } from './model.js';

/** The node of a model. */
export interface ObjectNode extends TypeNode {
  /** Built on first use, so that classes can refer to each other. */
  model(): Model;
}

/** What a property of a model leads to. */
export interface FieldMember extends Member {
  readonly field: Field;
  readonly owner: Model;
}

/** Whether this very node is a model's. Unlike {@link modelOf}, it does not look under null and rules, or build the model. */
export function isObjectNode(node: TypeNode): node is ObjectNode {
  return 'model' in node;
}

/** The model behind any null and rules, if the node is one. */
export function modelOf(node: TypeNode): Model | undefined {
  const core = coreOf(node);
  return isObjectNode(core) ? core.model() : undefined;
}

/** The children of a node, and the types of its `@Output`s. */
function writtenParts(node: TypeNode): TypeNode[] {
  const outputs = isObjectNode(node) ? node.model().fields.flatMap(({ outputNode }) => outputNode ?? []) : [];
  return [...(node.children?.() ?? []), ...outputs];
}

/** The types, each with an edge to those that writing it uses. */
export const writtenGraph: Graph<TypeNode> = new Graph(writtenParts);

/**
 * Every node that writing these can reach, those of the first one first. That is more than `reachable` gives, as an
 * `@Output` may have a type of its own.
 */
export function writtenBy(roots: Iterable<TypeNode>): TypeNode[] {
  const found = new Set<TypeNode>();
  const unseenParts = (node: TypeNode): TypeNode[] => writtenParts(node).filter((part) => !found.has(part));
  for (const root of roots)
    if (!found.has(root)) for (const node of closure([root], unseenParts)) found.add(node);
  return [...found];
}

/** The fields of this class's model among the nodes, or else those of the first model. */
export function fieldsAmong(nodes: readonly TypeNode[], type: Class): readonly Field[] {
  const models = nodes.flatMap((node) => modelOf(node) ?? []);
  return (models.find((model) => model.type === type) ?? models[0])?.fields ?? [];
}

/** Whether a patch goes into values of this type, where it replaces any other whole. */
export function isMerged(node: TypeNode): boolean {
  const core = coreOf(node);
  return isObjectNode(core) || core.isDictionary === true;
}
