import type { Settings } from '../../options/settings.js';
import { reachable, type CaseTag, type TypeNode } from '../../types/node.js';
import { isObject, isPlainObject, type Class } from '../../values/shapes.js';
import type { Decoder } from '../../walk/decoder.js';
import type { Encoder } from '../../walk/encoder.js';
import { Memo } from '../../walk/memo.js';
import { isCompilable } from '../emit/compilable.js';
import { emitDecodeObject } from '../emit/emit-object-in.js';
import { readsCatchalls } from '../emit/emit-rest.js';
import { isVisible, type Model } from '../model.js';
import { modelOf, type FieldMember, type ObjectNode } from '../object-node.js';
import { decodeObject } from '../read/decode-object.js';
import { encodeObject } from '../write/encode-object.js';
import { describeObject } from './describe-object.js';

/**
 * Makes the node of a model, which chooses between generated code and the plain stages for each value.
 *
 * @param build - Called once, when the model is first needed.
 * @param asCase - Makes the same model with a tag beside its fields.
 */
export function newObjectNode(
  name: string,
  type: Class | undefined,
  build: () => Model,
  asCase?: (tag: CaseTag) => TypeNode,
): ObjectNode {
  let built: Model | undefined;
  const model = (): Model => (built ??= build());
  const decode = (value: unknown, decoder: Decoder): unknown => {
    decoder.weigh?.(model(), value, decoder);
    return decodeObject(model(), value, decoder);
  };
  const encode = (value: unknown, encoder: Encoder): unknown => {
    encoder.weigh?.(model(), value, encoder);
    return (encoder.writeObject ?? encodeObject)(model(), value, encoder);
  };
  let nestsSources: boolean | undefined;
  const hasInnerSource = (): boolean =>
    model()
      .fields.flatMap((field) => reachable(field.node))
      .some((each) => modelOf(each)?.source);
  const sharesSources = (): boolean => (nestsSources ??= model().source !== undefined && hasInnerSource());
  const compilesReads = (settings: Settings): boolean =>
    isCompilable(model()) &&
    (!(model().rest ?? model().source) || (!sharesSources() && readsCatchalls(model(), settings)));
  const compilesWrites = ({ storage, constraints, view }: Settings): boolean => {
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
    classes: () => (type ? [type] : []),
    children: () =>
      [...model().fields, model().rest, model().source]
        .filter((member) => member !== undefined)
        .map((member) => member.node),
    isAsync: () =>
      model().fields.some(({ conditions }) => conditions?.rules.some(({ rules }) => rules.isAsync)),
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
        return decoder.shortcuts && compilesReads(decoder.settings)
          ? decoder.shortcut(node, 'decode', value, decode)
          : decodeObject(model(), value, decoder);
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
        compilesWrites(encoder.settings) &&
        isObject(value) &&
        (value.constructor === type || isPlainObject(value));
      return isOwn ? encoder.shortcut(node, 'encode', value, encode) : encode(value, encoder);
    },
    schema: (builder) => builder.define(node, name, () => describeObject(model(), builder)),
    emitDecode: (emitter, input) =>
      compilesReads(emitter.settings) ? emitDecodeObject(emitter, model(), node, input) : undefined,
    emitRead: (emitter) =>
      compilesReads(emitter.settings) ? emitter.models.emitRead?.(emitter, model(), node) : undefined,
    emitEncode: (emitter, input) =>
      compilesWrites(emitter.settings)
        ? emitter.models.emitEncode?.(emitter, model(), node, input)
        : undefined,
    emitText: (emitter, input) =>
      compilesWrites(emitter.settings) ? emitter.models.emitText?.(emitter, model(), node, input) : undefined,
  };
  return Object.assign(node, asCase && { asCase });
}
