import type { Dictionary, JsonSchema } from '../../core/internal.js';
import type { ErrorFormat } from '../config/options.js';
import type { OpenApiSchemas } from './openapi-schemas.js';

const TEXT_SCHEMA = { type: 'string' };
const INTEGER_SCHEMA = { type: 'integer' };
const listOf = (items: JsonSchema): JsonSchema => ({ type: 'array', items });
const recordOf = (values: JsonSchema): JsonSchema => ({ type: 'object', additionalProperties: values });

function objectOf(required: Dictionary, optional: Dictionary = {}): JsonSchema {
  return { type: 'object', properties: { ...required, ...optional }, required: Object.keys(required) };
}

/** An issue, with its place under these keys. */
function issueOf(place: Dictionary): JsonSchema {
  return objectOf(
    { code: TEXT_SCHEMA, ...place, params: recordOf({}) },
    { line: INTEGER_SCHEMA, column: INTEGER_SCHEMA },
  );
}

/** The platform's parser and Nest's own pipes answer 400 in Nest's shape, with one sentence and no issues. */
const NESTS_OWN = objectOf({ statusCode: INTEGER_SCHEMA, message: TEXT_SCHEMA }, { error: TEXT_SCHEMA });

/** An answer that has issues. */
export interface Refusal {
  readonly status: number;
  /** The name of its body's component. */
  readonly name: string;
  readonly description: string;
  /** Whether answers in Nest's own shape have the same status. */
  readonly isShared: boolean;
}

/** The bodies of a refusal, by media type. */
export function errorBodies(
  format: ErrorFormat,
  { name, isShared }: Refusal,
  schemas: OpenApiSchemas,
): Record<string, JsonSchema> {
  const named = (schema: JsonSchema): JsonSchema => schemas.share(name, schema);
  if (format === 'problem') {
    const errors = listOf(
      schemas.share('InputIssue', issueOf({ pointer: TEXT_SCHEMA, detail: TEXT_SCHEMA })),
    );
    const problem = objectOf({
      type: TEXT_SCHEMA,
      title: TEXT_SCHEMA,
      status: INTEGER_SCHEMA,
      detail: TEXT_SCHEMA,
      errors,
    });
    return { 'application/problem+json': named(problem), ...(isShared && { 'application/json': NESTS_OWN }) };
  }
  if (format === 'play') {
    const message = recordOf(listOf(objectOf({ msg: TEXT_SCHEMA, args: listOf({}) })));
    const play = named(objectOf({ status: { type: 'string', const: 'KO' }, message }));
    return { 'application/json': isShared ? { anyOf: [play, NESTS_OWN] } : play };
  }
  const path = listOf({ anyOf: [TEXT_SCHEMA, INTEGER_SCHEMA] });
  const issues = listOf(schemas.share('InputIssue', issueOf({ path, message: TEXT_SCHEMA })));
  const message = format === 'list' ? listOf(TEXT_SCHEMA) : recordOf(listOf(TEXT_SCHEMA));
  return {
    'application/json': named(
      isShared
        ? objectOf(
            { statusCode: INTEGER_SCHEMA, message: { anyOf: [message, TEXT_SCHEMA] } },
            { error: TEXT_SCHEMA, issues },
          )
        : objectOf({ statusCode: INTEGER_SCHEMA, message, issues }, { error: TEXT_SCHEMA }),
    ),
  };
}
