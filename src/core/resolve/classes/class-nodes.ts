import type { SubtypesRecord } from '../../metadata/records.js';
import { ownRecord } from '../../metadata/store.js';
import type { Model } from '../../models/model.js';
import { newObjectNode } from '../../models/nodes/new-object-node.js';
import type { ObjectNode } from '../../models/object-node.js';
import type { TypeNode } from '../../types/node.js';
import { withoutThunk } from '../../types/type.js';
import type { TaggedSpec } from '../../types/unions/tagged.js';
import { cached } from '../../values/cache.js';
import { lineageOf } from '../../values/lineage.js';
import type { Class } from '../../values/shapes.js';
import { spreaders } from '../fields/build-field.js';
import type { ModelScope, Placement } from '../model-scope.js';
import { classChecksOf, isModel, unknownKeyRuleOf } from '../read-metadata.js';
import { buildModel } from './build-model.js';

/** Makes the nodes of classes, in one scope: one for each class and each set of tags that it carries. */
export class ClassNodes {
  private readonly plain: WeakMap<Class, Map<string, TypeNode>> = new WeakMap();
  private readonly hierarchies: WeakMap<Class, TypeNode> = new WeakMap();

  /** @param suffix - Tells the names of a generic model's instantiations apart. */
  constructor(
    private readonly scope: ModelScope,
    private readonly suffix: string,
  ) {}

  /** The class as a type: with its subtypes if it has any, and with its tag if it is one. */
  nodeOf(type: Class): TypeNode {
    const lineage = lineageOf(type);
    return lineage.slice(1).reduce((node, base, index) => {
      const subtypes = ownRecord(base)?.subtypes;
      if (subtypes === undefined) return node;
      const entries = Object.entries(subtypes.cases());
      const namesOf = (each: Class): string[] =>
        entries.filter(([, listed]) => withoutThunk(listed) === each).map(([name]) => name);
      const names = lineage
        .slice(0, index + 1)
        .map(namesOf)
        .find(({ length }) => length > 0);
      if (names === undefined) return node;
      const { tag, content } = subtypes;
      if (tag !== undefined && content === undefined) return node.asCase?.({ key: tag, names }) ?? node;
      return subtypes.taggedNode(
        names.map((name) => [name, node]),
        this.specOf(base, subtypes),
        this.scope,
      );
    }, this.withSubtypes(type));
  }

  /** The class's own fields, whatever hierarchy it is part of. */
  fieldsOf(type: Class, placement: Placement = { tags: [] }): TypeNode {
    const { scope } = this;
    const make = (): TypeNode => {
      const build = (): Model => buildModel(type, node, placement, scope);
      const node: ObjectNode = newObjectNode(
        this.nameOf(type),
        type,
        () => scope.session.at(type.name, build),
        (tag) => this.fieldsOf(type, { tags: [tag, ...placement.tags.filter(({ key }) => key !== tag.key)] }),
      );
      scope.session.queue(() => node.model());
      const checks = scope.runsRules ? classChecksOf(type) : [];
      const ruled = checks[0]?.applier.withChecks(node, checks) ?? node;
      spreaders.set(ruled, (spread) => this.fieldsOf(type, { tags: [], spread }));
      return ruled;
    };
    if (placement.spread) return make();
    const byTags = cached(this.plain, type, () => new Map());
    return cached(byTags, JSON.stringify(placement.tags), make);
  }

  private nameOf(type: Class): string {
    return (ownRecord(type)?.description?.name ?? type.name) + this.suffix;
  }

  private specOf(base: Class, { tag, content }: SubtypesRecord): TaggedSpec {
    return { tag, content, unknown: unknownKeyRuleOf(base, this.scope.representation) };
  }

  private withSubtypes(base: Class): TypeNode {
    const subtypes = ownRecord(base)?.subtypes;
    if (subtypes === undefined) return this.fieldsOf(base);
    const { scope } = this;
    const caseOf = (listed: unknown): TypeNode => {
      const type = withoutThunk(listed);
      if (type === base) return this.fieldsOf(base);
      return isModel(type) && lineageOf(type).includes(base)
        ? this.withSubtypes(type)
        : scope.resolve(listed);
    };
    return cached(this.hierarchies, base, () =>
      scope.session.at(base.name, () => {
        for (const fault of ownRecord(base)?.faults ?? []) scope.fault(fault);
        const entries = Object.entries(subtypes.cases()).map(([name, type]) => [name, caseOf(type)] as const);
        const fallback = subtypes.fallback === undefined ? undefined : caseOf(subtypes.fallback);
        const description = ownRecord(base)?.description?.description;
        const spec = { ...this.specOf(base, subtypes), name: this.nameOf(base), description, fallback };
        return subtypes.taggedNode(entries, spec, scope);
      }),
    );
  }
}
