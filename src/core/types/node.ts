import type { Compilable } from '../compile/emitter.js';
import type { Describable } from '../schema/schema-builder.js';
import { cached } from '../values/cache.js';
import { classOf, type Class } from '../values/shapes.js';

/** What an instance value is, as far as rules care. `'unknown'` is settled for each value, and `'other'` takes no constraint. */
export type Kind =
  | 'string'
  | 'number'
  | 'bigint'
  | 'decimal'
  | 'date'
  | 'bytes'
  | 'list'
  | 'set'
  | 'dictionary'
  | 'object'
  | 'other'
  | 'unknown';

/** Whether values of this kind have parts. */
export function isContainer(kind: Kind): boolean {
  return kind === 'object' || kind === 'dictionary' || kind === 'list' || kind === 'set';
}

/** A part of a value: its keys outside, and its type. */
export interface Member {
  readonly keys: readonly string[];
  /** It has no key of its own: its parts stand in its parent. */
  readonly isSpread?: boolean;
  readonly isSecret?: boolean;
  readonly node: TypeNode;
}

/** The key and the names that mark a model as one case of a tagged type. With no names, the key is only tolerated. */
export interface CaseTag {
  readonly key: string;
  readonly names: readonly string[];
}

/** A resolved type: how it is read, written, described and compiled. */
export interface TypeNode extends Compilable, Describable {
  /** For messages and schema names. */
  readonly name: string;
  readonly kind: Kind;
  /** Null is a value of this type, and so never stands for absence. */
  readonly takesNull?: boolean | undefined;
  /** Any text is a value of this type, so a form's blanks and commas are left as they are. */
  readonly takesAnyText?: boolean | undefined;
  /** The type that this one only adds null or rules to. */
  readonly inner?: TypeNode | undefined;
  /** The type of a list's, a set's or a dictionary's values. */
  readonly item?: TypeNode | undefined;
  /** A record or a map itself, not something that wraps one. A patch goes into it key by key. */
  readonly isDictionary?: true;
  /** It holds the id of another document. What that document has is no part of this one. */
  readonly isReference?: true;
  /** A tagged type that keeps the value of its case under a key. */
  readonly wrapsCase?: boolean;
  /** It reads some values as a stand-in, which must not be written over them. */
  readonly standsIn?: boolean;
  /** Whether this node itself has async checks. */
  isAsync?(): boolean;
  /** Every node that this one uses. */
  children?(): readonly TypeNode[];
  /** What a property name, an index or a dictionary key leads to. A union can have several answers. */
  members?(step: string): readonly Member[];
  /** The model classes that are written by this type. */
  classes?(): readonly Class[];
  /** The same collection with another type of item. */
  withItem?(item: TypeNode): TypeNode;
  /** The same model with a tag beside its fields. */
  asCase?(tag: CaseTag): TypeNode;
  /** For an enum: whether this text is one of its values. */
  hasValue?(text: string): boolean;
}

type Traits = Omit<TypeNode, Exclude<keyof Compilable, 'takesKey' | 'formKeys'> | keyof Describable>;

/** What a node that wraps `inner` has in common with it. */
export function traitsOf(inner: TypeNode, rewrap: (inner: TypeNode) => TypeNode): Traits {
  const { name, kind, takesNull, takesAnyText, item } = inner;
  const withItem = inner.withItem?.bind(inner);
  return {
    ...{ name, kind, takesNull, takesAnyText, item },
    children: () => [inner],
    members: (step) => inner.members?.(step) ?? [],
    classes: () => inner.classes?.() ?? [],
    formKeys: () => inner.formKeys?.() ?? [],
    takesKey: (key) => inner.takesKey?.(key) ?? false,
    ...(withItem && { withItem: (changed) => rewrap(withItem(changed)) }),
  };
}

/** The node under any null and rules. */
export function coreOf(node: TypeNode): TypeNode {
  return node.inner ? coreOf(node.inner) : node;
}

/** The node and everything that it reaches. */
export function reachable(node: TypeNode): TypeNode[] {
  const found = new Set([node]);
  for (const each of found) for (const child of each.children?.() ?? []) found.add(child);
  return [...found];
}

const asyncNodes = new WeakMap<TypeNode, boolean>();

/** Whether reading a value of this type may leave async checks. */
export function leavesChecks(node: TypeNode): boolean {
  return cached(asyncNodes, node, () => reachable(node).some((each) => each.isAsync?.()));
}

export function isRecursive(node: TypeNode): boolean {
  return node.children?.().flatMap(reachable).includes(node) === true;
}

/** The candidates that write the value's own class, or else its nearest ancestor. */
export function ownersOf(value: unknown, candidates: readonly TypeNode[]): TypeNode[] {
  if (typeof value !== 'object' || value === null) return [];
  for (
    let owner: unknown = classOf(value);
    typeof owner === 'function';
    owner = Object.getPrototypeOf(owner)
  ) {
    const owners = candidates.filter((candidate) => candidate.classes?.().includes(owner));
    if (owners.length > 0) return owners;
  }
  return [];
}
