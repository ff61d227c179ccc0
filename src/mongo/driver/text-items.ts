import {
  coreOf,
  Encoder,
  FAIL,
  isList,
  type Decoder,
  type FieldReader,
  type TypeNode,
} from '../../core/internal.js';

const isText = (value: unknown): value is string => typeof value === 'string';

/** Whether the instance value is text, and the stored one may be an ObjectId, a UUID or a Decimal128. */
export function isTextOnlyInInstances(item: TypeNode): boolean {
  const { kind, builtIn, children, isReference } = { children: undefined, ...coreOf(item) };
  return isReference ?? (!children && (kind === 'decimal' || builtIn === 'objectId' || builtIn === 'uuid'));
}

/** The stored value that reads as just this text, or else the text. */
function storedFor(item: TypeNode, text: string, decoder: Decoder): unknown {
  const encoder = new Encoder(decoder.settings);
  const stored = encoder.run(() => encoder.attempt(() => item.encode(text, encoder)));
  return stored !== FAIL && decoder.attempt(() => item.decode(stored, decoder)) === text ? stored : text;
}

/**
 * The reader of a list of ids, references or decimals, in which any item may be text. An earlier release stored them so
 * for Mongoose's `$push` and `$addToSet`.
 */
export function textItemsReader(node: TypeNode): FieldReader | undefined {
  const { kind, item, hasFallback } = coreOf(node);
  if (kind !== 'list' || !item || hasFallback || !isTextOnlyInInstances(item)) return undefined;
  const conversionOf: FieldReader['conversionOf'] = (stored, decoder) => {
    if (!isList(stored) || !stored.some(isText)) return undefined;
    const value = stored.map((each) => (isText(each) ? storedFor(item, each, decoder) : each));
    return value.some((each, index) => each !== stored[index]) ? { from: undefined, value } : undefined;
  };
  return {
    takesNull: node.takesNull,
    conversionOf,
    decode: (stored, decoder) => node.decode(conversionOf(stored, decoder)?.value ?? stored, decoder),
    schema: (builder) => node.schema(builder),
  };
}
