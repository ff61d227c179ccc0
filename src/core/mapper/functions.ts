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
  requireSync,
  resultOf,
  tryDeserializeMaybeAsync,
} from './deserialize.js';
import type { Mapper, WriteOptions } from './mapper.js';
import { parseLines, readFast, readPlainly, sourceWithin, tryParseSource } from './parse.js';
import { patchWalk } from './patching.js';
import { validationWalk } from './validate.js';
import { declaredEntry, serialize, serializeMaybeAsync } from './write.js';
import type { Form } from './writers.js';

// A mapper's functions, each made on its own from the mapper's options, so that a bundler can drop those that an app
// never imports. Inside, values are `unknown`; `never` is what lets them take the type that the signatures promise.

const AS = ['as'];

/** Whether a read gives its value and throws its issues, or gives a `Result`. */
type Gives = 'value' | 'result';

type Read<T = never> = (type: unknown, input: unknown, options?: MapperOptions) => T;

const ending = (result: Result<unknown>, gives: Gives): never =>
  (gives === 'value' ? valueOrThrow(result) : result) as never;

export function deserializeOn(base: Call, gives: Gives): Read {
  return (type, value, options) => {
    const call = base.with(options);
    const entry = call.entry(type);
    const fast = decodeFast(call.settings, entry, value);
    if (fast === FAIL) return ending(deserializePlainly(call, entry, value), gives);
    return (gives === 'value' ? fast : { ok: true, value: fast }) as never;
  };
}

export function deserializeAsyncOn(base: Call, gives: Gives): Read<Promise<never>> {
  return async (type, value, options) =>
    ending(await tryDeserializeMaybeAsync(base.with(options), type, value), gives);
}

export function parseOn(base: Call, gives: Gives): Read {
  return (type, text, options) => {
    const call = base.with(options);
    const entry = call.entry(type);
    const source = sourceWithin(text, call.settings);
    const fast = readFast(call.settings, entry, source);
    if (fast !== FAIL) return (gives === 'value' ? fast : { ok: true, value: fast }) as never;
    requireSync(entry, 'parseAsync or tryParseAsync');
    return ending(resultOf(readPlainly(entry, source, call.settings)), gives);
  };
}

export function parseAsyncOn(base: Call, gives: Gives): Read<Promise<never>> {
  return async (type, text, options) => {
    const call = base.with(options);
    return ending(await tryParseSource(call, type, sourceWithin(text, call.settings)), gives);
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
    deserialize: deserializeOn(base, 'value'),
    tryDeserialize: deserializeOn(base, 'result'),
    deserializeAsync: deserializeAsyncOn(base, 'value'),
    tryDeserializeAsync: deserializeAsyncOn(base, 'result'),
    parse: parseOn(base, 'value'),
    tryParse: parseOn(base, 'result'),
    parseAsync: parseAsyncOn(base, 'value'),
    tryParseAsync: parseAsyncOn(base, 'result'),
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
