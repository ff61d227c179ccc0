import { cached, rewrite, without, type JsonSchema } from '../../../core/internal.js';
import { groupEqualSchemas } from '../equal-schemas.js';

/** One schema of a model. */
export interface Variant {
  /** The name that it was defined under. */
  readonly given: string;
  /** The model's own name. */
  readonly plain: string;
  readonly suffix: string;
  readonly isInput: boolean;
}

/** A default and a mark on a read-only field matter only to a client that writes, so an input's schema can stand for an output's. */
const comparable = (schema: JsonSchema): JsonSchema =>
  rewrite(schema, (part) => without(part, 'default', 'readOnly'));

/** The first of a model's schemas gets its name: the input, then the output, and then those of views and versions. */
const rankOf = ({ suffix, isInput }: Variant): number =>
  (suffix === '' || suffix === 'Output' ? 0 : 2) + (isInput ? 0 : 1);

/** The names under which schemas are published, where a suffix only tells apart the schemas of one model. */
export class PlainNames {
  /** The given name of the definition that each published one stands for. */
  readonly sources: Map<string, string> = new Map();

  /** @param published - Gets the published name for each given one. */
  constructor(private readonly published: Map<string, string>) {}

  /**
   * Names those of the variants that have no name yet.
   *
   * @param variants - Those that are in the document.
   * @param isReserved - Whether an enum or a class that is no model has this name.
   */
  settle(
    variants: readonly Variant[],
    definitions: ReadonlyMap<string, JsonSchema>,
    isReserved: (name: string) => boolean,
  ): void {
    if (variants.every(({ given }) => this.published.has(given))) return;
    const ranked = new Map(variants.toSorted((a, b) => rankOf(a) - rankOf(b)).map((one) => [one.given, one]));
    const families = new Map([...ranked].map(([given, { plain }]) => [given, plain]));
    const shapes = new Map(
      [...ranked.keys()].map((given) => [given, comparable(definitions.get(given) ?? {})]),
    );
    const groups = groupEqualSchemas(families, shapes);
    const isFree = (name: string): boolean => !this.sources.has(name) && !isReserved(name);
    const name = (group: readonly string[], choose: (first: Variant) => string | undefined): void => {
      const first = ranked.get(group[0] ?? '') as Variant;
      const chosen = group.map((given) => this.published.get(given)).find(Boolean) ?? choose(first);
      if (chosen === undefined) return;
      cached(this.sources, chosen, () => first.given);
      for (const given of group) cached(this.published, given, () => chosen);
    };
    // A class that is called `UserOutput` keeps that name, so all plain names are given out first.
    for (const group of groups) name(group, ({ plain }) => (isFree(plain) ? plain : undefined));
    for (const group of groups)
      name(group, ({ plain, suffix }) => {
        let chosen = plain + suffix;
        for (let count = 2; !isFree(chosen); count++) chosen = `${plain}${suffix}${String(count)}`;
        return chosen;
      });
  }
}
