import type { Compilable } from '../compile/compilable.js';
import type { Describable } from '../schema/schema-builder.js';
import { Graph } from '../values/graph.js';
import { lineageOf } from '../values/lineage.js';
import { closure } from '../values/lists.js';
import { classOf, type Class } from '../values/shapes.js';

/**
 * What an instance value is, which decides the rules that it can have. `'other'` takes no constraint. `'unknown'` takes
 * any, since only the value itself shows what it is, as with a codec.
 */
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

/** The built-in types that other code must tell apart. A node's `name` cannot do that, as users choose the names of theirs. */
export type BuiltIn =
  'boolean' | 'int' | 'enum' | 'objectId' | 'uuid' | 'bytes' | 'dateOnly' | 'tuple' | 'unknown' | 'recursion';

/** Whether values of this kind have parts. */
export function hasParts(kind: Kind): boolean {
  return kind === 'object' || kind === 'dictionary' || kind === 'list' || kind === 'set';
}

/** A part of a value: its keys outside, and its type. */
export interface Member {
  readonly keys: readonly string[];
  /** The member has no key of its own: its parts stand in its parent. */
  readonly isSpread?: boolean;
  readonly isSecret?: boolean;
  readonly node: TypeNode;
}

/** The key and the names that mark a model as one case of a tagged type. With no names, the key is only tolerated. */
export interface CaseTag {
  readonly key: string;
  readonly names: readonly string[];
}

/** What the object or list around a value asks its type, to tell whether the value was sent and where it ends. */
interface InputTraits {
  /** Null is a value of this type, and so never stands for absence. */
  readonly takesNull?: boolean | undefined;
  /** It takes null only under `nulls: 'optional'`. Such a null meets no `@RequiredIf`, and OpenAPI does not show it. */
  readonly isTacit?: boolean | undefined;
  /** Any text is a value of this type, so a form's blanks and commas are left as they are. */
  readonly takesAnyText?: boolean | undefined;
  /** For an enum: whether this text is one of its values, and so must not be split at its commas. */
  hasValue?(text: string): boolean;
}

/** How a type is made of others, for code that searches the graph or follows a path. A scalar has none of these. */
interface Structure {
  /** Every node that this one uses. */
  children?(): readonly TypeNode[];
  /** For a reference: the model that may stand in place of the id. It is a child only where it is read. */
  readonly referent?: TypeNode;
  /** The type that this one only adds null, rules or a wording to. {@link coreOf} follows it. */
  readonly inner?: TypeNode | undefined;
  /** The type of a list's, a set's or a dictionary's values. */
  readonly item?: TypeNode | undefined;
  /** A codec. Its child is the type that is sent, and says nothing of an instance's value. */
  readonly converts?: true;
  /** What a property name, an index or a dictionary key leads to. A union can have several answers. */
  members?(step: string): readonly Member[];
  /** The model classes that are written by this type. A union picks the branch for an instance by them. */
  classes?(): readonly Class[];
}

/** How to get a changed copy of a type while a model is being resolved. */
interface Variants {
  /** The same collection with another type of item, as a rule with `each` or a patch needs. */
  withItem?(item: TypeNode): TypeNode;
  /** The same model with a tag beside its fields, to be one case of a tagged type. */
  asCase?(tag: CaseTag): TypeNode;
  /** The same tagged type under another name, with each of its cases changed, as the items of a page need. */
  withCases?(name: string, change: (node: TypeNode) => TypeNode): TypeNode;
}

/** Where a tagged type keeps one of its cases. */
interface CaseLayout {
  readonly tag: string | undefined;
  readonly names: readonly string[];
  readonly keys: readonly string[];
  readonly node: TypeNode;
}

/** What patches and Mongo updates must know to change a part of a value. A wrapper does not pass these on. */
interface UpdateTraits {
  /** A record or a map. A patch goes into it key by key. */
  readonly isDictionary?: true;
  /** A `t.ref`. It holds the id of another document, whose fields are no part of this one. */
  readonly isReference?: true;
  /** A tagged type that keeps the value of its case under a key, as in `{ card: {…} }`. */
  readonly wrapsCase?: boolean;
  /** For a tagged type: where it keeps each of its cases. */
  caseLayouts?(): readonly CaseLayout[];
  /** A value that was read as the fallback must not be written over the stored one. */
  readonly hasFallback?: boolean;
}

/**
 * A resolved type: how it is read, written, described and compiled.
 *
 * A node needs only `name`, `kind`, `decode`, `encode` and `schema`, and `children` if it holds other nodes. The rest is
 * optional, and grouped by who asks for it. A node that wraps another is made by {@link wrap}.
 */
export interface TypeNode extends Compilable, Describable, InputTraits, Structure, Variants, UpdateTraits {
  /** For messages and schema names only. */
  readonly name: string;
  /** A wrapper has that of the type inside it, and a codec that of the type that is sent. */
  readonly builtIn?: BuiltIn | undefined;
  readonly kind: Kind;
  /** Whether this node itself has async checks. {@link leavesChecks} asks those below it too. */
  isAsync?(): boolean;
  /** Why it can be written but not read, if so. */
  readonly unreadable?: string;
}

/** What a node that wraps another must have of its own, and what it may. */
export type Wrapper = Pick<TypeNode, 'decode' | 'encode' | 'schema'> & Partial<TypeNode>;

/**
 * A node that has the traits of `inner`, but for those in `own`.
 *
 * @param rewrap - Puts the same wrapper around a changed `inner`.
 */
export function wrap(inner: TypeNode, rewrap: (inner: TypeNode) => TypeNode, own: Wrapper): TypeNode {
  const { name, builtIn, kind, takesNull, takesAnyText, item } = inner;
  const withItem = inner.withItem?.bind(inner);
  const traits = {
    name,
    builtIn,
    kind,
    takesNull,
    takesAnyText,
    item,
    children: () => [inner],
    members: (step) => inner.members?.(step) ?? [],
    classes: () => inner.classes?.() ?? [],
    formKeys: () => inner.formKeys?.() ?? [],
    takesKey: (key) => inner.takesKey?.(key) ?? false,
  } satisfies Partial<TypeNode>;
  // A spread would give each node a hidden class of its own, and take several times as long.
  return Object.assign(
    traits,
    withItem && { withItem: (changed: TypeNode) => rewrap(withItem(changed)) },
    own,
  );
}

/** The node under any null and rules. */
export function coreOf(node: TypeNode): TypeNode {
  return node.inner ? coreOf(node.inner) : node;
}

/** The node and everything that it reaches, nearest first. For a question that is asked of many nodes, use {@link typeGraph}. */
export function reachable(node: TypeNode): TypeNode[] {
  return closure([node], (each) => each.children?.());
}

/** As `reachable`, with the models that references may be populated with. */
export function reachableWithReferents(node: TypeNode): TypeNode[] {
  return closure([node], (each) => [...(each.children?.() ?? []), ...(each.referent ? [each.referent] : [])]);
}

/** The types, each with an edge to its children. */
export const typeGraph: Graph<TypeNode> = new Graph((node) => node.children?.());

/** Whether reading a value of this type may leave async checks. */
export const leavesChecks: (node: TypeNode) => boolean = typeGraph.finder((node) => node.isAsync?.());

/** Whether the node can be reached from its own children. */
export function isRecursive(node: TypeNode): boolean {
  return typeGraph.isOnCycle(node);
}

/** The candidates that write the value's own class, or else its nearest ancestor. */
export function ownersOf(value: unknown, candidates: readonly TypeNode[]): TypeNode[] {
  const type = typeof value === 'object' && value !== null ? classOf(value) : undefined;
  for (const owner of type ? lineageOf(type) : []) {
    const owners = candidates.filter((candidate) => candidate.classes?.().includes(owner));
    if (owners.length > 0) return owners;
  }
  return [];
}

/** The classes that `part` writes, and no other part of `whole` does. */
export function soleClasses(part: TypeNode, whole: TypeNode): Class[] {
  const all = whole.classes?.() ?? [];
  return (part.classes?.() ?? []).filter((type) => all.indexOf(type) === all.lastIndexOf(type));
}
