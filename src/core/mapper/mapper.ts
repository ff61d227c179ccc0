import { InputError } from '../issues/errors.js';
import { valueOrThrow, type Result } from '../issues/result.js';
import type { JsonText } from '../json/source.js';
import type { LineSource } from '../json/split-lines.js';
import { DEFAULTS } from '../options/defaults.js';
import type { MapperOptions } from '../options/options.js';
import { settle, type Settings } from '../options/settings.js';
import type { JsonSchema } from '../schema/schema-builder.js';
import type { Patch } from '../types/patch.js';
import type { Infer, TypeLike } from '../types/type.js';
import { FAIL } from '../walk/fail.js';
import { Call } from './call.js';
import {
  jsonSchema,
  standardSchema,
  type SchemaOptions,
  type StandardSchema,
  type StandardSchemaOptions,
  type Written,
} from './describe.js';
import {
  awaitedResultOf,
  decodeFast,
  deserializePlainly,
  resultOf,
  tryDeserialize,
  tryDeserializeMaybeAsync,
} from './deserialize.js';
import {
  parseLines,
  parsePlainly,
  readFast,
  sourceWithin,
  tryParse,
  tryParseSource,
  type LineResult,
} from './parse.js';
import { patchWalk } from './patching.js';
import { validationWalk } from './validate.js';
import { declaredEntry, serialize, serializeMaybeAsync, stringify, stringifyMaybeAsync } from './write.js';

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

const AS = ['as'];

/** @param given - The options that `settings` were made from. */
export function mapperFor(settings: Settings, given: MapperOptions = {}): Mapper {
  const base = new Call(settings);
  const tryDeserializeAsync = async (
    type: unknown,
    value: unknown,
    options?: MapperOptions,
  ): Promise<Result<never>> =>
    (await tryDeserializeMaybeAsync(base.with(options), type, value)) as Result<never>;
  const tryParseAsync = async (
    type: unknown,
    text: unknown,
    options?: MapperOptions,
  ): Promise<Result<never>> => {
    const call = base.with(options);
    return (await tryParseSource(call, type, sourceWithin(text, call.settings))) as Result<never>;
  };
  // Inside, values are `unknown`; `never` is what lets them take the type that the signatures promise.
  return {
    deserialize(type, value, options) {
      const call = base.with(options);
      const entry = call.entry(type);
      const fast = decodeFast(call.settings, entry, value);
      return (fast === FAIL ? valueOrThrow(deserializePlainly(call, entry, value)) : fast) as never;
    },
    tryDeserialize: (type: unknown, value: unknown, options?: MapperOptions) =>
      tryDeserialize(base.with(options), type, value) as Result<never>,
    deserializeAsync: async (type, value, options) =>
      valueOrThrow(await tryDeserializeAsync(type, value, options)),
    tryDeserializeAsync,
    parse(type, text, options) {
      const call = base.with(options);
      const entry = call.entry(type);
      const source = sourceWithin(text, call.settings);
      const fast = readFast(call.settings, entry, source);
      return (fast === FAIL ? valueOrThrow(parsePlainly(call, entry, source)) : fast) as never;
    },
    tryParse: (type, text, options) => tryParse(base.with(options), type, text) as Result<never>,
    parseAsync: async (type, text, options) => valueOrThrow(await tryParseAsync(type, text, options)),
    tryParseAsync,
    parseLines: (type, source, options) =>
      parseLines(base.with(options), type, source) as AsyncIterableIterator<LineResult<never>>,
    serialize(value, options) {
      const call = base.with(options, AS);
      return serialize(call, value, declaredEntry(call, options));
    },
    stringify(value, options) {
      const call = base.with(options, AS);
      return stringify(call, value, declaredEntry(call, options));
    },
    async serializeAsync(value, options) {
      const call = base.with(options, AS);
      return await serializeMaybeAsync(call, value, declaredEntry(call, options));
    },
    async stringifyAsync(value, options) {
      const call = base.with(options, AS);
      return await stringifyMaybeAsync(call, value, declaredEntry(call, options));
    },
    applyPatch: (instance, patch, options) =>
      valueOrThrow(
        resultOf(patchWalk(base.with(options, AS), instance, patch, options?.as, false)),
        InputError,
      ) as never,
    applyPatchAsync: async (instance, patch, options) =>
      valueOrThrow(
        await awaitedResultOf(patchWalk(base.with(options, AS), instance, patch, options?.as, true)),
        InputError,
      ) as never,
    validate(instance, options) {
      const call = base.with(options, AS);
      return resultOf(validationWalk(call, instance, declaredEntry(call, options), false)) as Result<never>;
    },
    async validateAsync(instance, options) {
      const call = base.with(options, AS);
      return (await awaitedResultOf(
        validationWalk(call, instance, declaredEntry(call, options), true),
      )) as Result<never>;
    },
    jsonSchema: (type, options) => jsonSchema(base.with(options, ['io', 'target']), type, options),
    standardSchema: (type, options) =>
      standardSchema(base.with(options, ['io']), type, { ...given, ...options }),
  };
}

/**
 * A mapper with these options as its defaults.
 *
 * @example
 * const partner = createMapper({ representation: 'partner', naming: 'snake_case', unknown: 'reject' });
 */
export function createMapper(options?: MapperOptions): Mapper {
  return mapperFor(settle(DEFAULTS, options), options);
}
