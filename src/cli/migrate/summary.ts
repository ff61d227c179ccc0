import { ts } from 'ts-morph';
import { nameOf } from '../syntax/heritage.js';
import { counted } from '../terminal.js';
import type { Analysis } from './analysis/analyze-project.js';
import { ALWAYS, DIFFERENCES, type Difference } from './draft/differences.js';
import { allowsNull } from './draft/inheritance.js';
import type { Migration } from './plan-migration.js';
import { setUpSteps } from './set-up.js';

const MOST_NAMES = 3;

function section(title: string, items: readonly string[]): string[] {
  return items.length === 0
    ? []
    : [`${title}:`, ...items.map((item) => `- ${item.replaceAll('\n', '\n  ')}`), ''];
}

function differencesIn({ converted, derivations }: Migration, { checker }: Analysis): string[] {
  const namesFor = (key: Difference): string[] =>
    key === 'partialNull'
      ? derivations
          .filter((each) => allowsNull(each, checker))
          .map(
            ({ node }) =>
              ts.findAncestor(node, ts.isClassLike)?.name?.text ?? node.getText().replace(/\s+/g, ' '),
          )
      : [...converted].filter(([, { differences }]) => differences.has(key)).map(([node]) => nameOf(node));
  const particular = (Object.keys(DIFFERENCES) as Difference[]).flatMap((key) => {
    const names = namesFor(key);
    const more = names.length > MOST_NAMES ? ` and ${String(names.length - MOST_NAMES)} more` : '';
    return names.length === 0
      ? []
      : [`${DIFFERENCES[key]} (${names.slice(0, MOST_NAMES).join(', ')}${more})`];
  });
  return [...ALWAYS, ...particular];
}

/** What a run did, what it left and why, and what is still to do. */
export function summaryOf(migration: Migration, analysis: Analysis, isWritten: boolean): string[] {
  const { converted, skipped, texts } = migration;
  const { workspace, candidates, isSelected } = analysis;
  const stay = [...candidates].filter(isSelected).flatMap((node) => {
    const reason = skipped.get(node);
    if (!reason) return [];
    const place = workspace.placeOf(reason.node === node ? (node.name ?? node) : reason.node);
    return `${place} ${nameOf(node)} ${reason.message}.\n${reason.advice}`;
  });
  const notes = [...converted].flatMap(([node, each]) =>
    each.notes.map((note) => `${workspace.placeOf(note.node)} ${nameOf(node)}.${note.text}`),
  );
  const total = counted(converted.size + stay.length, 'class', 'classes');
  const counts = `${isWritten ? 'Converted' : 'Would convert'} ${String(converted.size)} of ${total}, in ${counted(texts.size, 'file')}.`;
  if (converted.size + stay.length === 0) return ['Found no class to convert.'];
  return [
    ...section('Left as they are', stay),
    ...section('Dropped', notes),
    ...section('Set-up', converted.size > 0 ? setUpSteps(migration, analysis) : []),
    ...section(
      'Differences that remain on purpose',
      converted.size > 0 ? differencesIn(migration, analysis) : [],
    ),
    isWritten || texts.size === 0 ? counts : `${counts} Add --write to do it.`,
  ];
}
