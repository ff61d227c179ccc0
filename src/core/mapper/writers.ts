import type { ModelEmitters } from '../compile/compilable.js';
import { emitEncodeObject, emitObjectText } from '../models/emit/emit-object-out.js';
import { writeObject } from '../models/write/write-object.js';
import type { Settings } from '../options/settings.js';
import { anyValue } from '../resolve/untyped/any-value.js';
import { OUTPUTS } from '../resolve/untyped/masked-output.js';
import { cached } from '../values/cache.js';
import type { Encodable, Encoder } from '../walk/encoder.js';
import { FAIL } from '../walk/fail.js';
import { nesting } from '../walk/nesting.js';
import { attempt, type Entry, type Plan } from './plan.js';

/** What a write gives: a value, or its JSON text. */
export type Form = 'encode' | 'text';

/** What writing a model takes. Whoever writes brings it, so that a bundle which only reads lacks it. */
export const MODEL_WRITERS: ModelEmitters = {
  emitEncode: emitEncodeObject,
  emitText: emitObjectText,
  writeObject,
  outputs: OUTPUTS,
};

/** The answer of the type's generated writer, which is made if need be, or `FAIL`. */
export function writeFast(
  entry: Entry,
  form: Form,
  value: unknown,
  settings: Settings,
  depth: number = 0,
): unknown {
  const generated = form === 'encode' ? entry.encode : entry.text;
  return attempt(generated ?? entry.plan.generate(entry, form, MODEL_WRITERS), value, depth, settings);
}

function encodeModel(entry: Entry, instance: object, encoder: Encoder): unknown {
  const { awaiting, settings, path } = encoder;
  // Generated code does not know whether a model in a list or an update is a whole document.
  const fast =
    settings.bson || (awaiting && entry.holdsPromises)
      ? FAIL
      : writeFast(entry, 'encode', instance, settings, path.length);
  if (fast !== FAIL) return fast;
  const met = awaiting?.met;
  encoder.hideSecrets(entry.secrets, instance);
  nesting.depth++;
  try {
    return entry.node.encode(instance, encoder);
  } finally {
    nesting.depth--;
    if (awaiting) entry.holdsPromises = awaiting.met !== met;
  }
}

const undeclared = new WeakMap<Plan, Encodable>();

/** Writes a value of no declared type, with generated code for the models in it. */
export function undeclaredWriter(plan: Plan): Encodable {
  return cached(undeclared, plan, () =>
    anyValue(
      (type) => plan.entry(type).node,
      (type, instance, encoder) => encodeModel(plan.entry(type), instance, encoder),
    ),
  );
}
