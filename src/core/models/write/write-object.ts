import { kindOf } from '../../issues/received.js';
import { getKey } from '../../values/keys.js';
import { readAs } from '../../values/relations.js';
import { isObject, type Dictionary } from '../../values/shapes.js';
import type { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { issuePath, type Model } from '../model.js';
import { encodeObject } from './encode-object.js';
import { asSeenByHooks } from './fill-defaults.js';

/** Each key of a client's patch is a change that the user means, so one that would not be written is an issue. */
function hasOnlyWrittenKeys({ fields, rest }: Model, patch: Dictionary, encoder: Encoder): boolean {
  const allowed = fields
    .filter((field) => field.isWritten || field.isSynthetic)
    .map(({ property }) => property);
  if (rest?.isWritten) allowed.push(rest.property);
  const others = Object.keys(patch).filter((key) => patch[key] !== undefined && !allowed.includes(key));
  for (const key of others) {
    const field = fields.find(({ property }) => property === key);
    if (field) encoder.reportAt(issuePath(field, encoder), 'read_only', {});
    else encoder.unknownKey([key], key, allowed);
  }
  return others.length === 0;
}

/** A flattened or a combined field has no key to send null under, or to name in an issue. Its property names it. */
function hasSoundSpreads({ fields }: Model, patch: Dictionary, encoder: Encoder): boolean {
  let passed = true;
  for (const { property, spread, node, isWritten } of fields) {
    const change = spread && isWritten ? getKey(patch, property) : undefined;
    const isFault =
      change === null
        ? encoder.settings.nulls !== 'absent'
        : change !== undefined && node.kind === 'object' && !isObject(change);
    if (!isFault) continue;
    passed = false;
    encoder.reportAt(
      [property],
      'invalid_type',
      { expected: 'object', received: kindOf(change) },
      change === null ? 'cannot be removed by a patch, as it has no key of its own' : undefined,
    );
  }
  return passed;
}

/** `encodeObject`, with what only `serialize` and its kin need: the checks of a patch, and the defaults for hooks. */
export function writeObject(given: object, value: unknown, encoder: Encoder): unknown {
  const model = given as Model;
  if (!model.patched || !isObject(value))
    return encodeObject(model, asSeenByHooks(model, readAs(model, value, encoder), encoder), encoder);
  // An instance of the class is a whole value even here, so its read-only fields are dropped.
  const passed =
    !model.isClient ||
    value instanceof (model.patched.type ?? Object) ||
    hasOnlyWrittenKeys(model, value, encoder);
  const written = hasSoundSpreads(model, value, encoder) ? encodeObject(model, value, encoder) : FAIL;
  return passed ? written : FAIL;
}
