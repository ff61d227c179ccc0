import type { Dictionary, JsonSchema } from '../../core/internal.js';
import type { ErrorFormat } from '../config/options.js';
import type { OpenApiSchemas } from './openapi-schemas.js';

const TEXT = { type: 'string' };
const INTEGER = { type: 'integer' };
const listOf = (items: JsonSchema): JsonSchema => ({ type: 'array', items });
const recordOf = (values: JsonSchema): JsonSchema => ({ type: 'object', additionalProperties: values });

function objectOf(required: Dictionary, optional: Dictionary = {}): JsonSchema {
  return { type: 'object', properties: { ...required, ...optional }, required: Object.keys(required) };
}

/** The platform's parser and Nest's own pipes answer 400 in Nest's shape, with one sentence and no issues. */
const NESTS_OWN = objectOf({ statusCode: INTEGER, message: TEXT }, { error: TEXT });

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
  const issuesWith = (place: Dictionary): JsonSchema => {
    const position = { line: INTEGER, column: INTEGER };
    const issue = objectOf({ code: TEXT, ...place, params: recordOf({}) }, position);
    return listOf(schemas.share('InputIssue', issue));
  };
  if (format === 'problem') {
    const errors = issuesWith({ pointer: TEXT, detail: TEXT });
    const problem = objectOf({ type: TEXT, title: TEXT, status: INTEGER, detail: TEXT, errors });
    return { 'application/problem+json': named(problem), ...(isShared && { 'application/json': NESTS_OWN }) };
  }
  if (format === 'play') {
    const message = recordOf(listOf(objectOf({ msg: TEXT, args: listOf({}) })));
    const play = named(objectOf({ status: { type: 'string', const: 'KO' }, message }));
    return { 'application/json': isShared ? { anyOf: [play, NESTS_OWN] } : play };
  }
  const issues = issuesWith({ path: listOf({ anyOf: [TEXT, INTEGER] }), message: TEXT });
  const message = format === 'list' ? listOf(TEXT) : recordOf(listOf(TEXT));
  const body = isShared
    ? objectOf({ statusCode: INTEGER, message: { anyOf: [message, TEXT] } }, { error: TEXT, issues })
    : objectOf({ statusCode: INTEGER, message, issues }, { error: TEXT });
  return { 'application/json': named(body) };
}
