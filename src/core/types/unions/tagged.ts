import { ANYTHING, optionFaults, TEXT, type OptionTests } from '../../options/option-faults.js';
import type { JsonSchema } from '../../schema/schema-builder.js';
import { cached } from '../../values/cache.js';
import { isObject } from '../../values/shapes.js';
import { FAIL } from '../../walk/fail.js';
import { firstOf } from '../../walk/first-of.js';
import { ownersOf, type TypeNode } from '../node.js';
import { enumNode, notAllowed } from '../scalars/enum.js';
import type { Scope } from '../scope.js';
import { defineType, type Infer, type Type, type TypeLike } from '../type.js';
import { decodeCase, describeTagged, encodeCase, nameIn, valuePath, type Case } from './tag-layouts.js';
import { emittersOfTagged } from './tagged-emit.js';

/** How the cases of `t.tagged` and `@Subtypes` are told apart. With neither key, the shape is `{ card: {…} }`. */
export interface TagOptions<Fallback = TypeLike> {
  /** The key that names the case. Alone, it sits beside the case's fields. */
  readonly tag?: string;
  /** With `tag`: the key that holds the case's value. */
  readonly content?: string;
  /** The model that reads the whole object when the tag is unknown or absent. */
  readonly fallback?: Fallback;
}

/** The tests for {@link TagOptions}. */
export const TAG_OPTIONS: OptionTests = { tag: TEXT, content: TEXT, fallback: ANYTHING };

/** The options of a tagged type with its fallback resolved, and what a `@Subtypes` class adds to them. */
export interface TaggedSpec extends TagOptions<TypeNode | undefined> {
  readonly name?: string;
  readonly description?: string | undefined;
  readonly unknown?: 'strip' | 'reject' | undefined;
}

function build(cases: readonly Case[], spec: TaggedSpec): TypeNode {
  const { tag, content, fallback: other } = spec;
  const byName = new Map<unknown, Case>(cases.flatMap((each) => each.names.map((name) => [name, each])));
  const names = cases.flatMap((each) => each.names);
  const nodes = [...cases.map(({ node }) => node), ...(other ? [other] : [])];

  const node: TypeNode = {
    name: spec.name ?? cases.map((each) => each.node.name).join('Or'),
    kind: 'object',
    wrapsCase: tag === undefined || content !== undefined,
    caseLayouts: () => cases.map((each) => ({ ...each, tag, keys: valuePath(spec, each.names[0]) })),
    children: () => nodes,
    classes: () => nodes.flatMap((each) => each.classes?.() ?? []),
    withCases: (name, change) =>
      build(
        cases.map((each) => ({ ...each, node: change(each.node) })),
        { ...spec, name, fallback: other && change(other) },
      ),
    takesKey: (key) => nodes.some((each) => each.takesKey?.(key)),
    members: (step) =>
      step === tag
        ? [{ keys: [step], node: enumNode(names) }]
        : cases.flatMap(({ names: [name], node: inner }) =>
            (inner.members?.(step) ?? []).map((member) => ({
              ...member,
              keys: [...valuePath(spec, name), ...member.keys],
            })),
          ),
    decode(value, decoder) {
      if (decoder.isEmbedded(value, '{')) return decoder.embedded(value, node);
      const input = decoder.object(value);
      if (input === undefined) return FAIL;
      const name = nameIn(spec, input, names);
      const found = byName.get(name);
      if (found) return decodeCase(spec, String(name), found.node, input, decoder);
      if (other && (name === undefined || typeof name === 'string')) return other.decode(input, decoder);
      const key = tag ?? name;
      if (typeof key !== 'string')
        return decoder.report('invalid_value', { allowed: [...names], received: 'empty object' });
      if (name === undefined) return decoder.reportAt([key], 'missing', {});
      return decoder.at(key, { decode: () => notAllowed(name, names, decoder) }, name);
    },
    encode(value, encoder) {
      const owners = ownersOf(value, nodes);
      let candidates = cases.filter((each) => owners.includes(each.node));
      if (candidates.length === 0 && other && owners.includes(other)) return other.encode(value, encoder);
      if (candidates.length === 0) {
        // A plain object must name its case: two cases may well have the same fields.
        const name = tag !== undefined && isObject(value) ? value[tag] : undefined;
        const named = byName.get(name);
        candidates = named ? [named] : cases.filter((each) => !each.node.classes?.().length);
        if (candidates.length === 0) {
          if (!isObject(value) || tag === undefined)
            return encoder.wrongType(`instance of ${node.name}`, value);
          return other
            ? other.encode(value, encoder)
            : encoder.at(tag, { encode: () => notAllowed(name, names, encoder) }, name);
        }
      }
      const [only] = candidates;
      if (only && candidates.length === 1) return encodeCase(spec, only, value, encoder);
      return firstOf(
        encoder,
        node,
        value,
        candidates.map((each) => ({ ...each, name: each.names[0] })),
        (each) => encodeCase(spec, each, value, encoder),
      );
    },
    schema(builder) {
      const make = (): JsonSchema => ({
        ...(spec.description !== undefined && { description: spec.description }),
        ...describeTagged(cases, spec, other, builder),
      });
      return spec.name === undefined ? make() : builder.define(node, spec.name, make);
    },
  };
  if (!node.wrapsCase)
    node.asCase = (outer) =>
      build(
        cases.map((each) => ({ ...each, node: each.node.asCase?.(outer) ?? each.node })),
        { ...spec, fallback: other?.asCase?.(outer) },
      );
  return Object.assign(node, emittersOfTagged(node, cases, spec));
}

/** The node for these names and their types. Names that have the same type make one case. */
export function taggedNode(
  entries: readonly (readonly [string, TypeNode])[],
  spec: TaggedSpec,
  scope: Scope,
): TypeNode {
  const { tag, content } = spec;
  if (entries.length === 0) return scope.fault('a tagged type needs at least one case.');
  if (content !== undefined && (tag === undefined || tag === content))
    return scope.fault('"content" needs a different key as "tag".');
  const mark = (node: TypeNode, key: string | undefined, names: readonly string[]): TypeNode =>
    key === undefined
      ? node
      : (node.asCase?.({ key, names }) ??
        scope.fault(
          `${node.name} is not a model, so "${key}" cannot sit beside its fields.${names.length > 0 ? ' Add a "content" key.' : ''}`,
        ));
  const grouped = new Map<TypeNode, string[]>();
  for (const [name, node] of entries) cached(grouped, node, () => []).push(name);
  const cases = [...grouped].map(([node, [name = '', ...more]]): Case => {
    const names = [name, ...more] as const;
    return { names, node: mark(node, content === undefined ? tag : undefined, names) };
  });
  return build(cases, {
    ...spec,
    fallback: spec.fallback && mark(mark(spec.fallback, tag, []), content, []),
  });
}

/** Makes `t.tagged`. */
export function tagged<
  const Cases extends Readonly<Record<string, TypeLike>>,
  const Fallback extends TypeLike = never,
>(cases: Cases, options: TagOptions<Fallback> = {}): Type<Infer<Cases[keyof Cases]> | Infer<Fallback>> {
  return defineType((scope) => {
    for (const fault of optionFaults('t.tagged', options, TAG_OPTIONS)) scope.fault(fault);
    return taggedNode(
      Object.entries(cases).map(([name, type]) => [name, scope.resolve(type)]),
      { ...options, fallback: options.fallback && scope.resolve(options.fallback) },
      scope,
    );
  });
}
