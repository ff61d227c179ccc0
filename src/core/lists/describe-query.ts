import type { JsonSchema, SchemaBuilder } from '../schema/schema-builder.js';
import { QUERY_LIMITS, type Control, type Operator } from './list-types.js';
import type { FilterKey, Listing, Vocabulary } from './vocabulary.js';

const MEANINGS: Readonly<Record<Operator, string>> = {
  eq: 'Equals this.',
  ne: 'Does not equal this.',
  in: 'Equals any of these.',
  nin: 'Equals none of these.',
  gt: 'Is greater than this.',
  gte: 'Is at least this.',
  lt: 'Is less than this.',
  lte: 'Is at most this.',
  exists: 'Has a value, or has none.',
  prefix: 'Starts with this text.',
  contains: 'Contains this text.',
};

function describeFilter({ operator = 'in', operand }: FilterKey, builder: SchemaBuilder): JsonSchema {
  const [schema, description] = [operand.schema(builder), MEANINGS[operator]];
  return operator === 'in' || operator === 'nin'
    ? { type: 'array', items: schema, minItems: 1, maxItems: QUERY_LIMITS.values, description }
    : { ...schema, description };
}

const listOf = (names: string[], more: JsonSchema): JsonSchema | undefined =>
  names.length === 0 ? undefined : { type: 'array', items: { type: 'string', enum: names }, ...more };

function describeControls(
  { spec, controls }: Listing,
  { sort, fields }: Vocabulary,
): Record<Control, JsonSchema | undefined> {
  return {
    sort: listOf(
      [...sort.keys()].flatMap((name) => [name, `-${name}`]),
      {
        maxItems: QUERY_LIMITS.sortKeys,
        description: 'The keys to sort by, in order. A minus means descending.',
      },
    ),
    fields: listOf([...fields.keys()], { description: 'The fields to send of each item. Default: all.' }),
    limit: {
      ...{ type: 'integer', minimum: 1, maximum: spec.maxLimit, default: spec.defaultLimit },
      description: 'The most items on the page.',
    },
    offset: {
      ...{ type: 'integer', minimum: 0, maximum: QUERY_LIMITS.offset },
      description: `How many items to skip. Not with \`${controls.after}\`.`,
    },
    after: {
      ...{ type: 'string', pattern: '^[A-Za-z0-9_-]+$', maxLength: QUERY_LIMITS.cursor },
      description: 'The cursor from the page before.',
    },
    total: { type: 'boolean', default: false, description: 'Whether to count all matches.' },
  };
}

/** The schema of each key. An operator has a key of its own, as OpenAPI cannot give one name both a value and an object. */
export function describeKeys(listing: Listing, builder: SchemaBuilder): Record<string, JsonSchema> {
  const vocabulary = listing.vocabularyIn(builder.showsAnyView ? listing.views : builder.settings.view);
  const controls = describeControls(listing, vocabulary);
  return Object.fromEntries(
    [...vocabulary.keys].flatMap(([key, use]) => {
      const schema = typeof use === 'string' ? controls[use] : describeFilter(use, builder);
      return schema ? [[key, schema]] : [];
    }),
  );
}
