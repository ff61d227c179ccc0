import { InputError } from '../issues/errors.js';
import { valueOrThrow, type Result } from '../issues/result.js';
import { DEFAULTS } from '../options/defaults.js';
import type { MapperOptions } from '../options/options.js';
import { settle, type Settings } from '../options/settings.js';
import { FAIL } from '../walk/fail.js';
import { Call } from './call.js';
import { jsonSchema, standardSchema } from './describe.js';
import {
  awaitedResultOf,
  decodeFast,
  deserializePlainly,
  resultOf,
  tryDeserializeMaybeAsync,
} from './deserialize.js';
import type { Mapper, WriteOptions } from './mapper.js';
import { parseLines, parsePlainly, readFast, sourceWithin, tryParseSource } from './parse.js';
import { patchWalk } from './patching.js';
import { validationWalk } from './validate.js';
import { declaredEntry, serialize, serializeMaybeAsync } from './write.js';
import type { Form } from './writers.js';

// A mapper's functions, each made on its own from the mapper's options, so that a bundler can drop those that an app
// never imports. Inside, values are `unknown`; `never` is what lets them take the type that the signatures promise.

const AS = ['as'];

export function deserializeOn(base: Call): Mapper['deserialize'] {
  return (type, value, options) => {
    const call = base.with(options);
    const entry = call.entry(type);
    const fast = decodeFast(call.settings, entry, value);
    return (fast === FAIL ? valueOrThrow(deserializePlainly(call, entry, value)) : fast) as never;
  };
}

export function tryDeserializeOn(base: Call): Mapper['tryDeserialize'] {
  return (type, value, options) => {
    const call = base.with(options);
    const entry = call.entry(type);
    const fast = decodeFast(call.settings, entry, value);
    return (fast === FAIL ? deserializePlainly(call, entry, value) : { ok: true, value: fast }) as never;
  };
}

export function deserializeAsyncOn(base: Call): Mapper['deserializeAsync'] {
  return async (type, value, options) =>
    valueOrThrow(await tryDeserializeMaybeAsync(base.with(options), type, value)) as never;
}

export function tryDeserializeAsyncOn(base: Call): Mapper['tryDeserializeAsync'] {
  return async (type, value, options) =>
    (await tryDeserializeMaybeAsync(base.with(options), type, value)) as Result<never>;
}

export function parseOn(base: Call): Mapper['parse'] {
  return (type, text, options) => {
    const call = base.with(options);
    const entry = call.entry(type);
    const source = sourceWithin(text, call.settings);
    const fast = readFast(call.settings, entry, source);
    return (fast === FAIL ? valueOrThrow(parsePlainly(call, entry, source)) : fast) as never;
  };
}

export function tryParseOn(base: Call): Mapper['tryParse'] {
  return (type, text, options) => {
    const call = base.with(options);
    const entry = call.entry(type);
    const source = sourceWithin(text, call.settings);
    const fast = readFast(call.settings, entry, source);
    return (fast === FAIL ? parsePlainly(call, entry, source) : { ok: true, value: fast }) as never;
  };
}

export function parseAsyncOn(base: Call): Mapper['parseAsync'] {
  const tryParseAsync = tryParseAsyncOn(base);
  return async (type, text, options) => valueOrThrow(await tryParseAsync(type, text, options));
}

export function tryParseAsyncOn(base: Call): Mapper['tryParseAsync'] {
  return async (type, text, options) => {
    const call = base.with(options);
    return (await tryParseSource(call, type, sourceWithin(text, call.settings))) as Result<never>;
  };
}

export function parseLinesOn(base: Call): Mapper['parseLines'] {
  return (type, source, options) => parseLines(base.with(options), type, source) as never;
}

export function writeOn(base: Call, form: Form): (value: unknown, options?: WriteOptions) => never {
  return (value, options) => {
    const call = base.with(options, AS);
    return serialize(call, value, declaredEntry(call, options), form) as never;
  };
}

export function writeAsyncOn(
  base: Call,
  form: Form,
): (value: unknown, options?: WriteOptions) => Promise<never> {
  return async (value, options) => {
    const call = base.with(options, AS);
    return (await serializeMaybeAsync(call, value, declaredEntry(call, options), form)) as never;
  };
}

export function applyPatchOn(base: Call): Mapper['applyPatch'] {
  return (instance, patch, options) => {
    const walked = patchWalk(base.with(options, AS), instance, patch, options?.as, false);
    return valueOrThrow(resultOf(walked), InputError) as never;
  };
}

export function applyPatchAsyncOn(base: Call): Mapper['applyPatchAsync'] {
  return async (instance, patch, options) => {
    const walked = patchWalk(base.with(options, AS), instance, patch, options?.as, true);
    return valueOrThrow(await awaitedResultOf(walked), InputError) as never;
  };
}

export function validateOn(base: Call): Mapper['validate'] {
  return (instance, options) =>
    resultOf(validationWalk(base.with(options, AS), instance, options, false)) as never;
}

export function validateAsyncOn(base: Call): Mapper['validateAsync'] {
  return async (instance, options) =>
    (await awaitedResultOf(validationWalk(base.with(options, AS), instance, options, true))) as never;
}

export function jsonSchemaOn(base: Call): Mapper['jsonSchema'] {
  return (type, options) => jsonSchema(base.with(options, ['io', 'target']), type, options);
}

export function standardSchemaOn(base: Call, given: MapperOptions): Mapper['standardSchema'] {
  return (type, options) => standardSchema(base.with(options, ['io']), type, { ...given, ...options });
}

/** @param given - The options that `settings` were made from. */
export function mapperFor(settings: Settings, given: MapperOptions = {}): Mapper {
  const base = new Call(settings);
  return {
    deserialize: deserializeOn(base),
    tryDeserialize: tryDeserializeOn(base),
    deserializeAsync: deserializeAsyncOn(base),
    tryDeserializeAsync: tryDeserializeAsyncOn(base),
    parse: parseOn(base),
    tryParse: tryParseOn(base),
    parseAsync: parseAsyncOn(base),
    tryParseAsync: tryParseAsyncOn(base),
    parseLines: parseLinesOn(base),
    serialize: writeOn(base, 'encode'),
    stringify: writeOn(base, 'text'),
    serializeAsync: writeAsyncOn(base, 'encode'),
    stringifyAsync: writeAsyncOn(base, 'text'),
    applyPatch: applyPatchOn(base),
    applyPatchAsync: applyPatchAsyncOn(base),
    validate: validateOn(base),
    validateAsync: validateAsyncOn(base),
    jsonSchema: jsonSchemaOn(base),
    standardSchema: standardSchemaOn(base, given),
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
