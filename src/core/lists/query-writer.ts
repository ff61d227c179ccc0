import { getKey, setKey } from '../values/keys.js';
import type { Dictionary } from '../values/shapes.js';
import type { Encoder } from '../walk/encoder.js';
import { FAIL } from '../walk/fail.js';
import type { AnyQuery } from './list-types.js';
import type { FilterKey, Listing, Vocabulary } from './vocabulary.js';

function writeFilter(
  filter: AnyQuery['filter'],
  { keys }: Vocabulary,
  encoder: Encoder,
): [string, unknown][] {
  const uses = [...keys].filter((entry): entry is [string, FilterKey] => typeof entry[1] !== 'string');
  return Object.entries(filter).flatMap(([path, condition = {}]) =>
    Object.entries(condition as Dictionary).map(([operator, value]): [string, unknown] => {
      const [key = '', use] =
        uses.find(([, each]) => each.listed.path === path && each.operator === operator) ?? [];
      if (value === undefined) return [key, value];
      if (use === undefined) return [key, encoder.unknownKey([path, operator], operator, [])];
      const write = (each: unknown): unknown => encoder.at(key, use.operand, each);
      if (operator !== 'in' && operator !== 'nin') return [key, write(value)];
      const written = [value].flat().map(write);
      // A key with no values would not be sent, and the filter would then match everything.
      if (written.length === 0)
        return [key, encoder.reportAt([key], 'too_small', { minimum: 1, unit: 'items', length: 0 })];
      return [key, written.includes(FAIL) ? FAIL : written];
    }),
  );
}

/** The filters and the controls of a query under their keys, as a client sends them. */
export function writeQuery(query: Partial<AnyQuery>, listing: Listing, encoder: Encoder): unknown {
  const { filter = {}, sort = {}, fields = [], limit, offset, after, total } = query;
  const { controls } = listing;
  // The query has been let in already, or is a client's own.
  const vocabulary = listing.vocabularyIn(listing.views);
  const joined = (
    key: string,
    paths: readonly string[],
    nameOf: (path: string) => string | undefined,
  ): unknown => {
    const names = paths.map((path) => nameOf(path) ?? encoder.unknownKey([key, path], path, []));
    return names.includes(FAIL) ? FAIL : [...new Set(names)].join() || undefined;
  };
  const sortKey = (path: string): string | undefined => {
    const name = [...vocabulary.sort].find(([, each]) => each === path)?.[0];
    return name !== undefined && getKey(sort, path) === 'desc' ? `-${name}` : name;
  };
  const fieldKey = (property: string): string | undefined =>
    [...vocabulary.fields].find(([, each]) => each.includes(property))?.[0];
  const entries: [string, unknown][] = [
    ...writeFilter(filter, vocabulary, encoder),
    [controls.sort, joined(controls.sort, Object.keys(sort), sortKey)],
    [controls.fields, joined(controls.fields, fields, fieldKey)],
    [controls.limit, limit],
    [controls.offset, offset === 0 ? undefined : offset],
    [controls.after, after],
    [controls.total, total === true || undefined],
  ];
  const written: Dictionary = {};
  for (const [key, value] of entries) if (value !== undefined) setKey(written, key, value);
  return entries.some(([, value]) => value === FAIL) ? FAIL : written;
}
