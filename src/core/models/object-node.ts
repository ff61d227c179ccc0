import { coreOf, type CaseTag, type TypeNode } from '../types/node.js';
import type { Class } from '../values/shapes.js';
import { decodeObject } from './decode-object.js';
import { describeObject } from './describe-object.js';
import { emitDecodeObject, emitReadObject, isSimple } from './emit-object-in.js';
import { emitEncodeObject, emitObjectText } from './emit-object-out.js';
import { encodeObject } from './encode-object.js';
import type { Model } from './model.js';

/** The node of a model. */
export interface ObjectNode extends TypeNode {
  /** Built on first use, so that classes can refer to each other. */
  model(): Model;
}

/** The model behind any null and rules, if the node is one. */
export function modelOf(node: TypeNode): Model | undefined {
  return (coreOf(node) as Partial<ObjectNode>).model?.();
}

export function objectNode(
  name: string,
  type: Class | undefined,
  build: () => Model,
  asCase?: (tag: CaseTag) => TypeNode,
): ObjectNode {
  let built: Model | undefined;
  const model = (): Model => (built ??= build());
  const node: ObjectNode = {
    name,
    kind: 'object',
    standalone: true,
    model,
    ...(asCase && { asCase }),
    classes: () => (type ? [type] : []),
    children: () => [...model().fields, model().rest, model().source].flatMap((member) => member?.node ?? []),
    takesKey: (key) => model().keys.has(key),
    members: (step) =>
      model()
        .fields.filter(({ property }) => property === step)
        .slice(0, 1)
        .map((field) => ({
          keys: field.paths[0] ?? [],
          node: field.node,
          isSpread: field.spread !== undefined,
          isSecret: field.isSecret,
        })),
    decode: (value, decoder) =>
      decoder.isEmbedded(value, '{') ? decoder.embedded(value, node) : decodeObject(model(), value, decoder),
    encode: (value, encoder) => encodeObject(model(), value, encoder),
    schema: (builder) => builder.define(node, name, () => describeObject(model(), builder)),
    emitDecode: (emitter, input) =>
      isSimple(model())
        ? emitDecodeObject(emitter, model(), node, input)
        : emitter.plainly('decode', node, input),
    emitRead: (emitter) =>
      isSimple(model())
        ? emitReadObject(emitter, model(), node)
        : emitter.plainly('decode', node, emitter.readTree()),
    emitEncode: (emitter, input) =>
      isSimple(model())
        ? emitEncodeObject(emitter, model(), node, input)
        : emitter.plainly('encode', node, input),
    emitText: (emitter, input) =>
      isSimple(model()) ? emitObjectText(emitter, model(), node, input) : [emitter.plainText(node, input)],
  };
  return node;
}
