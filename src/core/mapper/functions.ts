import { InputError } from '../issues/errors.js';
import { valueOrThrow, type Result } from '../issues/result.js';
import type { MapperOptions } from '../options/options.js';
import { FAIL } from '../walk/fail.js';
import type { Call } from './call.js';
import { jsonSchema, standardSchema } from './describe.js';
import {
  awaitedResultOf,
  decodeFast,
  deserializePlainly,
  resultOf,
  tryDeserialize,
  tryDeserializeMaybeAsync,
} from './deserialize.js';
import type { Mapper } from './mapper.js';
import {
  parseLines,
  parsePlainly,
  readFast,
  sourceWithin,
  tryParse,
  tryParseMaybeAsync,
  type LineResult,
} from './parse.js';
import { patchWalk } from './patching.js';
import { validationWalk } from './validate.js';
import { declaredEntry, serialize, serializeMaybeAsync, stringify, stringifyMaybeAsync } from './write.js';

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
  return (type, value, options) => tryDeserialize(base.with(options), type, value) as Result<never>;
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
  return (type, text, options) => tryParse(base.with(options), type, text) as Result<never>;
}

export function parseAsyncOn(base: Call): Mapper['parseAsync'] {
  return async (type, text, options) =>
    valueOrThrow(await tryParseMaybeAsync(base.with(options), type, text)) as never;
}

export function tryParseAsyncOn(base: Call): Mapper['tryParseAsync'] {
  return async (type, text, options) =>
    (await tryParseMaybeAsync(base.with(options), type, text)) as Result<never>;
}

export function parseLinesOn(base: Call): Mapper['parseLines'] {
  return (type, source, options) =>
    parseLines(base.with(options), type, source) as AsyncIterableIterator<LineResult<never>>;
}

export function serializeOn(base: Call): Mapper['serialize'] {
  return (value, options) => {
    const call = base.with(options, AS);
    return serialize(call, value, declaredEntry(call, options));
  };
}

export function stringifyOn(base: Call): Mapper['stringify'] {
  return (value, options) => {
    const call = base.with(options, AS);
    return stringify(call, value, declaredEntry(call, options));
  };
}

export function serializeAsyncOn(base: Call): Mapper['serializeAsync'] {
  return async (value, options) => {
    const call = base.with(options, AS);
    return await serializeMaybeAsync(call, value, declaredEntry(call, options));
  };
}

export function stringifyAsyncOn(base: Call): Mapper['stringifyAsync'] {
  return async (value, options) => {
    const call = base.with(options, AS);
    return await stringifyMaybeAsync(call, value, declaredEntry(call, options));
  };
}

export function applyPatchOn(base: Call): Mapper['applyPatch'] {
  return (instance, patch, options) =>
    valueOrThrow(
      resultOf(patchWalk(base.with(options, AS), instance, patch, options?.as, false)),
      InputError,
    ) as never;
}

export function applyPatchAsyncOn(base: Call): Mapper['applyPatchAsync'] {
  return async (instance, patch, options) =>
    valueOrThrow(
      await awaitedResultOf(patchWalk(base.with(options, AS), instance, patch, options?.as, true)),
      InputError,
    ) as never;
}

export function validateOn(base: Call): Mapper['validate'] {
  return (instance, options) => {
    const call = base.with(options, AS);
    return resultOf(validationWalk(call, instance, declaredEntry(call, options), false)) as Result<never>;
  };
}

export function validateAsyncOn(base: Call): Mapper['validateAsync'] {
  return async (instance, options) => {
    const call = base.with(options, AS);
    return (await awaitedResultOf(
      validationWalk(call, instance, declaredEntry(call, options), true),
    )) as Result<never>;
  };
}

export function jsonSchemaOn(base: Call): Mapper['jsonSchema'] {
  return (type, options) => jsonSchema(base.with(options, ['io', 'target']), type, options);
}

export function standardSchemaOn(base: Call, given: MapperOptions): Mapper['standardSchema'] {
  return (type, options) => standardSchema(base.with(options, ['io']), type, { ...given, ...options });
}
