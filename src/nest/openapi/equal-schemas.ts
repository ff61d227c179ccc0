import { cached, redirect, type JsonSchema } from '../../core/internal.js';

/** A schema as text with its references left blank, and the names that they refer to. */
interface Shape {
  readonly text: string;
  readonly refs: readonly string[];
}

function shapeOf(schema: JsonSchema): Shape {
  const refs: string[] = [];
  const blanked = redirect(schema, (name) => (refs.push(name), ''));
  return { text: JSON.stringify(blanked), refs };
}

type Group = readonly string[];

function split(names: Iterable<string>, keyOf: (name: string) => unknown): Group[] {
  const byKey = new Map<string, string[]>();
  for (const name of names) cached(byKey, JSON.stringify(keyOf(name)), () => []).push(name);
  return [...byKey.values()];
}

/**
 * Sorts named schemas into groups of equal ones. Two that differ only in the names that they refer to are equal if
 * those are. So each group starts as wide as it may be, and is split until nothing changes, which handles cycles.
 */
export class EqualSchemas {
  /** The group of each name. Its first name stands for all of them. */
  private readonly groups: Map<string, Group> = new Map();

  constructor(private readonly schemaOf: (name: string) => JsonSchema) {}

  /**
   * The groups among these names. Any other name stays in the group that an earlier call gave it.
   *
   * @param families - For each name, a label that equal schemas must share. It has every name with that label.
   */
  regroup(families: ReadonlyMap<string, string>): Group[] {
    const shapes = new Map([...families.keys()].map((name) => [name, shapeOf(this.schemaOf(name))]));
    const referrers = new Map<string, string[]>();
    for (const [name, { refs }] of shapes)
      for (const ref of refs) cached(referrers, ref, () => []).push(name);
    const groupOf = (name: string): Group => this.groups.get(name) ?? [name];
    const refsOf = (name: string): readonly string[] => shapes.get(name)?.refs ?? [];

    const widest = split(families.keys(), (name) => [
      families.get(name),
      shapes.get(name)?.text,
      refsOf(name).map((ref) => families.get(ref) ?? [groupOf(ref)[0]]),
    ]);
    this.assign(widest);
    const splits = new Map<Group, Group[]>();
    for (let doubted = widest; doubted.length > 0;) {
      const changed = doubted.filter((group) => {
        const parts = split(group, (name) => refsOf(name).map((ref) => groupOf(ref)[0]));
        if (parts.length > 1) splits.set(group, parts);
        return parts.length > 1;
      });
      for (const group of changed) this.assign(splits.get(group) ?? []);
      // Only a schema that refers to a group which has been split can have become unlike its fellows.
      const affected = changed.flat().flatMap((name) => referrers.get(name) ?? []);
      doubted = [...new Set(affected.map(groupOf))];
    }
    // The parts of a group stay together. This order decides which of two namesakes gets a number.
    const partsOf = (group: Group): Group[] => splits.get(group)?.flatMap(partsOf) ?? [group];
    return widest.flatMap(partsOf);
  }

  private assign(groups: readonly Group[]): void {
    for (const group of groups) for (const name of group) this.groups.set(name, group);
  }
}
