import type { Call, Class, JsonSchema } from '../../core/internal.js';
import type { StrictJsonModuleOptions, ViewChoice } from '../config/options.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import type { OpenApiSchemas } from './openapi-schemas.js';

/** What the parts of one route's description are made with. */
export interface Describing {
  readonly route: RoutePlan;
  readonly schemas: OpenApiSchemas;
  readonly call: Call;
  readonly options: StrictJsonModuleOptions;
  /** Translates a schema, and sees to it that its components reach the document. */
  readonly publish: (schema: JsonSchema) => JsonSchema;
  /** The user's own Swagger metadata, with each `getSchemaPath(Model)` in it leading to the schema that `describe` gives. */
  readonly relink: <T>(metadata: T, describe: (model: Class) => JsonSchema) => T;
}

/** The schema of what is written for a type, in these views. */
export function outputSchema(
  type: unknown,
  view: ViewChoice | undefined,
  { schemas, call }: Pick<Describing, 'schemas' | 'call'>,
): JsonSchema {
  const isChosenLater = typeof view === 'function';
  return schemas.describe(type, 'output', isChosenLater ? call : call.with({ view }), isChosenLater);
}

/** The schema of a type as a body. */
export function inputSchema(
  type: unknown,
  { schemas, call, options }: Pick<Describing, 'schemas' | 'call' | 'options'>,
): JsonSchema {
  return schemas.describe(type, 'input', call.with({ unknown: options.unknown ?? 'reject' }));
}
