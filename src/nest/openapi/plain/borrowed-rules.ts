import { isList, isObject, type Field, type JsonSchema } from '../../../core/internal.js';

type Keywords = (args: readonly unknown[]) => JsonSchema;

const bound =
  (keyword: string): Keywords =>
  ([value]) => ({ [keyword]: value });
const fixed =
  (keywords: JsonSchema): Keywords =>
  () =>
    keywords;

/** What the plugin's class-validator shim makes of each rule, by the rule's name. */
const SHIM = new Map<string | undefined, Keywords>(
  Object.entries({
    min: bound('minimum'),
    max: bound('maximum'),
    minLength: bound('minLength'),
    maxLength: bound('maxLength'),
    arrayMinSize: bound('minItems'),
    arrayMaxSize: bound('maxItems'),
    isDivisibleBy: bound('multipleOf'),
    isIn: ([values]) => (isList(values) ? { enum: values } : {}),
    isLength: ([minLength, maxLength]) => ({ minLength, ...(maxLength !== undefined && { maxLength }) }),
    matches: ([pattern]) => ({ pattern: (pattern as Partial<RegExp>).source ?? pattern }),
    arrayNotEmpty: fixed({ minItems: 1 }),
    arrayUnique: fixed({ uniqueItems: true }),
    isPositive: fixed({ minimum: 1 }),
    isNegative: fixed({ maximum: -1 }),
    isBase64: fixed({ format: 'base64' }),
    isCreditCard: fixed({ format: 'credit-card' }),
    isCurrency: fixed({ format: 'currency' }),
    isEmail: fixed({ format: 'email' }),
    isJson: fixed({ format: 'json' }),
    isMobilePhone: fixed({ format: 'mobile-phone' }),
    isUrl: fixed({ format: 'uri' }),
    isUuid: fixed({ format: 'uuid' }),
  } satisfies Record<string, Keywords>),
);

/** The schema with the keywords that the plugin gave the field's borrowed rules. It cannot see them inside `@borrow`. */
export function withBorrowedRules(schema: JsonSchema, { borrowed }: Field): JsonSchema {
  return (borrowed?.rules ?? []).reduce((all: JsonSchema, { name, constraints = [], each }) => {
    const keywords = SHIM.get(name)?.(constraints);
    return each && isObject(all.items)
      ? { ...all, items: { ...keywords, ...all.items } }
      : { ...keywords, ...all };
  }, schema);
}
