/** Only a conversion knows which part of a value in a former form is today's secret, so such a value is hidden whole. */
import {
  cached,
  coreOf,
  FAIL,
  isList,
  modelsEverIn,
  type Field,
  type TypeNode,
} from '../../../core/internal.js';
import { PartialRead } from '../../../mongo/partial-read.js';
import { isListNode } from '../../../mongo/paths/layout.js';
import { tryDecode } from '../../../mongo/paths/stored-values.js';
import { storageFor } from '../../binding/storage.js';
import type { Extents, Fetches } from '../../internals/projections.js';
import { membersOf, type Member } from './members.js';
import { extentsIn, plainSource } from './sources.js';

const guarded = new WeakMap<Member, boolean>();

/** Whether the member has former types, and one of those or today's hides anything. */
export function guardsFormerForms(member: Member): boolean {
  const { node, formerly } = member.stored ?? {};
  if (!node || !formerly) return false;
  return cached(guarded, member, () =>
    modelsEverIn([node, ...formerly]).some((model) => membersOf(model).some(({ mayHide }) => mayHide)),
  );
}

function reads(node: TypeNode, value: unknown, extents?: Extents): boolean {
  const decode: TypeNode['decode'] = (given, decoder) => {
    if (extents) decoder.selection = new PartialRead(decoder, extents);
    return node.decode(given, decoder);
  };
  return value === null || tryDecode({ decode }, value, storageFor().settings) !== FAIL;
}

/** A pipeline may have gathered such values in a list, or unwound one that is a list. */
function fits(node: TypeNode, value: unknown, extents?: Extents): boolean {
  if (reads(node, value, extents)) return true;
  if (isList(value)) return value.every((each) => fits(node, each, extents));
  const { item } = coreOf(node);
  return item !== undefined && item !== node && isListNode(coreOf(node)) && fits(item, value, extents);
}

/** The former types whose objects today's models do not describe, even where one would pass for an item of today's list. */
function formersOfOtherModels({ node, formerly = [] }: Field): TypeNode[] {
  const own = modelsEverIn([node]);
  return formerly.filter((each) => modelsEverIn([each]).some((model) => !own.includes(model)));
}

/**
 * Whether a value is in the form that the member has today, as far as it was fetched.
 *
 * @param all - The members that describe the value. A property comes once for each naming that it may be stored by.
 */
export function isInTodaysForm(
  { type, property }: Member,
  all: readonly Member[],
  source: unknown,
  fetches: Fetches | undefined,
): boolean {
  const fields = all.flatMap(
    (each) => (each.type === type && each.property === property && each.stored) || [],
  );
  const value = plainSource(source);
  if (value === undefined || fields.some(({ node }) => reads(node, value))) return true;
  if (fields.flatMap(formersOfOtherModels).some((node) => reads(node, value))) return false;
  if (fields.some(({ node }) => fits(node, value))) return true;
  if (fields.some(({ formerly }) => formerly?.some((node) => fits(node, value)))) return false;
  const own = extentsIn(source);
  return fields.some(({ node }) =>
    fits(node, value, (path) => (fetches?.(path) === false ? 'none' : own(path))),
  );
}
