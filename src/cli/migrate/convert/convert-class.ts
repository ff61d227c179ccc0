import { ts } from 'ts-morph';
import { closure } from '../../../core/internal.js';
import { decorating, indentOf, inPlaceOf } from '../../edit/placement.js';
import { copy, decorator, inserting, literal, optionsOf, snippet, type Edit } from '../../edit/snippet.js';
import { entriesOf } from '../../syntax/decorators.js';
import {
  baseOf,
  hasFixedName,
  isPublicData,
  membersOf,
  nameOf,
  partsOf,
  type Base,
  type ClassNode,
  type Member,
} from '../../syntax/heritage.js';
import { keyOf } from '../../syntax/nodes.js';
import type { Analysis } from '../analysis/analyze-project.js';
import { SkipReason } from '../analysis/skip-reason.js';
import { isMapped, oldPropertyOf, passedDown } from '../draft/inheritance.js';
import { traitsOf, type Setting } from '../draft/traits.js';
import { borrowing, expressionsOf, replacingAll } from './borrow-member.js';
import { convertMember, type ConvertedMember } from './convert-member.js';
import { requireConvertible } from './preconditions.js';

/** The edits that make a class a model. */
export interface Converted {
  readonly members: readonly ConvertedMember[];
  /** Whether the class needs `@borrow()` for what it holds, whatever the app does with it. */
  readonly mustBorrow: boolean;
  /** The edits outside its members' decorators. */
  readonly edits: readonly Edit[];
}

/** The edits of the class's own decorators, which give it `@borrow(…)` if it is to be marked or has some to keep. */
export function classDecorators(
  node: ClassNode,
  isMarked: boolean,
  { decorators, checker }: Analysis,
): Edit[] {
  const own = decorators.all(node).filter(({ role }) => role !== 'opaque');
  const described = own.flatMap((old) => {
    const options = old.name === 'ApiSchema' ? entriesOf(old.args[0], checker) : undefined;
    const code =
      options && optionsOf(Object.fromEntries([...options].map(([key, value]) => [key, copy(value)])));
    return options ? [{ old, edit: inPlaceOf(old.node, code ? [decorator('Describe', code)] : []) }] : [];
  });
  const kept = own.filter((old) => !described.some((each) => each.old === old));
  const code = borrowing(expressionsOf(kept, node, checker), kept[0]?.node ?? node);
  const marks = kept.length > 0 ? replacingAll(node, kept, [code]) : isMarked ? [marking(node, code)] : [];
  return [...described.map(({ edit }) => edit), ...marks];
}

function marking(node: ClassNode, code: Edit['snippet']): Edit {
  return ts.getDecorators(node)
    ? inserting(node.getStart(), [...code, `\n${indentOf(node)}`])
    : decorating(node, [code]);
}

/** A subclass of a subclass got the rules of both its bases, where a model has only the nearer one's. */
function redeclarations(node: ClassNode, analysis: Analysis): Edit[] {
  const { checker, parents, decorators } = analysis;
  const base = baseOf(node, checker);
  const extended = node.heritageClauses?.[0]?.types[0];
  const own = membersOf(node)
    .filter((member) => decorators.on(member).length > 0)
    .map(nameOf);
  const names = new Set(closure(parents(node), parents).flatMap(membersOf).map(nameOf));
  return [...names].flatMap((name) => {
    const all = passedDown(base, name, analysis).decorators;
    if (
      !extended ||
      own.includes(name) ||
      all.length <= oldPropertyOf(base, name, analysis).decorators.length
    )
      return [];
    if (membersOf(node).some((member) => nameOf(member) === name)) return [];
    const flags = checker.getTypeAtLocation(node).getProperty(name)?.flags ?? 0;
    const key = /^[a-z_$][\w$]*$/i.test(name) ? [name] : literal(name);
    const mark = flags & ts.SymbolFlags.Optional ? '?' : '';
    const line = `\n${node.members[0] ? indentOf(node.members[0]) : `${indentOf(node)}  `}`;
    const code = borrowing(expressionsOf(all, node, checker), extended);
    const end = node.members.length === 0 ? `\n${indentOf(node)}` : '\n';
    const declaration = snippet`declare ${key}${[mark]}: ${copy(extended)}[${literal(name)}];`;
    return [inserting(node.members.pos, [line, ...code, line, ...declaration, end])];
  });
}

/** Whether decorators that stay where they are, here or in a base, may be the old packages'. They run in a class with `@borrow()`. */
function keepsOldDecorators(
  node: ClassNode,
  fields: readonly ConvertedMember[],
  analysis: Analysis,
): boolean {
  const { checker, decorators, classes, candidates, isModel } = analysis;
  const stays = (owner: ts.Node): boolean =>
    fields.some(({ member }) => member === owner)
      ? decorators.hasOpaque(owner)
      : decorators.all(owner).some(({ name }) => name !== 'ApiSchema');
  const isOld = (base: Base): boolean =>
    base.kind === 'unknown' ||
    (base.kind === 'class' &&
      (!classes.includes(base.node) || (candidates.has(base.node) && !isModel(base.node))));
  return [node, ...node.members].some(stays) || partsOf(baseOf(node, checker)).some(isOld);
}

/** Whether instances have data that no field stands for, which only a class with `@borrow()` still sends. */
function holdsUndeclared(node: ClassNode, fields: readonly ConvertedMember[], analysis: Analysis): boolean {
  const { checker, candidates, wasModel } = analysis;
  const isUndeclared = ({ name, valueDeclaration: each }: ts.Symbol): boolean => {
    if (each && ts.isParameter(each)) return true;
    if (!each || !ts.isPropertyDeclaration(each) || keyOf(each.name) === undefined) return false;
    if (checker.getTypeAtLocation(each).getNonNullableType().getCallSignatures().length > 0) return false;
    if (each.parent !== node) return !candidates.has(each.parent) && !wasModel(each.parent);
    const inherited = passedDown(baseOf(node, checker), name, analysis);
    return inherited.decorators.length === 0 && !fields.some(({ member }) => member === each);
  };
  const type = checker.getTypeAtLocation(node);
  return type.getStringIndexType() !== undefined || type.getProperties().some(isUndeclared);
}

/** Converts a class by itself. Each of its properties gets our decorators, or borrows its old ones. */
export function convertClass(node: ClassNode, setting: Setting, analysis: Analysis): Converted | SkipReason {
  const { checker, decorators, usage } = analysis;
  const convert = (member: Member): ConvertedMember[] => {
    const inherited = passedDown(baseOf(node, checker), nameOf(member), analysis);
    if (decorators.on(member).length === 0) {
      if (!isMapped(member, analysis)) return [];
      const hasInitializer = ts.isPropertyDeclaration(member) && member.initializer !== undefined;
      const isRead =
        !usage.whitelists && isPublicData(member, checker) && traitsOf(member, setting, analysis).isInput;
      if (inherited.decorators.length > 0 ? !hasInitializer : !isRead) return [];
    }
    return [convertMember(member, setting, analysis)];
  };
  try {
    requireConvertible(node, analysis);
    const members = membersOf(node)
      .filter((member) => hasFixedName(member, checker))
      .flatMap(convert);
    const mustBorrow =
      keepsOldDecorators(node, members, analysis) || holdsUndeclared(node, members, analysis);
    return { members, mustBorrow, edits: redeclarations(node, analysis) };
  } catch (error) {
    if (error instanceof SkipReason) return error;
    throw error;
  }
}
