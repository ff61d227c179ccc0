/**
 * Follows a listed path as a read would: into the cases that have it, under the key that is taken, and item by item.
 * A stored key may mean something else in another case, so it is looked at only in the cases where it is this path.
 */
import {
  allPaths,
  cached,
  coreOf,
  DefinitionError,
  mainPath,
  modelOf,
  type Dictionary,
  type Field,
  type Model,
  type Settings,
  type TypeNode,
} from '../../core/internal.js';
import { allOf, anyName, conditionAt } from '../filters/equality.js';
import { presence } from '../filters/presence.js';
import { isListNode, isStored, isWrapper, layoutsOf } from '../paths/layout.js';
import { oldKeysOf } from '../paths/old-keys.js';
import { under, type Target } from '../paths/property-paths.js';
import { fingerprintOf } from '../paths/stored-values.js';

/** A field on the path that a document may lack. */
export interface Gap {
  readonly field: Field;
  readonly owner: Model;
  /** The rest of the path, inside the field's value. */
  readonly rest: readonly string[];
}

/** What is asked of the value at the end of the path. */
export interface Question {
  /** The filter for a value at this stored path. It must not hold where there is none. */
  readonly at: (path: string) => Dictionary;
  /** Whether the field's default would do. */
  readonly takesDefault: (gap: Gap) => boolean;
  /** A sort looks only at today's keys, and its cursor shows whatever stands there. */
  readonly isForSort?: boolean;
}

/** Filters of which one must hold. None means that the path is not there. */
type Branches = Dictionary[];

const anyOf = (branches: Branches): Dictionary =>
  branches.length === 1 ? (branches[0] as Dictionary) : { $or: branches };

const given = (guard: Dictionary, branches: Branches): Branches =>
  branches.length === 0 ? [] : [allOf(guard, anyOf(branches))];

const distinct = (all: readonly Branches[]): Branches[] => [
  ...new Map(all.map((each) => [fingerprintOf(each), each])).values(),
];

const isTagged = (node: TypeNode): boolean => node.caseLayouts !== undefined && coreOf(node) === node;

/** Whether a stored value of this type may have keys, in itself or in its items. */
function hasKeys(node: TypeNode, seen: readonly TypeNode[] = []): boolean {
  return layoutsOf(node).some((each) =>
    isListNode(each)
      ? !seen.includes(each) && (each.children?.() ?? []).some((item) => hasKeys(item, [...seen, each]))
      : ['object', 'dictionary', 'unknown'].includes(each.kind),
  );
}

/** One walk of a path, for one question. */
export class Reach {
  /** The answer depends on which case a stored object is. */
  isByCase: boolean = false;
  /** The cases of a union differ, and nothing that is stored tells them apart. */
  isAmbiguous: boolean = false;
  readonly filter: Dictionary;
  private readonly names: readonly string[];

  constructor(
    root: TypeNode,
    path: string,
    private readonly target: Target,
    private readonly settings: Settings,
    private readonly question: Question,
  ) {
    this.names = path.split('.');
    const branches = this.inValue(root, '', 0);
    if (branches.length === 0)
      throw new DefinitionError(
        `${root.name}: ${path} is not stored, so a list cannot be filtered or sorted by it.`,
      );
    this.filter = anyOf(branches);
  }

  /** @param at - Where the value stands, in the document or in the nearest item of a list. */
  private inValue(node: TypeNode, at: string, depth: number): Branches {
    if (depth === this.names.length) return [this.question.at(at)];
    const layouts = layoutsOf(node, (each) => isWrapper(each) && !isTagged(each));
    const [lists = [], objects = []] = [true, false].map((isList) =>
      distinct(
        layouts
          .map((each) => ({ each, branches: isListNode(each) === isList && this.inLayout(each, at, depth) }))
          .flatMap(({ each, branches }) =>
            branches && (branches.length > 0 || hasKeys(each)) ? [branches] : [],
          ),
      ),
    );
    this.isAmbiguous ||= lists.length > 1 || objects.length > 1;
    if (lists.length === 0 || objects.flat().length === 0 || at === '') return [...lists, ...objects].flat();
    // A dotted path would lead into the items of the list too.
    this.isByCase = true;
    return [...lists.flat(), ...given({ [at]: { $not: { $type: 'array' } } }, objects.flat())];
  }

  private inLayout(node: TypeNode, at: string, depth: number): Branches {
    if (isTagged(node)) return this.inCases(node, at, depth);
    const model = modelOf(node);
    if (model) return this.inModel(model, at, depth, at === '' ? {} : { [at]: { $type: 'object' } });
    const name = this.names[depth] ?? '';
    if (isListNode(node) && node.item && !/^\d+$/.test(name)) {
      const inItem = this.inValue(node.item, '', depth);
      return inItem.length === 0 ? [] : [conditionAt(at, { $elemMatch: anyOf(inItem) })];
    }
    // The key of a map is stored in one spelling.
    const step = this.target.steps[depth];
    const key = step?.field ? name : (step?.keys.at(-1) ?? name);
    return (node.members?.(name) ?? []).flatMap((each) => this.inValue(each.node, under(at, key), depth + 1));
  }

  private inCases(node: TypeNode, at: string, depth: number): Branches {
    const cases = node.caseLayouts?.() ?? [];
    const [tag, fallback] = [cases[0]?.tag, node.children?.()[cases.length]];
    if (tag !== undefined && tag === this.names[depth]) {
      // A fallback with no property for the tag does not show the unknown name.
      const isDeclared = ({ property, isSynthetic }: Field): boolean => property === tag && !isSynthetic;
      if (fallback && this.question.isForSort) this.isByCase ||= !modelOf(fallback)?.fields.some(isDeclared);
      return depth + 1 === this.names.length ? [this.question.at(under(at, tag))] : [];
    }
    const inside = cases.map((each) => this.inValue(each.node, under(at, each.keys.join('.')), depth));
    const otherwise = fallback ? this.inValue(fallback, at, depth) : [];
    const [only = [], other] = distinct(fallback ? [...inside, otherwise] : inside);
    if (other === undefined) return only;
    const known = cases.flatMap(({ names }) => names);
    this.isByCase ||= tag !== undefined || otherwise.length > 0;
    if (tag === undefined) {
      // Each case has a key of its own, and no other may stand beside it.
      const isUnknown = Object.fromEntries(known.map((name) => [under(at, name), { $exists: false }]));
      return [...inside.flat(), ...given(isUnknown, otherwise)];
    }
    const groups = new Map<string, { readonly branches: Branches; readonly names: string[] }>();
    for (const [index, branches] of inside.entries())
      cached(groups, fingerprintOf(branches), () => ({ branches, names: [] })).names.push(
        ...(cases[index]?.names ?? []),
      );
    return [
      ...[...groups.values()].flatMap(({ branches, names }) =>
        given({ [under(at, tag)]: anyName(names) }, branches),
      ),
      ...given({ [under(at, tag)]: { $nin: known } }, otherwise),
    ];
  }

  /** @param isThere - Holds if a read finds the model's object at all. */
  private inModel(owner: Model, at: string, depth: number, isThere: Dictionary): Branches {
    const { names, question, settings } = this;
    const field = owner.fields.find((each) => each.property === names[depth] && isStored(each));
    if (field === undefined) return [];
    const own = field.spread
      ? allPaths(field).map((keys) => keys.join('.'))
      : [mainPath(field).join('.'), ...(question.isForSort ? [] : oldKeysOf(field))];
    const paths = own.map((key) => under(at, key));
    const lacks = (count: number): Dictionary =>
      allOf(...paths.slice(0, count).map((path) => presence(field, path, false, settings)));
    const hasAny = field.isOptional ? { $nor: [lacks(paths.length)] } : {};
    const stored = field.spread
      ? this.inModel(field.spread, at, depth + 1, allOf(isThere, hasAny))
      : paths.flatMap((path, index) => given(lacks(index), this.inValue(field.node, path, depth + 1)));
    const takesDefault =
      field.isOptional && question.takesDefault({ field, owner, rest: names.slice(depth + 1) });
    return takesDefault ? [...stored, allOf(isThere, lacks(paths.length))] : stored;
  }
}
