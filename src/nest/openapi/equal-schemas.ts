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

/**
 * Sorts named schemas into groups of equal ones. Two that differ only in the names that they refer to are equal if
 * those are. So each group starts as wide as it may be, and is split until nothing changes, which handles cycles.
 */
export class EqualSchemas {
  /** The group of each name. Its first name stands for all of them. */
  private readonly groups: Map<string, readonly string[]> = new Map();

  constructor(private readonly schemaOf: (name: string) => JsonSchema) {}

  /**
   * The groups among these names, in their order. Any other name stays in the group that an earlier call gave it.
   *
   * @param families - For each name, a label that equal schemas must share. It has every name with that label.
   */
  regroup(families: ReadonlyMap<string, string>): (readonly string[])[] {
    const shapes = new Map([...families.keys()].map((name) => [name, shapeOf(this.schemaOf(name))]));
    const referrers = new Map<string, string[]>();
    for (const [name, { refs }] of shapes)
      for (const ref of refs) cached(referrers, ref, () => []).push(name);
    const groupOf = (name: string): readonly string[] => this.groups.get(name) ?? [name];

    const doubted = new Set(
      this.split([...families.keys()], (name) => [families.get(name), shapes.get(name)?.text]),
    );
    for (const group of doubted) {
      doubted.delete(group);
      if (group.length === 1) continue;
      const parts = this.split(group, (name) => shapes.get(name)?.refs.map((ref) => groupOf(ref)[0]));
      // Only a schema that refers to a group which has been split can have become unlike its fellows.
      for (const name of parts.length > 1 ? group : [])
        for (const referrer of referrers.get(name) ?? []) doubted.add(groupOf(referrer));
    }
    return [...new Set([...families.keys()].map(groupOf))];
  }

  private split(names: readonly string[], keyOf: (name: string) => unknown): (readonly string[])[] {
    const byKey = new Map<string, string[]>();
    for (const name of names) cached(byKey, JSON.stringify(keyOf(name)), () => []).push(name);
    const parts = byKey.size === 1 ? [names] : [...byKey.values()];
    for (const part of parts) for (const name of part) this.groups.set(name, part);
    return parts;
  }
}
