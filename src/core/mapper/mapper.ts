import type { Result } from '../issues/result.js';
import type { JsonText } from '../json/source.js';
import type { LineSource } from '../json/split-lines.js';
import type { MapperOptions } from '../options/options.js';
import type { JsonSchema } from '../schema/schema-builder.js';
import type { Patch } from '../types/patch.js';
import type { Infer, TypeLike } from '../types/type.js';
import type { SchemaOptions, StandardSchema, StandardSchemaOptions, Written } from './describe.js';
import type { LineResult } from './parse.js';

/** Options of the functions that take an instance. */
export interface WriteOptions extends MapperOptions {
  /** The type to treat the value as. Any object of that shape will do, and only declared fields come out. */
  readonly as?: TypeLike;
}

/** Reads, writes and describes models in one representation. Its functions can be passed around on their own. */
export abstract class Mapper {
  /** The instance for a value, such as one from `JSON.parse` or a driver. Throws `MappingError` on bad data. */
  abstract readonly deserialize: <const S extends TypeLike>(
    type: S,
    value: unknown,
    options?: MapperOptions,
  ) => Infer<S>;
  /** As `deserialize`, but gives the issues in place of throwing them. */
  abstract readonly tryDeserialize: <const S extends TypeLike>(
    type: S,
    value: unknown,
    options?: MapperOptions,
  ) => Result<Infer<S>>;
  /** As `deserialize`, with async checks. */
  abstract readonly deserializeAsync: <const S extends TypeLike>(
    type: S,
    value: unknown,
    options?: MapperOptions,
  ) => Promise<Infer<S>>;
  /** As `tryDeserialize`, with async checks. */
  abstract readonly tryDeserializeAsync: <const S extends TypeLike>(
    type: S,
    value: unknown,
    options?: MapperOptions,
  ) => Promise<Result<Infer<S>>>;
  /** The instance for a JSON text. Throws `MappingError`, whose issues carry a line and a column. */
  abstract readonly parse: <const S extends TypeLike>(
    type: S,
    text: JsonText,
    options?: MapperOptions,
  ) => Infer<S>;
  /** As `parse`, but gives the issues in place of throwing them. */
  abstract readonly tryParse: <const S extends TypeLike>(
    type: S,
    text: JsonText,
    options?: MapperOptions,
  ) => Result<Infer<S>>;
  /** As `parse`, with async checks. */
  abstract readonly parseAsync: <const S extends TypeLike>(
    type: S,
    text: JsonText,
    options?: MapperOptions,
  ) => Promise<Infer<S>>;
  /** As `tryParse`, with async checks. */
  abstract readonly tryParseAsync: <const S extends TypeLike>(
    type: S,
    text: JsonText,
    options?: MapperOptions,
  ) => Promise<Result<Infer<S>>>;
  /** One result for each record of JSON Lines. It goes on after a bad line, and holds one line at a time. */
  abstract readonly parseLines: <const S extends TypeLike>(
    type: S,
    source: LineSource,
    options?: MapperOptions,
  ) => AsyncIterableIterator<LineResult<Infer<S>>>;
  /** The plain value for an instance. Models are found inside lists and wrappers. Throws `MappingError` on a wrong or missing value. */
  abstract readonly serialize: (value: unknown, options?: WriteOptions) => unknown;
  /** The JSON text of what `serialize` gives. */
  abstract readonly stringify: (value: unknown, options?: WriteOptions) => string;
  /** As `serialize`, but awaits the promises in fields, lists and wrappers. */
  abstract readonly serializeAsync: (value: unknown, options?: WriteOptions) => Promise<unknown>;
  /** The JSON text of what `serializeAsync` gives. */
  abstract readonly stringifyAsync: (value: unknown, options?: WriteOptions) => Promise<string>;
  /** A new instance with the changes applied and checked. Every untouched property is kept, hidden ones too. Throws `InputError`. */
  abstract readonly applyPatch: <T extends object>(
    instance: T,
    patch: NoInfer<Patch<T>>,
    options?: WriteOptions,
  ) => T;
  /** As `applyPatch`, with async checks. */
  abstract readonly applyPatchAsync: <T extends object>(
    instance: T,
    patch: NoInfer<Patch<T>>,
    options?: WriteOptions,
  ) => Promise<T>;
  /** Holds an instance that was built in code to its types and rules. Paths are property names, and the value is the instance itself. */
  abstract readonly validate: <T>(instance: T, options?: WriteOptions) => Result<T>;

  /** As `validate`, with async checks. */
  abstract readonly validateAsync: <T>(instance: T, options?: WriteOptions) => Promise<Result<T>>;

  /** The JSON Schema of what is read, or of what is written. */
  abstract readonly jsonSchema: (type: TypeLike, options?: SchemaOptions) => JsonSchema;
  /** The type as a Standard Schema and a Standard JSON Schema, for libraries that take those. */
  abstract readonly standardSchema: <const S extends TypeLike, const Io extends 'input' | 'output' = 'input'>(
    type: S,
    options?: StandardSchemaOptions<Io>,
  ) => StandardSchema<Io extends 'output' ? Written<Infer<S>> : Infer<S>>;
}
