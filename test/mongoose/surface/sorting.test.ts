import { DIFFERENCES } from './differences.js';
import { membersOf, methodsOf } from './reflection.js';
import { nameOf, words } from './table.js';
import { TABLES } from './tables/index.js';

const namesIn = (entries: string[]) => [...new Set(entries.flatMap((entry) => nameOf(entry) ?? []))].sort();

describe.each(TABLES)('$title', ({ title, types, pathless, translated, stored, refused }) => {
  const probed = namesIn([translated, stored, refused].flatMap((group) => Object.keys(group ?? {})));

  it('has each public name sorted, and no other', () => {
    const sorted = [...probed, ...namesIn(words(pathless))];
    const known = namesIn(types ? types.flatMap(membersOf) : methodsOf(title));
    expect({
      unsorted: known.filter((name) => !sorted.includes(name)),
      unknown: sorted.filter((name) => !known.includes(name)),
      twice: sorted.filter((name, index) => sorted.indexOf(name) !== index),
    }).toEqual({ unsorted: [], unknown: [], twice: [] });
  });
});

it('has a probe for each listed difference', () => {
  const probes = TABLES.flatMap(({ title, translated }) =>
    Object.keys(translated ?? {}).map((entry) => `${title}: ${entry}`),
  );
  expect(Object.keys(DIFFERENCES).filter((name) => !probes.includes(name))).toEqual([]);
});
