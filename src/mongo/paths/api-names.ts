import {
  allPaths,
  ambient,
  Call,
  DEFAULTS,
  mainPath,
  modelOf,
  settingsAround,
  settle,
  type FieldMember,
  type MapperOptions,
  type Path,
  type TypeNode,
} from '../../core/internal.js';
import { isListNode, layoutsOf, takesAnyKey, within } from './layout.js';

/** The property names for stored keys. It ends where a key is not known, so that no stored name is passed on. */
export function propertyPath(node: TypeNode, path: Path): Path {
  const [step, ...rest] = path;
  if (step === undefined) return [];
  const layouts = layoutsOf(node);
  for (const field of layouts.flatMap((layout) => modelOf(layout)?.fields ?? [])) {
    const keys = allPaths(field).find((each) => each.every((key, index) => key === String(path[index])));
    if (keys)
      return [field.property, ...propertyPath(field.node, field.spread ? path : path.slice(keys.length))];
  }
  const list = layouts.find(isListNode);
  const item = list?.item ?? list?.members?.(String(step))[0]?.node;
  // The keys of an index go through a list without naming an item.
  if (item)
    return /^\d+$/.test(String(step))
      ? [Number(step), ...propertyPath(item, rest)]
      : propertyPath(item, path);
  const open =
    layouts.find(takesAnyKey) ?? layouts.map((layout) => modelOf(layout)?.rest?.node).find(Boolean);
  if (open) return [step, ...propertyPath(open.item ?? open, rest)];
  return within(node).some(({ wrapsCase }) => wrapsCase) ? propertyPath(node, rest) : [];
}

/** These are followed by the index of a filter or a value, which is no place in a document. */
const LISTING = ['$and', '$or', '$nor', '$in', '$nin', '$all', '$each'];

/** The property names for a place in a filter or an update, which has operators, dotted properties and then stored keys. */
export function givenPath(node: TypeNode, path: Path): Path {
  const [step, ...rest] = path;
  if (typeof step !== 'string') return propertyPath(node, path);
  const isOpen = takesAnyKey(node);
  if (step.startsWith('$') && (!isOpen || rest.length > 0))
    return givenPath(node, LISTING.includes(step) ? rest.slice(1) : rest);
  const [head = '', ...tail] = isOpen ? [step] : step.split('.');
  const [member] = node.members?.(head) ?? [];
  if (member === undefined) return propertyPath(node, [head, ...tail, ...rest]);
  const isIndex = isListNode(node) && /^\d+$/.test(head);
  return [isIndex ? Number(head) : head, ...givenPath(member.node, [...tail, ...rest])];
}

/** The API's keys for property names. It ends before a property that the API does not have. */
export function apiPath(node: TypeNode, [step, ...rest]: Path): Path {
  const [member] = step === undefined ? [] : (node.members?.(String(step)) ?? []);
  if (step === undefined || member === undefined) return [];
  const keys = member.isSpread && rest.length === 0 ? mainPath((member as FieldMember).field) : member.keys;
  return [...(typeof step === 'number' ? [step] : keys), ...apiPath(member.node, rest)];
}

/** The mapper whose names and wording a client knows: that of the Nest app that started last, under any options that are given. Its messages see the current request. */
export function apiCall(options?: MapperOptions): Call {
  const call = new Call(settle(ambient.apis.at(-1) ?? DEFAULTS, options));
  return new Call(settingsAround(call), call.plan);
}
