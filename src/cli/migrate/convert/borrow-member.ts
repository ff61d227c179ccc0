import { ts } from 'ts-morph';
import { codeStyleOf } from '../../edit/code-style.js';
import { movedCode } from '../../edit/moved-code.js';
import { decorating, gapAt, indentOf, inPlaceOf } from '../../edit/placement.js';
import {
  call,
  decorator,
  joined,
  ours,
  printed,
  snippet,
  type Edit,
  type Snippet,
} from '../../edit/snippet.js';
import { pluginOptionsFor } from '../../project/swagger-plugin.js';
import { nameOf } from '../../syntax/heritage.js';
import { BRIDGE } from '../../syntax/origins.js';
import type { OldDecorator } from '../analysis/old-decorators.js';
import { SkipReason } from '../analysis/skip-reason.js';
import type { FieldDraft } from '../draft/field-draft.js';
import { excludesAll } from '../draft/traits.js';

const WIDTH = 80;

/** What `PartialType` added to the rules of a property. */
const PARTIAL = {
  nullable: call(ours('IsOptional', 'class-validator')),
  optional: call(ours('ValidateIf', 'class-validator'), ['(_, value) => value !== undefined']),
};

/** `@borrow(…)` on one line if that fits, and else with a line for each decorator. */
export function borrowing(items: readonly Snippet[], at: ts.Node): Snippet {
  const inline = snippet`@${call(ours('borrow', BRIDGE), ...items)}`;
  const [outer, text] = [indentOf(at), printed(inline)];
  const fits = !text.includes('\n') && outer.length + text.length <= WIDTH;
  if (fits || items.length < 2 || gapAt(at) === ' ') return inline;
  const { indent } = codeStyleOf(at.getSourceFile());
  const line = `\n${outer}${indent}`;
  const shifted = items.map((item) =>
    item.map((part) => (typeof part !== 'string' && part.is === 'copy' ? { ...part, indent } : part)),
  );
  return snippet`@${ours('borrow', BRIDGE)}(${[line]}${joined(shifted, `,${line}`)},${[`\n${outer}`]})`;
}

/** The old decorators as expressions that can stand at this place. Throws a `SkipReason` if one cannot. */
export function expressionsOf(
  decorators: readonly OldDecorator[],
  at: ts.Node,
  checker: ts.TypeChecker,
): Snippet[] {
  return decorators.map(({ node, label }) => {
    const code = movedCode(node.expression, at, checker);
    if (code) return code;
    throw new SkipReason(
      at,
      `inherits a @${label} that uses a name which its file does not export`,
      'Export that name before you run migrate --write, or undo that run first: the class converts only together with its base.',
    );
  });
}

/** Puts new decorators where the first of the old ones stands, and takes the others away. */
export function replacingAll(
  owner: ts.HasDecorators,
  slots: readonly OldDecorator[],
  codes: readonly Snippet[],
): Edit[] {
  if (slots.length === 0) return [decorating(owner, codes)];
  return slots.map(({ node }, index) => inPlaceOf(node, index === 0 ? codes : [], undefined, codes.flat()));
}

/** The first decorator is applied last, and Swagger lets its options win. So a subclass's must come before its base's. */
function withNearestDocsFirst(decorators: readonly OldDecorator[]): OldDecorator[] {
  const docs = decorators.filter(({ role }) => role === 'swagger');
  const members = [...new Set(docs.map(({ node }) => node.parent))].reverse();
  const sorted = members.flatMap((member) => docs.filter(({ node }) => node.parent === member));
  return decorators.map((old) => (old.role === 'swagger' ? (sorted[docs.indexOf(old)] ?? old) : old));
}

/** Moves the old decorators of a property, with those that it inherits, into `@borrow`. */
export function borrowMember({ member, legacy, traits, analysis, checker }: FieldDraft): {
  edits: Edit[];
  decorators: number;
} {
  // Swagger's CLI plugin looks for this one by its name.
  const isMoved = ({ name }: OldDecorator): boolean =>
    name !== 'ApiHideProperty' || !pluginOptionsFor(member, analysis.workspace);
  const slots = analysis.decorators.on(member).filter(isMoved);
  const items = [
    ...(legacy.partial ? [PARTIAL[legacy.partial]] : []),
    ...expressionsOf(withNearestDocsFirst(legacy.decorators.filter(isMoved)), member, checker),
  ];
  const mayBeExposed = legacy.decorators.some(({ name, role }) => name === 'Expose' || role === 'composite');
  const isUnread =
    traits.isInput &&
    !mayBeExposed &&
    (analysis.usage.readsOnlyExposed || excludesAll(member.parent, analysis));
  // class-transformer wrote no getter that was not exposed, where a field's is written.
  const isUnwritten = ts.isAccessor(member) && !mayBeExposed;
  const hasSetter = member.parent.members.some(
    (each) => ts.isSetAccessor(each) && nameOf(each) === nameOf(member),
  );
  if (isUnwritten && !hasSetter)
    throw new SkipReason(
      member.name,
      `validates the getter ${nameOf(member)} and does not expose it, and a field is read or written`,
      'Write it as a @Check on the class.',
    );
  const codes = [
    borrowing(items, slots[0]?.node ?? member),
    ...(isUnread ? [decorator('ReadOnly')] : isUnwritten ? [decorator('WriteOnly')] : []),
  ];
  return {
    edits: replacingAll(member, slots, codes),
    decorators:
      Math.max(items.length, 1) + codes.length - 1 + analysis.decorators.on(member).length - slots.length,
  };
}
