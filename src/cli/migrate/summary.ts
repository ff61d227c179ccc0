import { ts } from 'ts-morph';
import { nameOf, type Derivation } from '../syntax/heritage.js';
import { counted } from '../terminal.js';
import type { Analysis } from './analysis/analyze-project.js';
import { newlyHidden } from './analysis/newly-hidden.js';
import type { ConvertedMember } from './convert/convert-member.js';
import { REASONS, type Reason } from './draft/borrowing.js';
import { ALWAYS, DIFFERENCES, type Difference } from './draft/differences.js';
import { allowsNull } from './draft/inheritance.js';
import { isMarked, type Migration } from './plan-migration.js';

const MOST_NAMES = 3;

function section(title: string, items: readonly string[]): string[] {
  return items.length === 0
    ? []
    : [`${title}:`, ...items.map((item) => `- ${item.replaceAll('\n', '\n  ')}`), ''];
}

/** The sentence with some of the names that it is about, or nothing if there are none. */
function about(sentence: string, all: readonly string[]): string[] {
  const names = [...new Set(all)];
  const more = names.length > MOST_NAMES ? ` and ${String(names.length - MOST_NAMES)} more` : '';
  return names.length === 0 ? [] : [`${sentence} (${names.slice(0, MOST_NAMES).join(', ')}${more})`];
}

const membersIn = ({ converted }: Migration): ConvertedMember[] =>
  [...converted.values()].flatMap(({ members }) => members);

function differencesIn(migration: Migration, analysis: Analysis): string[] {
  const partials = (test: (derivation: Derivation) => boolean): string[] =>
    migration.derivations
      .filter((each) => each.how === 'partialOf' && test(each))
      .map(
        ({ node }) =>
          ts.findAncestor(node, ts.isClassLike)?.name?.text ?? node.getText().replace(/\s+/g, ' '),
      );
  const namesFor = (key: Difference): string[] => {
    if (key === 'partialNull')
      return partials((each) => allowsNull(each, analysis.checker) !== migration.keepsNull);
    return membersIn(migration)
      .filter(({ outcome }) => typeof outcome !== 'string' && outcome.differences.has(key))
      .map(({ member }) => nameOf(member.parent));
  };
  return [
    ...ALWAYS,
    ...(Object.keys(DIFFERENCES) as Difference[]).flatMap((key) => about(DIFFERENCES[key], namesFor(key))),
  ];
}

function borrowedIn(migration: Migration): string[] {
  const namesOf = (test: (each: ConvertedMember) => boolean): string[] =>
    membersIn(migration)
      .filter(test)
      .map(({ member }) => `${nameOf(member.parent)}.${nameOf(member)}`);
  return [
    ...(Object.keys(REASONS) as Reason[]).flatMap((key) =>
      about(
        REASONS[key],
        namesOf(({ outcome }) => outcome === key),
      ),
    ),
    ...about(
      'A rule has no equal, and runs in @validatedBy.',
      namesOf(({ outcome, borrows }) => borrows && typeof outcome !== 'string'),
    ),
    ...about(
      'A class with @borrow() is made, validated or sent by the old packages, or has properties with no decorator.',
      [...migration.borrowing].map(nameOf),
    ),
  ];
}

/** Decorators on classes count, as does each borrowed one, and those of ORMs and other packages do not. */
function propertyCounts(migration: Migration, analysis: Analysis): string[] {
  const members = membersIn(migration);
  if (members.length === 0) return [];
  const { decorators } = analysis;
  const classes = [...migration.converted.keys()];
  const sum = (counts: readonly number[]): number => counts.reduce((total, each) => total + each, 0);
  const own = classes.map((node) => decorators.all(node).filter(({ role }) => role !== 'opaque'));
  // A class's old decorators live on, and those but @ApiSchema bring the `@borrow` that it may need.
  const bare = classes.filter(
    (node, index) =>
      isMarked(node, migration, analysis) && own[index]?.every(({ name }) => name === 'ApiSchema'),
  ).length;
  const before = own.flat().length + sum(members.map(({ member }) => decorators.on(member).length));
  const after = own.flat().length + bare + sum(members.map((each) => each.decorators));
  const native = members.filter(({ borrows }) => !borrows).length;
  return [
    `Nothing is borrowed by ${String(native)} of ${counted(members.length, 'property', 'properties')}.`,
    `Decorators: ${String(before)} before, ${String(after)} after, with a bare @borrow() on ${counted(bare, 'class', 'classes')}.`,
  ];
}

/** What a run did, what it left and why, and what is still to do. */
export function summaryOf(
  migration: Migration,
  analysis: Analysis,
  setUp: readonly string[],
  isWritten: boolean,
): string[] {
  const { converted, skipped, texts } = migration;
  const { workspace, candidates, isSelected } = analysis;
  const stay = [...candidates].filter(isSelected).flatMap((node) => {
    const reason = skipped.get(node);
    if (!reason) return [];
    const place = workspace.placeOf(reason.node === node ? (node.name ?? node) : reason.node);
    return `${place} ${nameOf(node)} ${reason.message}.\n${reason.advice}`;
  });
  const notes = membersIn(migration).flatMap(({ member, outcome }) =>
    typeof outcome === 'string'
      ? []
      : outcome.notes.map((note) => `${workspace.placeOf(note.node)} ${nameOf(member.parent)}.${note.text}`),
  );
  const total = counted(converted.size + stay.length, 'class', 'classes');
  const counts = `${isWritten ? 'Converted' : 'Would convert'} ${String(converted.size)} of ${total}, in ${counted(texts.size, 'file')}.`;
  if (converted.size + stay.length === 0) return ['Found no class to convert.'];
  return [
    ...section('Left as they are', stay),
    ...section('Borrowed', borrowedIn(migration)),
    ...section('Dropped', notes),
    ...section(
      'Hidden from responses from now on, also where no serializer applied @Exclude or groups',
      newlyHidden([...converted.keys()], analysis),
    ),
    ...section('Set-up', setUp),
    ...section(
      'Differences that remain on purpose',
      converted.size > 0 ? differencesIn(migration, analysis) : [],
    ),
    ...propertyCounts(migration, analysis),
    isWritten || texts.size === 0 ? counts : `${counts} Add --write to do it.`,
  ];
}
