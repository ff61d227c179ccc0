import type { Settings } from '../options/settings.js';
import { coreOf, reachable, type CaseTag, type Member, type TypeNode } from '../types/node.js';
import { isObject, isPlainObject, type Class } from '../values/shapes.js';
import type { Decoder } from '../walk/decoder.js';
import type { Encoder } from '../walk/encoder.js';
import { Memo } from '../walk/memo.js';
import { isCompilable } from './compilable.js';
import { lateRulesOf } from './conditions.js';
import { decodeObject } from './decode-object.js';
import { describeObject } from './describe-object.js';
import { emitDecodeObject, emitReadObject } from './emit-object-in.js';
import { emitEncodeObject, emitObjectText } from './emit-object-out.js';
import { readsCatchalls } from './emit-rest.js';
import { encodeObject } from './encode-object.js';
import { isVisible, type Field, type Model } from './model.js';

/** The node of a model. */
export interface ObjectNode extends TypeNode {
  /** Built on first use, so that classes can refer to each other. */
  model(): Model;
}

/** What a property of a model leads to. */
export interface FieldMember extends Member {
  readonly field: Field;
  readonly owner: Model;
}

/** The model behind any null and rules, if the node is one. */
export function modelOf(node: TypeNode): Model | undefined {
  return (coreOf(node) as Partial<ObjectNode>).model?.();
}

/** What `reachable` gives, and the types of outputs, which are no concern of reading. */
export function writtenBy(node: TypeNode): TypeNode[] {
  const found = new Set([node]);
  for (const each of found) {
    const outputs = (each as Partial<ObjectNode>)
      .model?.()
      .fields.flatMap(({ outputNode }) => outputNode ?? []);
    for (const child of [...(each.children?.() ?? []), ...(outputs ?? [])]) found.add(child);
  }
  return [...found];
}

/** The fields of this class's model among the nodes, or else those of the first model. */
export function fieldsAmong(nodes: readonly TypeNode[], type: Class): readonly Field[] {
  const models = nodes.flatMap((node) => modelOf(node) ?? []);
  return (models.find((model) => model.type === type) ?? models[0])?.fields ?? [];
}

export function objectNode(
  name: string,
  type: Class | undefined,
  build: () => Model,
  asCase?: (tag: CaseTag) => TypeNode,
): ObjectNode {
  let built: Model | undefined;
  const model = (): Model => (built ??= build());
  const decode = (value: unknown, decoder: Decoder): unknown => decodeObject(model(), value, decoder);
  const encode = (value: unknown, encoder: Encoder): unknown => encodeObject(model(), value, encoder);
  let nestsSources: boolean | undefined;
  const hasInnerSource = (): boolean =>
    model()
      .fields.flatMap((field) => reachable(field.node))
      .some((each) => modelOf(each)?.source);
  const sharesSources = (): boolean => (nestsSources ??= model().source !== undefined && hasInnerSource());
  const reads = (settings: Settings): boolean =>
    isCompilable(model()) &&
    (!(model().rest ?? model().source) || (!sharesSources() && readsCatchalls(model(), settings)));
  const writes = ({ storage, constraints, view }: Settings): boolean => {
    const { source, isFlat } = model();
    // Rules that run on a write need the whole value of a spread field, and a source has an order of its own.
    return (
      isCompilable(model()) && !(source && isVisible(source, view)) && (isFlat || !(storage && constraints))
    );
  };
  const node: ObjectNode = {
    name,
    kind: 'object',
    standalone: true,
    model,
    ...(asCase && { asCase }),
    classes: () => (type ? [type] : []),
    children: () => [...model().fields, model().rest, model().source].flatMap((member) => member?.node ?? []),
    isAsync: () => lateRulesOf(model()).some(({ isAsync }) => isAsync),
    takesKey: (key) => model().keys.has(key),
    members: (step) =>
      model()
        .fields.filter(({ property }) => property === step)
        .slice(0, 1)
        .map((field): FieldMember => ({
          keys: field.paths[0] ?? [],
          node: field.node,
          isSpread: field.spread !== undefined,
          isSecret: field.isSecret,
          field,
          owner: model(),
        })),
    formKeys: () => [...model().keys.keys()],
    decode(value, decoder) {
      if (decoder.isEmbedded(value, '{')) return decoder.embedded(value, node);
      if (decoder.memo) return model().isSpread ? decode(value, decoder) : decoder.visit(node, value, decode);
      if (!sharesSources())
        return decoder.shortcuts && reads(decoder.settings)
          ? decoder.shortcut(node, 'decode', value, decode)
          : decode(value, decoder);
      // Each source holds those inside it, and shares them rather than copying them again.
      decoder.memo = new Memo();
      try {
        return decode(value, decoder);
      } finally {
        decoder.memo = undefined;
      }
    },
    encode(value, encoder) {
      if (encoder.memo) return model().isSpread ? encode(value, encoder) : encoder.visit(node, value, encode);
      const isOwn =
        encoder.shortcuts &&
        writes(encoder.settings) &&
        isObject(value) &&
        (value.constructor === type || isPlainObject(value));
      return isOwn ? encoder.shortcut(node, 'encode', value, encode) : encode(value, encoder);
    },
    schema: (builder) => builder.define(node, name, () => describeObject(model(), builder)),
    emitDecode: (emitter, input) =>
      reads(emitter.settings)
        ? emitDecodeObject(emitter, model(), node, input)
        : emitter.plainly('decode', node, input),
    emitRead: (emitter) =>
      reads(emitter.settings)
        ? emitReadObject(emitter, model(), node)
        : emitter.plainly('decode', node, emitter.readTree()),
    emitEncode: (emitter, input) =>
      writes(emitter.settings)
        ? emitEncodeObject(emitter, model(), node, input)
        : emitter.plainly('encode', node, input),
    emitText: (emitter, input) =>
      writes(emitter.settings)
        ? emitObjectText(emitter, model(), node, input)
        : [emitter.plainText(node, input)],
  };
  return node;
}
