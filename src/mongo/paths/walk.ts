/** The one walk of a path through a type. It reads a path of property names, or of stored keys. */
import {
  coreOf,
  keyNodeOf,
  valueIfAbsent,
  type Field,
  type FieldMember,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import { isListNode, isStored, layoutsOf } from './layout.js';
import { remembered } from './remembered.js';
import { collectionsAt, groupOf, shapesAt, startsWith, type Shape } from './shapes.js';

/** One step of a path through a type. */
export interface PathStep extends Partial<Omit<FieldMember, 'keys' | 'node'>> {
  /** The stored keys from the document down to here. */
  readonly keys: readonly string[];
  readonly node: TypeNode;
  readonly before: PathStep | undefined;
  /** How many segments of the path lead here. */
  readonly depth: number;
  /** The step is an index or a positional operator. */
  readonly isItem?: boolean;
  /** The step went through a list into all of its items. */
  readonly crossesList?: boolean;
  /** The step is the stored key of a map, whose keys have this type. */
  readonly keyNode?: TypeNode | undefined;
  /** Its field stands for an object that only storage has, such as the one around a case's value. */
  readonly hasNoProperty?: boolean;
}

/** Takes each of the steps that a walk has come to one segment, or one field, further. */
export type Advance = (ends: readonly PathStep[], segments: readonly string[]) => readonly PathStep[];

/** `$`, `$[]` or `$[name]`, which stand for an index in the path of a change. */
export const POSITIONAL = /^\$(?:\[(?:[a-z][a-zA-Z\d]*)?\])?$/;

/** The last steps of a path, one for each case of the type that has it. Their `depth` falls short where the type ends first. */
export function walk(
  root: TypeNode,
  segments: readonly string[],
  advance: Advance,
): readonly [PathStep, ...PathStep[]] {
  let ends: readonly [PathStep, ...PathStep[]] = [{ keys: [], node: root, before: undefined, depth: 0 }];
  while (ends.some(({ depth }) => depth < segments.length)) {
    const [first, ...others] = advance(ends, segments);
    if (first === undefined) break;
    ends = [first, ...others];
  }
  return ends;
}

/** The steps that lead to this one, and itself. The document is not among them. */
export function stepsTo(end: PathStep): PathStep[] {
  const steps = [];
  for (let step = end; step.before; step = step.before) steps.push(step);
  return steps.reverse();
}

/** The stored keys down to a step, joined by dots. */
export const pathOf = ({ keys }: PathStep): string => keys.join('.');

/** The stored keys that one step adds. */
export const ownKeysOf = ({ keys, before }: PathStep): string[] => keys.slice(before?.keys.length);

/** Where a property name, an index or a dictionary's key leads. */
export function afterProperty(before: PathStep, name: string, takesPositional: boolean = false): PathStep[] {
  const isInList = layoutsOf(before.node).some(isListNode);
  const isPositional = takesPositional && POSITIONAL.test(name) && isInList;
  const isItem = isInList && (isPositional || /^\d+$/.test(name));
  return (before.node.members?.(isPositional ? '0' : name) ?? []).map((member) => ({
    ...member,
    keys: [...before.keys, ...(isPositional ? [name] : member.keys)],
    ...{ before, depth: before.depth + 1, isItem, crossesList: isInList && !isItem },
  }));
}

/** A step by stored keys, each of which is one segment. */
function into(
  before: PathStep,
  keys: readonly string[],
  node: TypeNode,
  traits?: Partial<PathStep>,
): PathStep {
  return { ...traits, node, before, keys: [...before.keys, ...keys], depth: before.depth + keys.length };
}

function inShape(before: PathStep, shape: Shape, rest: readonly string[]): PathStep[] {
  const owner = shape as Model;
  const intoField = (field: Field, keys: readonly string[], hasNoProperty: boolean = !shape.keys): PathStep =>
    into(before, keys, field.node, {
      field,
      owner,
      hasNoProperty,
      isSecret: field.isSecret,
      isSpread: field.spread !== undefined,
    });
  const fields = shape.fields.filter(isStored);
  const steps = fields.flatMap((field) =>
    field.spread
      ? afterKeys(intoField(field, []), rest)
      : field.paths.filter((keys) => startsWith(rest, keys)).map((keys) => intoField(field, keys)),
  );
  if (steps.length > 0) return steps;
  const members = fields.filter(({ paths }) => paths.some((keys) => startsWith(keys, rest)));
  if (members.length > 0) return [intoField(groupOf(owner, rest, members), rest, true)];
  const [key = ''] = rest;
  const item = shape.rest && coreOf(shape.rest.node).item;
  const isTaken = shape.keys?.has(key) === true || shape.fields.some(({ property }) => property === key);
  return item && !isTaken ? [into(before, [key], item)] : [];
}

function inCollection(before: PathStep, layout: TypeNode, rest: readonly string[]): PathStep[] {
  const [key = ''] = rest;
  const isInList = isListNode(layout);
  const isItem = isInList && (POSITIONAL.test(key) || /^\d+$/.test(key));
  if (isInList && !isItem)
    return layout.item ? afterKeys(into(before, [], layout.item, { crossesList: true }), rest) : [];
  return (layout.members?.(isItem && POSITIONAL.test(key) ? '0' : key) ?? []).map(({ node }) =>
    into(before, [key], node, { isItem, keyNode: keyNodeOf(layout) }),
  );
}

/** Where the first of these stored keys lead. */
function afterKeys(before: PathStep, rest: readonly string[]): PathStep[] {
  return [
    ...shapesAt(before).flatMap((shape) => inShape(before, shape, rest)),
    ...collectionsAt(before).flatMap((layout) => inCollection(before, layout, rest)),
  ];
}

/** Reads the segments of a path as stored keys. */
export const byStoredKeys: Advance = (ends, segments) =>
  ends.flatMap((end) => (end.depth < segments.length ? afterKeys(end, segments.slice(end.depth)) : [end]));

/** Where a dotted stored path ends, once for each case that has it. Empty if the type does not describe it. */
export const resolveStored: (root: TypeNode, path: string) => readonly PathStep[] = remembered(
  (root, path) => {
    const segments = path === '' ? [] : path.split('.');
    return walk(root, segments, byStoredKeys).filter(({ depth }) => depth === segments.length);
  },
);

/** What is read where the key of this step is absent: its field's default, if it has one. */
export const defaultAt = ({ field, owner }: PathStep): unknown =>
  field && owner && valueIfAbsent(field, owner);
