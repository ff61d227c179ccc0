/** Finds what lays out a stored value, for a walk through a document that is known to be readable. */
import {
  getKey,
  isList,
  isPlainObject,
  modelOf,
  type Decoder,
  type Model,
  type TypeNode,
  coreOf,
} from '../../core/internal.js';
import { isWrapper } from '../paths/layout.js';

/** What a walk does at each kind of place. */
export interface Visitor {
  readonly decoder: Decoder;
  /** An object of this model. */
  object(model: Model, value: Record<string, unknown>): void;
  /** @param label - How a report shows the key: `[]` for an index, and `*` for a dictionary's key. */
  part(key: string, label: string, node: TypeNode, value: unknown): void;
  /** The keys of the current object that decide which case it is, or undefined if any may. */
  decidedBy?(keys: readonly string[] | undefined): void;
}

function visitTagged(node: TypeNode, value: Record<string, unknown>, visitor: Visitor): void {
  const cases = node.caseLayouts?.() ?? [];
  for (const { tag, names, keys, node: inner } of cases) {
    const name = names.find((each) =>
      tag === undefined ? getKey(value, each) !== undefined : getKey(value, tag) === each,
    );
    if (name === undefined) continue;
    visitor.decidedBy?.([tag ?? name]);
    const key = tag === undefined ? name : keys[0];
    if (key === undefined) visitParts(inner, value, visitor);
    else visitor.part(key, key, inner, getKey(value, key));
    return;
  }
  const fallback = node.children?.().find((child) => cases.every((each) => each.node !== child));
  visitor.decidedBy?.(undefined);
  if (fallback) visitParts(fallback, value, visitor);
}

/** Gives the visitor the model or the parts of a value. It has none if it is a scalar or a reference, or was read as a fallback. */
export function visitParts(node: TypeNode, value: unknown, visitor: Visitor): void {
  const isObject = isPlainObject(value);
  if (!isObject && !isList(value)) return;
  if (node.caseLayouts) {
    if (isObject) visitTagged(node, value, visitor);
  } else if (isWrapper(node)) {
    const children = node.children?.() ?? [];
    const isCertain = children.length === 1 && !node.hasFallback;
    const child = isCertain ? children[0] : children.find((each) => visitor.decoder.fits(each, value));
    if (!isCertain) visitor.decidedBy?.(undefined);
    if (child) visitParts(child, value, visitor);
  } else if (isObject) {
    const model = modelOf(node);
    if (model) visitor.object(model, value);
    else if (node.isDictionary && node.item)
      for (const key of Object.keys(value)) visitor.part(key, '*', node.item, value[key]);
  } else {
    for (const [index, item] of value.entries()) {
      const key = String(index);
      const type = node.builtIn === 'tuple' ? node.members?.(key)[0]?.node : node.item;
      if (type) visitor.part(key, '[]', type, item);
    }
  }
}

/** The type of the values that a model's `@Rest` takes, if it has one. */
export const restItemOf = ({ rest }: Model): TypeNode | undefined =>
  rest?.isRead ? coreOf(rest.node).item : undefined;
