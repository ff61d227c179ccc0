import { cached, redirect, type JsonSchema } from '../../core/internal.js';

/**
 * Sorts named schemas into groups of equal ones. Two that differ only in the names that they refer to are equal if
 * those are. So each group starts as wide as it may be, and is split until nothing changes, which handles cycles.
 *
 * @param families - For each name, a label that equal schemas must share.
 */
export function groupEqualSchemas(
  families: ReadonlyMap<string, string>,
  definitions: ReadonlyMap<string, JsonSchema>,
): string[][] {
  let labels = families;
  for (let count = new Set(families.values()).size; ;) {
    const groups = new Map<string, string[]>();
    for (const [name, label] of labels) {
      const shape = redirect(
        definitions.get(name) ?? {},
        (referred) => labels.get(referred) ?? `=${referred}`,
      );
      cached(groups, JSON.stringify([label, shape]), () => []).push(name);
    }
    if (groups.size === count) return [...groups.values()];
    count = groups.size;
    labels = new Map(
      [...groups.values()].flatMap((names, index) => names.map((name) => [name, String(index)])),
    );
  }
}
