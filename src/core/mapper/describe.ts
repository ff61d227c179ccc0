import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { DefinitionError, MappingError } from '../issues/errors.js';
import type { Result } from '../issues/result.js';
import type { MapperOptions } from '../options/options.js';
import { schemaDocument, type SchemaTarget } from '../schema/dialects.js';
import { SchemaBuilder, type JsonSchema } from '../schema/schema-builder.js';
import { processWide } from '../values/cache.js';
import { isThenable, type JsonValue } from '../values/shapes.js';
import { settingsAround } from './ambient.js';
import { Call } from './call.js';
import { tryDeserializeMaybeAsync } from './deserialize.js';
import { serializeMaybeAsync } from './write.js';

/** Options of `jsonSchema`. */
export interface SchemaOptions extends MapperOptions {
  /** What is read (the default), or what is written. */
  readonly io?: 'input' | 'output' | undefined;
  /** Default `'draft-2020-12'`. */
  readonly target?: SchemaTarget | undefined;
}

/** Options of `standardSchema`. */
export interface StandardSchemaOptions<Io> extends MapperOptions {
  /** `'output'` validates by writing, so hidden fields do not come out. Default `'input'`. */
  readonly io?: Io | undefined;
}

/** A Standard Schema that is also a Standard JSON Schema. Its input is `any`: the compiler cannot see renames, and form libraries refuse `unknown`. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- see above
export type StandardSchema<T> = StandardSchemaV1<any, T> & StandardJSONSchemaV1<any, T>;

/** What is written for a `T`, as far as its type tells. The compiler cannot see which fields are hidden or renamed. */
export type Written<T> = T extends Date | bigint | Uint8Array
  ? string
  : T extends ReadonlyMap<unknown, infer Value>
    ? Record<string, Written<Value>>
    : T extends ReadonlySet<infer Item>
      ? Written<Item>[]
      : T extends object
        ? JsonValue extends T
          ? T
          : T extends readonly unknown[]
            ? { -readonly [K in keyof T]: Written<T[K]> }
            : {
                -readonly [K in keyof T as T[K] extends (...args: never) => unknown ? never : K]: Written<
                  T[K]
                >;
              }
        : T;

/** What the Nest module has written on a route whose serializer comes later, with the value that it was written from. */
export const responseSources: WeakMap<object, unknown> = processWide(
  'response-sources.1',
  () => new WeakMap(),
);

/** What each Standard Schema was made from, for the Nest pipe to lay its own options under. */
export const standardSchemaOrigins: WeakMap<
  object,
  { readonly type: unknown; readonly options: MapperOptions; readonly io: 'input' | 'output' }
> = processWide('standard-schemas.1', () => new WeakMap());

function checkDirection(io: string): void {
  if (!['input', 'output'].includes(io))
    throw new DefinitionError('The option "io" must be "input" or "output".');
}

/** The work of a mapper's `jsonSchema`. */
export function jsonSchema(
  call: Call,
  type: unknown,
  { io = 'input', target = 'draft-2020-12' }: SchemaOptions = {},
): JsonSchema {
  if (call.settings.bson)
    throw new DefinitionError(
      'A Mongo mapper writes BSON values, which JSON Schema cannot describe. Use validator.',
    );
  checkDirection(io);
  // A client's input is the server's output, in whichever view the server picks.
  const isClient = call.settings.side === 'client';
  const server = call.with({ side: 'server' });
  const builder = new SchemaBuilder(isClient === (io === 'input') ? 'output' : 'input', server.settings);
  builder.showsAnyView = isClient && io === 'input';
  return schemaDocument(server.entry(type).node, builder, target);
}

function standardResult<T>(result: Result<unknown>): StandardSchemaV1.Result<T> {
  return result.ok ? { value: result.value as T } : { issues: result.issues };
}

function tryWrite(call: Call, type: unknown, given: unknown): Result<unknown> | Promise<Result<unknown>> {
  const refuse = (error: unknown): Result<unknown> => {
    if (!(error instanceof MappingError)) throw error;
    return { ok: false, issues: error.issues };
  };
  try {
    const value = responseSources.get(given as object) ?? given;
    const written = serializeMaybeAsync(new Call(settingsAround(call), call.plan), value, call.entry(type));
    return isThenable(written)
      ? Promise.resolve(written).then((each) => ({ ok: true, value: each }), refuse)
      : { ok: true, value: written };
  } catch (error) {
    return refuse(error);
  }
}

/** The work of a mapper's `standardSchema`. */
export function standardSchema<T>(
  call: Call,
  type: unknown,
  { io: direction = 'input', ...options }: StandardSchemaOptions<'input' | 'output'>,
): StandardSchema<T> {
  checkDirection(direction);
  const describe =
    (io: 'input' | 'output') =>
    ({ target }: StandardJSONSchemaV1.Options): JsonSchema =>
      jsonSchema(call, type, { io, target: target as SchemaTarget });
  const schema: StandardSchema<T> = {
    '~standard': {
      version: 1,
      vendor: 'strict-mapper',
      validate(value) {
        const result = (direction === 'input' ? tryDeserializeMaybeAsync : tryWrite)(call, type, value);
        return 'ok' in result ? standardResult(result) : result.then(standardResult<T>);
      },
      jsonSchema: { input: describe(direction), output: describe('output') },
    },
  };
  standardSchemaOrigins.set(schema, { type, options, io: direction });
  return schema;
}
