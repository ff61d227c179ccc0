import {
  cached,
  casesOf,
  closure,
  FAIL,
  hasOneValue,
  isCodec,
  mainPath,
  modelOf,
  valueIfAbsent,
  type Encoder,
  type Field,
  type Model,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { isSameStored, tryDecode } from './stored-values.js';

/** Whether a field is read or written at all. It tells of storage only for a model resolved for storage. */
export function isStored({ isRead, isWritten }: Field): boolean {
  return isRead || isWritten;
}

const keyed = new WeakMap<object, readonly Field[]>();

/** The fields that have keys of their own, those of flattened models and combined parts too. */
export function keyedFields(model: Model): readonly Field[] {
  return cached(keyed, model, () =>
    model.fields.flatMap((field) =>
      !field.isWritten ? [] : field.spread ? keyedFields(field.spread) : [field],
    ),
  );
}

/** The timestamps of a model, each with its dotted stored path. */
export function timestampFields(model: Model): [path: string, field: Field][] {
  return keyedFields(model)
    .filter(({ timestamp }) => timestamp)
    .map((field) => [mainPath(field).join('.'), field]);
}

/** The fields that say which case of a tagged type a model is. */
export const tagsOf = ({ fields }: Pick<Model, 'fields'>): Field[] =>
  fields.filter(({ tagNames }) => tagNames);

/** Whether the type's kind is a list or a set, both of which are stored as an array. */
export function isListNode({ kind }: TypeNode): boolean {
  return kind === 'list' || kind === 'set';
}

/** Whether a list may be a value of this type, as it may of a codec. */
export function mayBeList(node: TypeNode): boolean {
  return casesOf(node).some((each) => isListNode(each) || each.kind === 'unknown');
}

/** Whether a value may have keys that no model declares, as a record's may, so that `$gt` could be data. */
export function takesAnyKey(node: TypeNode): boolean {
  return (node.members?.('$') ?? []).length > 0;
}

/**
 * The one case of a union that is a list or a set. There is none if a codec before it may store lists in a form of its
 * own, or if another case takes any value.
 */
export function listCaseOf(node: TypeNode): TypeNode | undefined {
  const cases = casesOf(node);
  const [list, other] = cases.filter(isListNode);
  if (list === undefined || other !== undefined) return undefined;
  const takesLists = (each: TypeNode, index: number): boolean =>
    isCodec(each) ? index < cases.indexOf(list) && !hasOneValue(each) : each.kind === 'unknown';
  return cases.some(takesLists) ? undefined : list;
}

/** The items that a union's operators work on. `$push` could repeat an item of a set, and `$regex` is for a case of text. */
function itemOfUnion(node: TypeNode): TypeNode | undefined {
  const list = listCaseOf(node);
  if (list?.kind !== 'list') return undefined;
  const hasText = casesOf(node).some((each) => each.takesAnyText === true && !hasOneValue(each));
  return hasText && !list.item?.takesAnyText ? undefined : list.item;
}

/** The type of the items, if the value may be a list. A free-form type, such as `t.json`, is its own item. */
export function itemOf(node: TypeNode): TypeNode | undefined {
  if (isListNode(node)) return node.item;
  return itemOfUnion(node) ?? (node.kind === 'unknown' && takesAnyKey(node) ? node : undefined);
}

/** Whether the node only passes its values on to others: null, rules, a fallback, a codec, a union or a tagged type. */
export function isWrapper(node: TypeNode): boolean {
  const isCollection =
    node.isDictionary === true ||
    (isListNode(node) && node.children?.()[0] === node.item) ||
    node.builtIn === 'tuple';
  return node.children !== undefined && !('model' in node) && !isCollection && !node.isReference;
}

const layouts = new WeakMap<TypeNode, readonly TypeNode[]>();

/** The nodes that may lay out a value of this type: the first on each branch that is no wrapper, or that `opens` keeps shut. */
export function layoutsOf(node: TypeNode, opens?: (node: TypeNode) => boolean): readonly TypeNode[] {
  if (!opens) return cached(layouts, node, () => layoutsOf(node, isWrapper));
  return closure([node], (each) => (opens(each) ? each.children?.() : [])).filter((each) => !opens(each));
}

/** The models that may lay out a value of this type. */
export const modelsOf = (node: TypeNode): Model[] =>
  layoutsOf(node)
    .map(modelOf)
    .filter((model) => model !== undefined);

/** Whether a stored value can be decoded as this type. Its faults are not reported. */
export function reads(node: TypeNode, stored: unknown, settings: Settings): boolean {
  return tryDecode(node, stored, settings) !== FAIL;
}

/** The model, collection or scalar that lays out this stored value, if that can be told. */
export function layoutOf(node: TypeNode, stored: unknown, settings: Settings): TypeNode | undefined {
  if (!isWrapper(node)) return node;
  // A tagged type that keeps its case under a key has no model for its outer object.
  if (node.wrapsCase) return undefined;
  const children = node.children?.() ?? [];
  const child = children.length === 1 ? children[0] : children.find((each) => reads(each, stored, settings));
  return child && layoutOf(child, stored, settings);
}

/** What a document has inside it, but not the documents that it refers to. */
export function within(node: TypeNode): TypeNode[] {
  return closure([node], (each) => (each.isReference ? [] : each.children?.()));
}

/** Whether a readable document may hold null for this field. MongoDB cannot set a path through one. */
export function mayBeStoredNull({ node, isOptional }: Field, { nulls }: Settings): boolean {
  return node.takesNull === true || (isOptional && nulls === 'absent');
}

/** Whether an encoded value is just what the field's absence is read as. */
export function isDefault(value: unknown, field: Field, owner: Model, encoder: Encoder): boolean {
  const absent = valueIfAbsent(field, owner);
  const encode = (): unknown => field.node.encode(absent, encoder);
  return absent !== undefined && isSameStored(encoder.attempt(encode), value);
}
