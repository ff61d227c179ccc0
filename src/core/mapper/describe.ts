import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { DefinitionError } from '../issues/errors.js';
import type { Result } from '../issues/result.js';
import type { MapperOptions } from '../options/options.js';
import type { SchemaTarget } from '../schema/dialects.js';
import { SchemaBuilder, type JsonSchema } from '../schema/schema-builder.js';
import { schemaDocument } from '../schema/schema-document.js';
import { processWide } from '../values/cache.js';
import type { Call } from './call.js';
import { tryDeserializeMaybeAsync } from './deserialize.js';

/** Options of `jsonSchema`. */
export interface SchemaOptions extends MapperOptions {
  /** What is read (the default), or what is written. */
  readonly io?: 'input' | 'output' | undefined;
  /** Default `'draft-2020-12'`. */
  readonly target?: SchemaTarget | undefined;
}

/** A Standard Schema that is also a Standard JSON Schema. */
export type StandardSchema<T> = StandardSchemaV1<unknown, T> & StandardJSONSchemaV1<unknown, T>;

/** What each Standard Schema was made from, for the Nest pipe to lay its own options under. */
export const standardSchemaOrigins: WeakMap<
  object,
  { readonly type: unknown; readonly options: MapperOptions }
> = processWide('standard-schemas.1', () => new WeakMap());

export function jsonSchema(
  call: Call,
  type: unknown,
  { io = 'input', target = 'draft-2020-12' }: SchemaOptions = {},
): JsonSchema {
  if (call.settings.bson)
    throw new DefinitionError(
      'A Mongo mapper writes BSON values, which JSON Schema cannot describe. Use validator.',
    );
  if (!['input', 'output'].includes(io))
    throw new DefinitionError('The option "io" must be "input" or "output".');
  return schemaDocument(call.entry(type).node, new SchemaBuilder(io, call.settings), target);
}

function standardResult<T>(result: Result<unknown>): StandardSchemaV1.Result<T> {
  return result.ok ? { value: result.value as T } : { issues: result.issues };
}

export function standardSchema<T>(call: Call, type: unknown, options: MapperOptions): StandardSchema<T> {
  const describe =
    (io: 'input' | 'output') =>
    ({ target }: StandardJSONSchemaV1.Options): JsonSchema =>
      jsonSchema(call, type, { io, target: target as SchemaTarget });
  const schema: StandardSchema<T> = {
    '~standard': {
      version: 1,
      vendor: 'strict-mapper',
      validate(value) {
        const result = tryDeserializeMaybeAsync(call, type, value);
        return 'ok' in result ? standardResult(result) : result.then(standardResult<T>);
      },
      jsonSchema: { input: describe('input'), output: describe('output') },
    },
  };
  standardSchemaOrigins.set(schema, { type, options });
  return schema;
}
