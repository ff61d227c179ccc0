import { DefinitionError } from '../issues/errors.js';
import { valueOrThrow } from '../issues/result.js';
import { modelClassOf } from '../resolve/read-metadata.js';
import { classOf, isList } from '../values/shapes.js';
import { Encoder, type Encodable } from '../walk/encoder.js';
import { FAIL } from '../walk/walk.js';
import type { Call } from './call.js';
import { resultOf } from './deserialize.js';
import type { Entry } from './plan.js';

/** The entry for a value that is one model, or a list of one model: the cases that generated code writes whole. */
function evidentEntry(call: Call, value: unknown): Entry | undefined {
  const recent = typeof value === 'object' && value !== null ? call.recentEntryFor(value) : undefined;
  if (recent) return recent;
  const type = modelClassOf(isList(value) ? value[0] : value);
  if (type === undefined || !isList(value)) return type && call.entry(type);
  for (const item of value)
    if (typeof item !== 'object' || item === null || classOf(item) !== type) return undefined;
  return call.entry([type]);
}

function encodePlainly(call: Call, node: Encodable, value: unknown, isDeclared: boolean): unknown {
  const walk = new Encoder(call.settings);
  const encoded = walk.run(() =>
    value === undefined && isDeclared ? walk.report('missing', {}) : node.encode(value, walk),
  );
  return valueOrThrow(resultOf({ walk, value: encoded }));
}

function write(call: Call, mode: 'encode' | 'text', value: unknown, declared: Entry | undefined): unknown {
  const entry = declared ?? evidentEntry(call, value);
  const fast = entry && value !== undefined ? entry.plan.run(entry, mode, value, call.settings) : FAIL;
  if (fast !== FAIL) return fast;
  const plain = encodePlainly(call, entry?.node ?? call.plan.anyValue, value, entry !== undefined);
  return mode === 'encode' ? plain : JSON.stringify(plain ?? null);
}

/** `as: undefined` is refused: it is what a circular import gives, and writing unfiltered could leak. */
export function declaredEntry(call: Call, options: { readonly as?: unknown } | undefined): Entry | undefined {
  return options !== undefined && 'as' in options ? call.entry(options.as) : undefined;
}

export function serialize(call: Call, value: unknown, declared: Entry | undefined): unknown {
  return write(call, 'encode', value, declared);
}

export function stringify(call: Call, value: unknown, declared: Entry | undefined): string {
  if (call.settings.bson)
    throw new DefinitionError('A Mongo mapper writes BSON values, which have no JSON text. Use serialize.');
  return write(call, 'text', value, declared) as string;
}
