import type { Decoder } from '../decode/decoder.js';
import { suggest } from '../issues/suggest.js';
import { getKey, getPath, setKey } from '../values/keys.js';
import { isObject, type Dictionary } from '../values/shapes.js';
import { FAIL } from '../walk/walk.js';
import { instantiate } from './instantiate.js';
import { inputKeys, type KeyTree } from './key-tree.js';
import { allPaths, mainPath, type Catchall, type Field, type Model } from './model.js';
import { rejectsReadOnly, rejectsUnknown } from './policy.js';

const ABSENT = Symbol('absent');
const CONTAINER = {};

/** Whether something other than an object stands on the way to `path`. That is reported once, with the keys. */
function isBlocked(input: Dictionary, path: readonly string[], decoder: Decoder): boolean {
  return path.slice(0, -1).some((_, index) => {
    const parent = getPath(input, path.slice(0, index + 1));
    return !isObject(parent) && !decoder.isAbsent(parent, CONTAINER, true);
  });
}

function decodeKeyed(field: Field, input: Dictionary, decoder: Decoder): unknown {
  for (const path of field.paths) {
    const key = path[0] as string;
    const value = path.length === 1 ? getKey(input, key) : getPath(input, path);
    if (decoder.isAbsent(value, field.node, true)) continue;
    if (path.length === 1) return decoder.at(key, field.node, value);
    decoder.path.push(...path);
    const decoded = field.node.decode(value, decoder);
    decoder.path.length -= path.length;
    return decoded;
  }
  if (field.isOptional) return ABSENT;
  return field.paths.some((path) => isBlocked(input, path, decoder))
    ? FAIL
    : decoder.reportAt(mainPath(field), 'missing', {});
}

function decodeSpread(field: Field, input: Dictionary, decoder: Decoder): unknown {
  if (
    field.isOptional &&
    allPaths(field).every((path) => decoder.isAbsent(getPath(input, path), { takesAnyText: true }, true))
  )
    return ABSENT;
  if (field.spread?.type !== undefined) return field.node.decode(input, decoder);
  // A combined value has no key of its own, so what its rules find is placed at its first part.
  const { findings, pending, path } = decoder;
  const firsts = [findings.length, pending.length];
  try {
    return field.node.decode(input, decoder);
  } finally {
    for (const [which, list] of [findings, pending].entries()) {
      for (let index = firsts[which] ?? 0; index < list.length; index++) {
        const entry = list[index];
        if (entry?.path.length === path.length)
          list[index] = { ...entry, path: [...entry.path, ...mainPath(field)] };
      }
    }
  }
}

/** Reports the keys that do not belong, and gathers into `rest` those that it may take. */
function checkKeys(
  model: Model,
  tree: KeyTree,
  input: Dictionary,
  decoder: Decoder,
  rest: Dictionary | undefined,
): boolean {
  const { settings } = decoder;
  const isStrict = rejectsUnknown(model, settings);
  let passed = true;
  for (const key of Object.keys(input)) {
    const use = tree.get(key);
    const value = input[key];
    if (use === 'input' || value === undefined) continue;
    if (typeof use === 'object') {
      if (decoder.isAbsent(value, CONTAINER, true)) continue;
      decoder.path.push(key);
      const parent = decoder.object(value);
      passed = parent !== undefined && checkKeys(model, use, parent, decoder, undefined) && passed;
      decoder.path.pop();
    } else if (use === 'readOnly') {
      if (!rejectsReadOnly(model, settings)) continue;
      decoder.reportAt([key], 'read_only', {});
      passed = false;
    } else if (rest && !model.reserved.has(key)) {
      setKey(rest, key, value);
    } else if (isStrict && use === undefined) {
      const allowed = inputKeys(tree);
      const suggestion = suggest(
        key,
        allowed.filter((known) => getKey(input, known) === undefined),
      );
      decoder.reportAt([key], 'unknown_key', { allowed, ...(suggestion && { suggestion }) });
      passed = false;
    }
  }
  return passed;
}

function decodeCatchall(catchall: Catchall, input: Dictionary, decoder: Decoder): unknown {
  const { secret } = decoder;
  decoder.secret ||= catchall.isSecret;
  const decoded = catchall.node.decode(input, decoder);
  decoder.secret = secret;
  return decoded;
}

export function decodeObject(model: Model, value: unknown, decoder: Decoder): unknown {
  const input = decoder.object(value);
  if (input === undefined) return FAIL;
  const values: Dictionary = {};
  const { secret } = decoder;
  let passed = true;
  for (const field of model.fields) {
    if (!field.isRead) continue;
    decoder.secret = secret || field.isSecret;
    const decoded = field.spread ? decodeSpread(field, input, decoder) : decodeKeyed(field, input, decoder);
    if (decoded === FAIL) passed = false;
    else if (decoded !== ABSENT && !field.isSynthetic) values[field.property] = decoded;
    else if (field.makeDefault) values[field.property] = field.makeDefault();
  }
  decoder.secret = secret;
  for (const { isRead, makeDefault, property } of model.fields)
    if (!isRead && makeDefault) values[property] = makeDefault();
  const { rest, source } = model;
  const others = rest?.isRead ? {} : undefined;
  if (!model.isSpread) passed = checkKeys(model, model.keys, input, decoder, others) && passed;
  if (rest && others)
    passed = (values[rest.property] = decodeCatchall(rest, others, decoder)) !== FAIL && passed;
  // Only after the fields have passed: the source would report their faults again, secrets included.
  if (source?.isRead && passed)
    passed = (values[source.property] = decodeCatchall(source, { ...input }, decoder)) !== FAIL;
  return passed ? instantiate(model, values, decoder) : FAIL;
}
