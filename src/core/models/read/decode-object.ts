import { coreOf } from '../../types/node.js';
import { getKey, getPath, setKey } from '../../values/keys.js';
import { isObject, type Dictionary } from '../../values/shapes.js';
import type { Decoder } from '../../walk/decoder.js';
import { FAIL } from '../../walk/fail.js';
import { extend } from '../../walk/place.js';
import { instantiate, type Assignments } from '../instances/instantiate.js';
import { isAlwaysNoted, isNoted, noteInput } from '../instances/sent-fields.js';
import { inputKeys, type KeyTree } from '../key-tree.js';
import { mainPath, type Catchall, type Field, type Model } from '../model.js';
import { rejectsReadOnly, rejectsUnknown } from './input-policy.js';

/** What a field is read as where it has no value. */
export const ABSENT = Symbol('absent');
const CONTAINER = {};

/** Whether something other than an object stands on the way to `path`. That is reported once, with the keys. */
function isBlocked(input: Dictionary, path: readonly string[], decoder: Decoder): boolean {
  return path.slice(0, -1).some((_, index) => {
    const parent = getPath(input, path.slice(0, index + 1));
    return !isObject(parent) && !decoder.isAbsent(parent, CONTAINER, true);
  });
}

function decodeKeyed(field: Field, input: Dictionary, decoder: Decoder): unknown {
  const main = field.paths[0] as readonly string[];
  const sent = main.length === 1 ? getKey(input, main[0] as string) : getPath(input, main);
  // Most fields are sent, under their one key.
  return main.length === 1 && sent !== undefined && sent !== null && !decoder.form
    ? decoder.at(main[0] as string, field.reader ?? field.node, sent)
    : decodeFirstSent(field, input, sent, decoder);
}

/** @param atMain - What stands at the main path. */
function decodeFirstSent(field: Field, input: Dictionary, atMain: unknown, decoder: Decoder): unknown {
  const node = field.reader ?? field.node;
  for (const path of field.paths) {
    const value = path === field.paths[0] ? atMain : getPath(input, path);
    if (decoder.isAbsent(value, node, true) || (field.mayBeBlank && decoder.isLeftBlank(value, node)))
      continue;
    if (path.length === 1) return decoder.at(path[0] as string, node, value);
    return decoder.within(path, false, () => node.decode(value, decoder));
  }
  if (field.isOptional) return ABSENT;
  return field.paths.some((path) => isBlocked(input, path, decoder))
    ? FAIL
    : decoder.reportAt(mainPath(field), 'missing', {}, field.docs?.message);
}

function isSent(field: Field, input: Dictionary, decoder: Decoder): boolean {
  if (field.spread) return field.spread.fields.some((part) => part.isRead && isSent(part, input, decoder));
  const values = field.paths.map((path) => getPath(input, path));
  return values.some(
    (value) => !decoder.isAbsent(value, field.node, true) && !decoder.isLeftBlank(value, field.node),
  );
}

function decodeSpread(field: Field, input: Dictionary, decoder: Decoder): unknown {
  if (field.isOptional && !isSent(field, input, decoder)) return ABSENT;
  if (field.spread?.type !== undefined) return field.node.decode(input, decoder);
  // A combined value has no key of its own, so what its rules find is placed at its first part.
  const { findings, pending } = decoder;
  const depth = decoder.path.length;
  const [firstFinding, firstPending] = [findings.length, pending.length];
  const place = decoder.place();
  try {
    return field.node.decode(input, decoder);
  } finally {
    for (const finding of findings.splice(firstFinding))
      findings.push(
        finding.path.length === depth ? { ...finding, path: [...finding.path, ...mainPath(field)] } : finding,
      );
    const partPlace = extend(place, mainPath(field));
    for (const check of pending.splice(firstPending))
      pending.push(check.place === place ? { ...check, place: partPlace } : check);
  }
}

function holds(rest: Catchall | undefined, value: unknown, decoder: Decoder): boolean {
  const item = rest && coreOf(rest.node).item;
  return item !== undefined && decoder.fits(item, value);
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
    } else if (key === '_id' && decoder.isAtDocument && !(rest && holds(model.rest, value, decoder))) {
      continue;
    } else if (rest && !model.reserved.has(key)) {
      setKey(rest, key, value);
    } else if (isStrict && use === undefined && !(key === '__v' && decoder.isAtDocument)) {
      if (decoder.isQuiet) return false;
      const allowed = inputKeys(tree);
      const notSent = allowed.filter((known) => getKey(input, known) === undefined);
      decoder.unknownKey([key], key, allowed, notSent);
      passed = false;
    }
  }
  return passed;
}

function assignCatchall(
  catchall: Catchall,
  input: Dictionary,
  assignments: Assignments,
  decoder: Decoder,
): boolean {
  const decoded = decoder.within([], catchall.isSecret, () => catchall.node.decode(input, decoder));
  assignments.push(catchall.property, decoded);
  return decoded !== FAIL;
}

/** Whether `checkKeys` could find anything, given how many fields were found. */
function needsKeyCheck(model: Model, input: Dictionary, found: number, { settings }: Decoder): boolean {
  if (model.isSpread) return false;
  if (!model.isFlat || model.rest) return true;
  return (
    (rejectsUnknown(model, settings) || settings.readOnly === 'reject') && Object.keys(input).length !== found
  );
}

/** Reads an object as the model: its fields, then its other keys, and last the rules across its fields. */
export function decodeObject(model: Model, value: unknown, decoder: Decoder): unknown {
  const sent = decoder.object(value);
  if (sent === undefined) return FAIL;
  const { crossField } = model;
  const input = crossField?.prepare?.(model, sent, decoder) ?? sent;
  const assignments: Assignments = [];
  const { secret } = decoder;
  let passed = true;
  let found = 0;
  let noted: Map<Field, boolean> | undefined;
  const given = crossField && new Map<Field, unknown>();
  const { selection } = decoder;
  const leftOut = selection && model.fields.filter((field) => selection.leavesOut(field, input));
  for (const field of model.fields) {
    if (leftOut?.includes(field)) continue;
    let decoded: unknown = ABSENT;
    if (field.isRead) {
      decoder.secret = secret || field.isSecret;
      decoded = field.spread ? decodeSpread(field, input, decoder) : decodeKeyed(field, input, decoder);
    }
    if (decoded !== ABSENT) given?.set(field, decoded);
    if (model.type && isNoted(field, decoder.settings)) (noted ??= new Map()).set(field, decoded !== ABSENT);
    if (decoded === FAIL) {
      passed = false;
      if (decoder.isQuiet) break;
      if (getPath(input, field.paths[0] ?? []) !== undefined) found++;
    } else if (decoded !== ABSENT) {
      found++;
      if (!field.isSynthetic) assignments.push(field.property, decoded);
    } else if (field.makeDefault) {
      assignments.push(field.property, field.makeDefault());
    }
  }
  decoder.secret = secret;
  if (!passed && decoder.isQuiet) return FAIL;
  const { rest, source } = model;
  const others = rest?.isRead ? {} : undefined;
  if (needsKeyCheck(model, input, found, decoder))
    passed = checkKeys(model, model.keys, input, decoder, others) && passed;
  if (rest && others) passed = assignCatchall(rest, others, assignments, decoder) && passed;
  // Only after the fields have passed: the source would report their faults again, secrets included.
  if (source?.isRead && passed) passed = assignCatchall(source, { ...sent }, assignments, decoder);
  if (leftOut?.length) return passed ? selection?.instantiate(model, assignments, leftOut) : FAIL;
  const instance = given
    ? crossField.finish(model, input, given, assignments, passed, decoder)
    : passed
      ? instantiate(model, assignments, decoder)
      : FAIL;
  if (noted ?? isAlwaysNoted(model))
    noteInput(instance, model, [...(noted?.keys() ?? [])], [...(noted?.values() ?? [])]);
  return selection ? selection.finish(model, instance) : instance;
}
