import {
  cached,
  modelOf,
  redirect,
  REF_PREFIX,
  rewrite,
  without,
  type Class,
  type JsonSchema,
  type SchemaBuilder,
  type TypeNode,
} from '../../core/internal.js';
import { EqualSchemas } from './equal-schemas.js';
import type { NamedEnums } from './named-enums.js';

/** The builder that has defined a schema. */
export interface Origin {
  readonly builder: SchemaBuilder;
  readonly suffix: string;
  /** How many builders there were before it. */
  readonly rank: number;
}

/** One schema of a model. */
interface Variant {
  /** The name that it was defined under. */
  readonly given: string;
  /** The name that it has where the model has no other schema. */
  readonly plain: string;
  /** What it must share with a schema to be merged with it. */
  readonly family: string;
  readonly origin: Origin;
  /** How many schemas there were before it. */
  readonly place: number;
}

const byBuilder = (a: Variant, b: Variant): number => a.origin.rank - b.origin.rank || a.place - b.place;

/** Under `plainSchemaNames`, the first of a model's schemas gets its name: the input, the output, and then those of views and versions. */
const precedenceOf = ({ origin: { suffix, builder } }: Variant): number =>
  (suffix === '' || suffix === 'Output' ? 0 : 2) + (builder.io === 'input' ? 0 : 1);

/** A default and a mark on a read-only field matter only to a client that writes, so an input's schema can stand for an output's. */
const comparable = (schema: JsonSchema): JsonSchema =>
  rewrite(schema, (part) => without(part, 'default', 'readOnly'));

/**
 * The names under which a document has its schemas. The equal schemas of one model get one name. Under `plainSchemaNames`,
 * only those that the document uses are named, and a suffix only tells apart the schemas of one model.
 */
export class SchemaNames {
  private readonly variants: Map<string, Variant> = new Map();
  private readonly byModel: Map<Class | undefined, Variant[]> = new Map();
  /** The types that have been defined since `variants` was brought up to date. */
  private readonly unlisted: [TypeNode, Origin][] = [];
  /** The variants that are to be named, by family, and the families that have gained one since they were last named. */
  private readonly families: Map<string, Variant[]> = new Map();
  private readonly unsettled: Set<string> = new Set();
  /** Under `plainSchemaNames`: the definitions that the document has. */
  private readonly used: Set<string> = new Set();
  /** The published name for each given one, and the given name that each published one stands for. */
  private readonly published: Map<string, string> = new Map();
  private readonly sources: Map<string, string> = new Map();
  private readonly equals: EqualSchemas;

  constructor(
    private readonly definitions: Map<string, JsonSchema>,
    readonly isPlain: boolean,
    private readonly enums: NamedEnums,
  ) {
    this.equals = new EqualSchemas((given) => {
      const schema = definitions.get(given) ?? {};
      return isPlain ? comparable(schema) : schema;
    });
  }

  /** Notes a type that its builder is about to define. */
  add(node: TypeNode, origin: Origin): void {
    this.unlisted.push([node, origin]);
  }

  /** Notes that the document has the definitions that this schema reaches. */
  use(schema: JsonSchema): JsonSchema {
    if (!this.isPlain) return schema;
    this.listVariants();
    const found = [schema];
    for (const each of found)
      redirect(each, (name) => {
        if (this.used.has(name)) return name;
        this.used.add(name);
        found.push(this.definitions.get(name) ?? {});
        this.enrol(this.variants.get(name));
        return name;
      });
    return schema;
  }

  /** Names the schemas that have no name yet. A name that has been given out stays. */
  settle(): void {
    this.listVariants();
    const variants = [...this.unsettled].flatMap((family) => this.families.get(family) ?? []).sort(byBuilder);
    this.unsettled.clear();
    if (this.isPlain) variants.sort((a, b) => precedenceOf(a) - precedenceOf(b));
    const groups = this.equals.regroup(new Map(variants.map(({ given, family }) => [given, family])));
    if (this.isPlain) this.givePlainNames(groups);
    else for (const group of groups) this.merge(group);
  }

  /** The published name of a definition. One that has none yet keeps its own. */
  nameOf(given: string): string {
    return cached(this.published, given, () => given);
  }

  /** The definition that is published under this name. */
  definitionOf(name: string): JsonSchema {
    const given = this.sources.get(name) ?? name;
    return this.enums.described(given, this.definitions.get(given) ?? {});
  }

  /** The schema that the document has under the model's own name, or else any that it has of it. */
  mainOf(model: Class): JsonSchema | undefined {
    const own = (this.byModel.get(model) ?? []).filter(({ given }) => this.used.has(given)).sort(byBuilder);
    const main = own.find(({ given, plain }) => this.published.get(given) === plain) ?? own[0];
    return main && { $ref: REF_PREFIX + main.given };
  }

  private listVariants(): void {
    for (const [node, origin] of this.unlisted.splice(0)) {
      const { io, defined } = origin.builder;
      const own = node.name.replace(/[^\w.-]/g, '');
      const plain = this.isPlain ? own || 'Model' : own + (io === 'input' ? '' : 'Output');
      const family = this.isPlain ? plain : `${io} ${plain}`;
      const variant = { given: defined.get(node) ?? '', plain, family, origin, place: this.variants.size };
      this.variants.set(variant.given, variant);
      cached(this.byModel, modelOf(node)?.type, () => []).push(variant);
      if (!this.isPlain) this.enrol(variant);
    }
  }

  private enrol(variant: Variant | undefined): void {
    if (variant === undefined) return;
    cached(this.families, variant.family, () => []).push(variant);
    this.unsettled.add(variant.family);
  }

  /** Gives the group the name that one of its schemas has, or else the one that `choose` gives for its first, if any. */
  private name(group: readonly string[], choose: (first: Variant) => string | undefined): void {
    const first = this.variants.get(group[0] ?? '') as Variant;
    const chosen = group.map((given) => this.published.get(given)).find(Boolean) ?? choose(first);
    if (chosen === undefined) return;
    if (this.isPlain) cached(this.sources, chosen, () => first.given);
    else cached(this.definitions, chosen, () => this.definitions.get(first.given) ?? {});
    for (const given of group) cached(this.published, given, () => chosen);
  }

  /** A schema that equals no other keeps its name. */
  private merge(group: readonly string[]): void {
    this.name(group, ({ given, plain }) =>
      group.includes(plain) || (group.length > 1 && !this.definitions.has(plain)) ? plain : given,
    );
  }

  private givePlainNames(groups: readonly (readonly string[])[]): void {
    // An enum, or another schema that is no model's, keeps its name.
    const isFree = (name: string): boolean =>
      !this.sources.has(name) && (this.variants.has(name) || !this.definitions.has(name));
    // A class that is called `UserOutput` keeps that name, so all plain names are given out first.
    for (const group of groups) this.name(group, ({ plain }) => (isFree(plain) ? plain : undefined));
    for (const group of groups)
      this.name(group, ({ plain, origin: { suffix } }) => {
        let chosen = plain + suffix;
        for (let count = 2; !isFree(chosen); count++) chosen = `${plain}${suffix}${String(count)}`;
        return chosen;
      });
  }
}
